import { InputError, RunError } from "../../support/errors.js";
import type { SparseMatrix } from "../matrix.js";
import type { DirectCosts } from "./costs.js";
import { dispose, type Handle, indicesOf, native } from "./kernels.js";
import { type Pattern, withValues } from "./matrix.js";
import { requireMemory } from "./memory.js";
import type { SparseOptions } from "./method.js";

const DEFAULT_TOLERANCE = 1e-10;
/** In products with the matrix, for one solve: about 2000 iterations. */
const MOST_WORK = 8000;

export class NoConvergenceError extends RunError {}

export class ConjugateGradients {
  readonly name = "conjugate gradients";
  /** Of all solves so far. */
  iterations = 0;
  readonly #pattern: Pattern;
  readonly #tolerance: number;
  readonly #handle: Handle<"gradients">;
  #solves = 0;
  #work = 0;

  constructor(matrix: SparseMatrix, options: SparseOptions = {}) {
    const { rows, columns, rowStart, columnIndex, values } = matrix;
    this.#pattern = { rows, columns, rowStart, columnIndex };
    this.#tolerance = options.tolerance ?? DEFAULT_TOLERANCE;
    // The matrix, as much again for the preconditioner, and the work vectors and earlier solutions.
    const bytes = 24 * values.length + 300 * rows;
    const hint = "Use a coarser mesh or a lower degree, or a machine with more memory.";
    requireMemory(`solving for ${rows} unknowns by conjugate gradients`, bytes, undefined, hint);
    this.#handle = native((kernels) => kernels.gradientsCreate(...indicesOf(matrix), values));
  }

  /** The right-hand sides one by one, as views. */
  split(vectors: Float64Array): Float64Array[] {
    const { rows } = this.#pattern;
    const count = vectors.length === 0 ? 0 : vectors.length / rows;
    if (!Number.isInteger(count)) {
      throw new InputError(
        `the right-hand sides must be whole vectors of length ${rows}, not ${vectors.length} numbers`,
      );
    }
    return Array.from({ length: count }, (_, k) => vectors.subarray(k * rows, (k + 1) * rows));
  }

  /** Gives up, with the vector unchanged, once all solves together have cost well more than by the `rival`. */
  solveOne(vector: Float64Array, rival?: DirectCosts): void {
    this.#solves++;
    const allowance = rival ? 1.5 * (rival.factorization + rival.solve * this.#solves) - this.#work : Infinity;
    const { converged, residual, iterations, work } = native((kernels) =>
      kernels.gradientsSolve(this.#handle, vector, this.#tolerance, Math.min(allowance, MOST_WORK)),
    );
    this.#work += work;
    this.iterations += iterations;
    if (converged) return;
    throw new NoConvergenceError(
      `conjugate gradients reached a relative residual of ${residual.toExponential(1)} in ${iterations} iterations, not ${this.#tolerance}`,
      {
        hint: "Use the direct solver, a looser tolerance or smaller time steps, and check that the problem has one solution.",
      },
    );
  }

  /** The matrix as it was given; the caller may since have changed its own. */
  matrix(): SparseMatrix {
    const values = new Float64Array(this.#pattern.columnIndex.length);
    native((kernels) => kernels.gradientsCopyValues(this.#handle, values));
    return withValues(this.#pattern, values);
  }

  dispose(): void {
    dispose(this.#handle);
  }
}
