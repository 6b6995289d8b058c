import { symmetricEigenvalues } from "../../linalg/dense/eigen.js";
import { type DenseMatrix, denseMatrix, type SparseMatrix } from "../../linalg/matrix.js";
import { nativeAlgebra } from "../../linalg/native-algebra.js";
import { Cholesky } from "../../linalg/sparse/cholesky.js";
import { combineSparse } from "../../linalg/sparse/combine.js";
import type { DefinitenessTest } from "../../linalg/sparse/definiteness.js";
import { diagonal, samePattern, withValues } from "../../linalg/sparse/matrix.js";
import { isRegular } from "../../linalg/sparse/singularity.js";
import { dot } from "../../linalg/vector.js";
import { RunError, SingularMatrixError } from "../../support/errors.js";
import { randomNumbers } from "../../support/random.js";
import { ROUNDING } from "../online/data.js";

const MOST_ITERATIONS = 40;
const SETTLED = 1e-4;
const MOST_ATTEMPTS = 24;

export function diagonalMatrix(values: Float64Array): SparseMatrix {
  const size = values.length;
  const rowStart = new Int32Array(size + 1).map((_, i) => i);
  return withValues({ rows: size, columns: size, rowStart, columnIndex: rowStart.slice(0, size) }, values);
}

/** The number c with a = c · b up to the rounding of each entry, or NaN if there is none. */
export function ratioOf(a: SparseMatrix, b: SparseMatrix): number {
  if (!samePattern(a, b)) return Number.NaN;
  const ratio = a.values[0] / b.values[0];
  for (let k = 0; k < a.values.length; k++) {
    if (!(Math.abs(a.values[k] - ratio * b.values[k]) <= ROUNDING * Math.abs(a.values[k]))) return Number.NaN;
  }
  return ratio;
}

/** A symmetric positive definite matrix X, which is factorised when that is first needed. */
export class InnerProduct {
  readonly diagonal: Float64Array;
  private factor?: Cholesky;
  private condition?: number;

  constructor(
    readonly matrix: SparseMatrix,
    private readonly test: DefinitenessTest,
    private readonly positions?: DenseMatrix,
  ) {
    this.diagonal = diagonal(matrix);
  }

  get solver(): Cholesky {
    if (this.factor) return this.factor;
    const { matrix, positions } = this;
    this.factor = new Cholesky(matrix, { positions });
    if (this.factor.factorize(matrix.values) && isRegular(matrix, this.factor)) return this.factor;
    throw new SingularMatrixError("the inner product of the bound is singular to working precision");
  }

  dispose(): void {
    this.factor?.dispose();
  }

  /** A number κ with diag(X) ≤ κ X. */
  get diagonalBound(): number {
    this.condition ??= this.upperBound(diagonalMatrix(this.diagonal), { slack: 0.2 });
    return this.condition;
  }

  /** Estimates from below the largest xᵀAx / xᵀXx by Lanczos' method, and how far the estimate still moves. */
  private estimate(a: SparseMatrix, settled: number, enough: number): { value: number; doubt: number } {
    const size = a.rows;
    const random = randomNumbers(1);
    let [image, lastImage] = [
      this.diagonal.map((entry) => Math.sqrt(entry) * (random() - 0.25)),
      new Float64Array(size),
    ];
    const [vector, diagonals, neighbours]: [Float64Array, number[], number[]] = [new Float64Array(size), [], []];
    let [value, change, spread] = [0, 0, 0];
    for (let k = 0; k < MOST_ITERATIONS; k++) {
      vector.set(image);
      this.solver.solve(vector);
      const length = Math.sqrt(dot(vector, image));
      if (k > 0 && !(length > 1e-10 * spread)) return { value, doubt: 1e-8 * spread };
      for (let i = 0; i < size; i++) {
        vector[i] /= length;
        image[i] /= length;
      }
      nativeAlgebra.multiply(a, vector, lastImage, 1, -length);
      const quotient = dot(vector, lastImage);
      for (let i = 0; i < size; i++) lastImage[i] -= quotient * image[i];
      [image, lastImage] = [lastImage, image];
      diagonals.push(quotient);
      if (k > 0) neighbours.push(length);

      const tridiagonal = denseMatrix(k + 1, k + 1);
      for (const [i, entry] of diagonals.entries()) tridiagonal.values[i * (k + 2)] = entry;
      for (const [i, entry] of neighbours.entries()) tridiagonal.values[i * (k + 2) + 1] = entry;
      const ritz = symmetricEigenvalues(tridiagonal);
      [value, change, spread] = [ritz[k], Math.abs(ritz[k] - value), Math.max(ritz[k], -ritz[0])];
      if (value >= enough || (k >= 4 && change <= settled * Math.abs(value))) break;
    }
    return { value, doubt: 16 * change + 1e-8 * spread };
  }

  /**
   * A number c with A ≤ c X, for a symmetric A: an estimate, raised until c X − A has a Cholesky factor. `known` is
   * such a number already, and `slack` the fraction by which the result may be too large.
   */
  upperBound(a: SparseMatrix, { known = Number.POSITIVE_INFINITY, slack = 0 } = {}): number {
    if (a.values.every((entry) => entry === 0)) return 0;
    const ratio = ratioOf(a, this.matrix);
    if (!Number.isNaN(ratio)) return ratio;
    const { value, doubt } = this.estimate(a, Math.max(SETTLED, slack / 16), (1 - slack) * known);
    let margin = Math.max(doubt, slack * Math.abs(value), Number.MIN_VALUE);
    for (let attempt = 0; attempt < MOST_ATTEMPTS; attempt++, margin *= 8) {
      const bound = value + margin;
      if (bound >= known || value >= (1 - slack) * known) return known;
      const parts = [
        { weight: bound, matrix: this.matrix },
        { weight: -1, matrix: a },
      ];
      if (this.test.isPositiveDefinite(combineSparse(parts))) return bound;
    }
    throw new RunError("a term of the equation could not be bounded", {
      hint: "Its coefficients may differ by more than the precision of the arithmetic.",
    });
  }
}
