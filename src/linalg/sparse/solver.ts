import { InputError, SingularMatrixError } from "../../support/errors.js";
import type { Solver } from "../algebra.js";
import type { Matrix, SparseMatrix } from "../matrix.js";
import { Cholesky } from "./cholesky.js";
import { Lu } from "./lu.js";
import { type ComplexSparseMatrix, checkSparse, isSymmetric, type Pattern, samePattern } from "./matrix.js";
import type { Method, SparseOptions } from "./method.js";
import { checkFinite, isRegular } from "./singularity.js";

type Sparse = SparseMatrix | ComplexSparseMatrix;

/** Chooses a method from the matrix, and again whenever the values change. */
export class SparseSolver implements Solver {
  readonly #pattern: Pattern & Pick<Sparse, "kind">;
  readonly #options: SparseOptions;
  #method: Method | undefined;

  constructor(matrix: Sparse, options: SparseOptions = {}) {
    checkSparse(matrix);
    const { kind, rows, columns, rowStart, columnIndex } = matrix;
    if (rows !== columns) throw new InputError(`the matrix must be square, not ${rows} × ${columns}`);
    if (options.positions && options.positions.columns !== rows) {
      throw new InputError(
        `positions must have a column for each of the ${rows} unknowns, not ${options.positions.columns}`,
      );
    }
    this.#pattern = { kind, rows, columns, rowStart, columnIndex };
    this.#options = options;
    this.refactorize(matrix);
  }

  get chosen(): Method {
    if (this.#method) return this.#method;
    throw new InputError("the solver has been disposed of, or its last factorisation failed");
  }

  get method(): string {
    return this.chosen.name;
  }

  solve(vectors: Float64Array): void {
    this.chosen.solve(vectors);
  }

  refactorize(matrix: Matrix | ComplexSparseMatrix): void {
    if (matrix.kind === "dense" || matrix.kind !== this.#pattern.kind || !samePattern(matrix, this.#pattern)) {
      throw new InputError("a solver can only be refactorised with a matrix of the same kind and pattern");
    }
    try {
      checkSparse(matrix);
      checkFinite(matrix);
      this.#factorize(matrix, matrix.kind === "sparse" && isSymmetric(matrix));
    } catch (error) {
      this.dispose();
      throw error;
    }
  }

  #factorize(matrix: Sparse, symmetric: boolean): void {
    const factorized =
      (symmetric && this.#use(Cholesky, matrix).factorize(matrix.values)) ||
      this.#use(Lu, matrix).factorize(matrix.values);
    if (!factorized || !isRegular(matrix, this.chosen)) {
      throw new SingularMatrixError("the matrix is singular to working precision");
    }
  }

  /** Keeps the method if it is already of this kind, and so its analysis and its memory. */
  #use<M extends Sparse>(Kind: new (matrix: M, options: SparseOptions) => Method, matrix: M): Method {
    if (!(this.#method instanceof Kind)) {
      this.dispose();
      this.#method = new Kind(matrix, this.#options);
    }
    return this.chosen;
  }

  dispose(): void {
    this.#method?.dispose();
    this.#method = undefined;
  }
}

/** A solver whose right-hand sides are complex: the real and the imaginary part of each entry, side by side. */
export interface ComplexSolver extends Omit<Solver, "refactorize"> {
  refactorize(matrix: ComplexSparseMatrix): void;
}

export function factorizeComplex(matrix: ComplexSparseMatrix): ComplexSolver {
  return new SparseSolver(matrix);
}
