import { InputError, SingularMatrixError } from "../../support/errors.js";
import { NotPositiveDefiniteError } from "../addon.js";
import type { Solver } from "../algebra.js";
import type { Matrix, SparseMatrix } from "../matrix.js";
import { BlockTriangular } from "./block-triangular.js";
import { Cholesky } from "./cholesky.js";
import { ConjugateGradients, NoConvergenceError } from "./conjugate-gradients.js";
import { type DirectCosts, directCosts, iterationPays } from "./costs.js";
import { Lu } from "./lu.js";
import { type ComplexSparseMatrix, checkSparse, isSymmetric, type Pattern, samePattern } from "./matrix.js";
import { TooLargeError } from "./memory.js";
import { checkOptions, type Factor, type SparseOptions } from "./method.js";
import { type BlockRow, blockRows } from "./partition.js";
import { checkFinite, isRegular } from "./singularity.js";

type Sparse = SparseMatrix | ComplexSparseMatrix;

/** Up to this size, and in the plane at any size, a factor that fits is faster than iterating. */
const ALWAYS_DIRECT = 10_000;

function refuseIteration(reason: string): never {
  throw new NotPositiveDefiniteError(
    `the iterative solver needs a symmetric positive definite matrix, and this one is ${reason}`,
    {
      hint: "Use the direct solver, or leave the choice to the program.",
    },
  );
}

/** Chooses a method from the matrix, and again whenever the values change or the iteration disappoints. */
export class SparseSolver implements Solver {
  readonly #pattern: Pattern & Pick<Sparse, "kind">;
  readonly #options: SparseOptions;
  #chosen: Factor | ConjugateGradients | undefined;
  /** What the factor would cost, while the iteration may still give way to it. */
  #rival: DirectCosts | undefined;

  constructor(matrix: Sparse, options: SparseOptions = {}) {
    checkSparse(matrix);
    const { kind, rows, columns, rowStart, columnIndex } = matrix;
    if (rows !== columns) throw new InputError(`the matrix must be square, not ${rows} × ${columns}`);
    checkOptions(options, rows);
    this.#pattern = { kind, rows, columns, rowStart, columnIndex };
    this.#options = options;
    this.refactorize(matrix);
  }

  get chosen(): Factor | ConjugateGradients {
    if (this.#chosen) return this.#chosen;
    throw new InputError("the solver has been disposed of, or its last factorisation failed");
  }

  get method(): string {
    return this.chosen.name;
  }

  solve(vectors: Float64Array): void {
    const { chosen } = this;
    if (chosen instanceof ConjugateGradients) {
      for (const vector of chosen.split(vectors)) this.#iterate(vector);
    } else {
      chosen.solve(vectors);
    }
  }

  refactorize(matrix: Matrix | ComplexSparseMatrix): void {
    if (matrix.kind === "dense" || matrix.kind !== this.#pattern.kind || !samePattern(matrix, this.#pattern)) {
      throw new InputError("a solver can only be refactorised with a matrix of the same kind and pattern");
    }
    this.#disposeOnFailure(() => {
      checkSparse(matrix);
      checkFinite(matrix);
      const blocks = matrix.kind === "sparse" && blockRows(this.#pattern);
      if (blocks) this.#factorizeBlocks(blocks, matrix.values);
      else if (matrix.kind === "sparse" && isSymmetric(matrix)) this.#chooseForSymmetric(matrix);
      else if (this.#options.method === "iterative") refuseIteration("not symmetric");
      else this.#factorize(matrix, false);
    });
  }

  dispose(): void {
    this.#chosen?.dispose();
    this.#chosen = undefined;
  }

  #disposeOnFailure(work: () => void): void {
    try {
      work();
    } catch (error) {
      this.dispose();
      throw error;
    }
  }

  #factorizeBlocks(blocks: readonly BlockRow[], values: Float64Array): void {
    const held = this.#chosen instanceof BlockTriangular ? this.#chosen : undefined;
    const factor = held ?? new BlockTriangular(blocks, this.#options, (...given) => new SparseSolver(...given));
    this.#chosen = factor;
    factor.factorize(values);
  }

  #chooseForSymmetric(matrix: SparseMatrix): void {
    const { method = "auto", positions, expectedSolves = 1 } = this.#options;
    const factorHeld = this.#chosen && !(this.#chosen instanceof ConjugateGradients);
    const open = method === "auto" && !factorHeld && matrix.rows > ALWAYS_DIRECT && (positions?.rows ?? 3) > 2;
    this.#rival = open ? (this.#rival ?? directCosts(matrix)) : undefined;
    if (method === "iterative" || (this.#rival && iterationPays(this.#rival, expectedSolves))) {
      if (this.#startIteration(matrix)) return;
      if (method === "iterative") refuseIteration("not positive definite");
    }
    this.#factorizeIfItFits(matrix);
  }

  /** False if the diagonal shows that the matrix is not positive definite. */
  #startIteration(matrix: SparseMatrix): boolean {
    this.dispose();
    try {
      this.#chosen = new ConjugateGradients(matrix, this.#options);
    } catch (error) {
      if (!(error instanceof NotPositiveDefiniteError)) throw error;
    }
    return this.#chosen !== undefined;
  }

  #iterate(vector: Float64Array): void {
    const { chosen } = this;
    try {
      if (chosen instanceof ConjugateGradients) chosen.solveOne(vector, this.#rival);
      else chosen.solve(vector);
    } catch (error) {
      const indefinite = error instanceof NotPositiveDefiniteError;
      if (indefinite && this.#options.method === "iterative") refuseIteration("not positive definite");
      if (
        !(chosen instanceof ConjugateGradients && (indefinite || (this.#rival && error instanceof NoConvergenceError)))
      )
        throw error;
      this.#disposeOnFailure(() =>
        indefinite ? this.#factorize(chosen.matrix(), false) : this.#factorizeIfItFits(chosen.matrix()),
      );
      this.#iterate(vector);
    }
  }

  #factorizeIfItFits(matrix: SparseMatrix): void {
    this.#rival = undefined;
    try {
      this.#factorize(matrix, true);
    } catch (error) {
      if (!(error instanceof TooLargeError && this.#options.method !== "direct" && this.#startIteration(matrix)))
        throw error;
    }
  }

  #factorize(matrix: Sparse, mayBeDefinite: boolean): void {
    let factor = mayBeDefinite ? this.#factorBy(Cholesky, matrix) : undefined;
    factor ??= this.#factorBy(Lu, matrix);
    if (!factor || !isRegular(matrix, factor))
      throw new SingularMatrixError("the matrix is singular to working precision");
  }

  /** Reuses the present factor if it is of this kind, and so its analysis and its memory. */
  #factorBy(Kind: new (matrix: Sparse, options: SparseOptions) => Factor, matrix: Sparse): Factor | undefined {
    if (!(this.#chosen instanceof Kind)) this.dispose();
    const factor = this.#chosen instanceof Kind ? this.#chosen : new Kind(matrix, this.#options);
    this.#chosen = factor;
    return factor.factorize(matrix.values) ? factor : undefined;
  }
}

/** A solver whose right-hand sides are complex: the real and the imaginary part of each entry, side by side. */
export interface ComplexSolver extends Omit<Solver, "refactorize"> {
  refactorize(matrix: ComplexSparseMatrix): void;
}

export function factorizeComplex(matrix: ComplexSparseMatrix): ComplexSolver {
  return new SparseSolver(matrix);
}
