import { InputError, RunError, SingularMatrixError } from "../../support/errors.js";
import type { Solver, SolverOptions } from "../algebra.js";
import { denseSolver } from "../dense/factorizations.js";
import type { KroneckerMatrix, Matrix } from "../matrix.js";
import { toDense } from "../sparse/matrix.js";
import { checkOptions } from "../sparse/method.js";
import { eachVector } from "./axes.js";
import { circulantInverse } from "./circulant.js";
import { type Bases, type Diagonalization, diagonalize } from "./diagonalization.js";
import { expand, MOST_FACTORIZED } from "./expand.js";
import { gmres, type LinearMap, norm } from "./gmres.js";
import { checkAlikeKronecker, hasFactor, isCollocation, multiplyKronecker } from "./kronecker.js";
import { mixedSolver } from "./mixed-solver.js";

/** The separable part is taken for the whole matrix if it gives the probe back with this relative error. */
const EXACT = 1e-11;
/** The preconditioned residual is about the error, which should not hide the accuracy of a spectral method. */
const TOLERANCE = 1e-13;
/** A solve that converges and yet misses the probe by this much has lost a null vector. */
const LOST = 1e-5;
/** Up to this size, dense factors are faster than iterating. */
const ALWAYS_DIRECT = 600;

type Method = Pick<Solver, "method" | "solve"> & Partial<Pick<Solver, "dispose">>;

/** Positive, like the commonest null vector, but with a share of every mode. */
function probeOf(size: number): Float64Array {
  return new Float64Array(size).map((_, k) => 1 + ((k * k * Math.SQRT2) % 1));
}

function relativeDistance(x: Float64Array, exact: Float64Array): number {
  return norm(x.map((value, i) => value - exact[i])) / norm(exact);
}

function preconditioned(matrix: KroneckerMatrix, { solve }: Pick<Method, "solve">): LinearMap {
  return (x, y) => {
    multiplyKronecker(matrix, x, y);
    solve(y);
  };
}

/**
 * Solves by fast diagonalisation where that inverts the matrix, and otherwise by GMRES with it as the preconditioner,
 * or by dense factors if the matrix is small or the iteration fails. Along a single axis, a Toeplitz factor has a
 * circulant for its preconditioner, and sparse and condensed ones are factorised as they are.
 */
export class KroneckerSolver implements Solver {
  readonly #first: KroneckerMatrix;
  readonly #options: SolverOptions;
  #chosen: Method | undefined;
  /** Of the last matrix, if they diagonalised it. The next usually differs only in its weights. */
  #bases: Bases | undefined;
  #gmres: ReturnType<typeof gmres> | undefined;

  constructor(matrix: KroneckerMatrix, options: SolverOptions = {}) {
    const { rows, columns } = matrix;
    if (rows !== columns) throw new InputError(`the matrix must be square, not ${rows} × ${columns}`);
    checkOptions({ ...options, positions: undefined }, rows);
    this.#first = matrix;
    this.#options = options;
    this.refactorize(matrix);
  }

  get #current(): Method {
    if (this.#chosen) return this.#chosen;
    throw new InputError("the solver has been disposed of, or its last factorisation failed");
  }

  get method(): string {
    return this.#current.method;
  }

  solve(vectors: Float64Array): void {
    for (const vector of eachVector(vectors, this.#first.rows)) this.#current.solve(vector);
  }

  refactorize(matrix: Matrix): void {
    this.#chosen?.dispose?.();
    this.#chosen = undefined;
    checkAlikeKronecker(matrix, this.#first);
    if (!matrix.values.every(Number.isFinite)) {
      throw new InputError("the matrix holds a number that is not finite", {
        hint: "Look for a coefficient that divides by zero or overflows.",
      });
    }
    this.#chosen = this.#choose(matrix);
  }

  dispose(): void {
    this.#chosen?.dispose?.();
    this.#chosen = this.#bases = this.#gmres = undefined;
  }

  #choose(matrix: KroneckerMatrix): Method {
    const { method = "auto" } = this.#options;
    const { rows, weights } = matrix;
    const prefersDense = method === "direct" ? rows <= MOST_FACTORIZED : method === "auto" && rows <= ALWAYS_DIRECT;
    if (rows === 0) return this.#dense(matrix);
    if (weights.length === 1) {
      if (isCollocation(matrix)) return this.#dense(matrix);
      if (!hasFactor(matrix, "toeplitz")) return mixedSolver(matrix);
      return prefersDense ? this.#dense(matrix) : this.#iterative(matrix, circulantInverse(matrix));
    }

    const [probe, image] = [probeOf(rows), new Float64Array(rows)];
    const inverts = (candidate: Diagonalization): boolean => {
      preconditioned(matrix, candidate)(probe, image);
      return relativeDistance(image, probe) <= EXACT;
    };
    const reused = this.#bases && diagonalize(matrix, this.#bases);
    const separable = reused && inverts(reused) ? reused : diagonalize(matrix);
    this.#bases = separable === reused || inverts(separable) ? separable.bases : undefined;
    const inverse = { method: "fast diagonalisation", solve: separable.solve };
    if (this.#bases) return inverse;
    return prefersDense ? this.#dense(matrix) : this.#iterative(matrix, inverse);
  }

  #iterative(matrix: KroneckerMatrix, preconditioner: Method): Method {
    const { tolerance = TOLERANCE } = this.#options;
    const { rows } = matrix;
    const [probe, image] = [probeOf(rows), new Float64Array(rows)];
    const map = preconditioned(matrix, preconditioner);
    map(probe, image);
    this.#gmres ??= gmres(rows, tolerance);
    const iterate = this.#gmres.bind(undefined, map);
    const found = iterate(image);
    if (!found) return this.#dense(matrix);
    if (relativeDistance(found, probe) > Math.max(LOST, Math.sqrt(tolerance))) {
      if (rows <= MOST_FACTORIZED) return this.#dense(matrix);
      throw new SingularMatrixError("the matrix is singular to working precision");
    }
    return {
      method: `GMRES with ${preconditioner.method}`,
      solve: (vector) => {
        image.set(vector);
        preconditioner.solve(image);
        // What is not finite stays so, for the caller to report.
        const solution = image.every(Number.isFinite) ? iterate(image) : image;
        if (solution) return vector.set(solution);
        this.#chosen = this.#dense(matrix);
        this.#chosen.solve(vector);
      },
    };
  }

  #dense(matrix: KroneckerMatrix): Method {
    if (matrix.rows <= MOST_FACTORIZED) return denseSolver(toDense(expand(matrix)));
    const [kind, remedy] = isCollocation(matrix)
      ? ["collocation", "smaller steps, a lower degree or the method fe"]
      : ["nonlocal", "smaller steps or fewer cells"];
    throw new RunError(
      `the ${kind} equations of ${matrix.rows} unknowns could not be solved by iteration, and dense factors are made up to ${MOST_FACTORIZED}`,
      {
        hint: `Strong advection or contrasts hinder the iteration. Take ${remedy}.`,
      },
    );
  }
}
