import type { DenseMatrix, KroneckerMatrix, Matrix, SparseMatrix } from "../../linalg/matrix.js";
import { diagonalMatrix, toSparse } from "../../linalg/sparse/build.js";
import { Cholesky } from "../../linalg/sparse/cholesky.js";
import { combineSparse, symmetricPart } from "../../linalg/sparse/combine.js";
import { directCosts } from "../../linalg/sparse/costs.js";
import { diagonal, isSymmetric } from "../../linalg/sparse/matrix.js";
import { shapeOf, strideOf } from "../../linalg/tensor/axes.js";
import { expand } from "../../linalg/tensor/expand.js";
import { rowWidth } from "../../linalg/tensor/factors.js";
import { kroneckerMatrix, nodeCount, type Summand, summandsOf } from "../../linalg/tensor/kronecker.js";
import { ROUNDING } from "../online/data.js";

/** Up to this size a collocation matrix is tested as a whole, if its lines do not settle the matter. */
const MOST_WRITTEN_OUT = 1200;
/** A factorisation that reads no more entries than this takes a fraction of a second. */
const NEGLIGIBLE_WORK = 5e8;

/** Whether each diagonal entry outweighs the mean of the rest of its row and of its column. */
function isDominant({ rows, rowStart, columnIndex, values }: SparseMatrix): boolean {
  const margins = new Float64Array(rows);
  for (let i = 0; i < rows; i++) {
    for (let k = rowStart[i], end = rowStart[i + 1]; k < end; k++) {
      const share = columnIndex[k] === i ? (1 + ROUNDING) * values[k] : -Math.abs(values[k]);
      margins[i] += share;
      margins[columnIndex[k]] += share;
    }
  }
  for (let i = 0; i < rows; i++) if (!(margins[i] >= 0)) return false;
  return true;
}

/** The nodes of each line of the grid along an axis, among the matrix's rows. */
function linesAlong({ weights, rowPlaces }: KroneckerMatrix, axis: number): Int32Array[] {
  const [stride, count] = [strideOf(shapeOf(weights), axis), weights[axis].length];
  const lines = new Map<number, number[]>();
  for (const place of rowPlaces) {
    const first = place - (Math.floor(place / stride) % count) * stride;
    if (!lines.get(first)?.push(place)) lines.set(first, [place]);
  }
  return [...lines.values()].map((places) => Int32Array.from(places));
}

/** Proves xᵀ A x ≥ 0, for entries that may be changed by their rounding. */
export class SemidefiniteTest {
  /** Whether a test was left out for its cost. */
  hasSkipped = false;
  private written = 0;

  /** A factorisation may take as long as this many products with the matrix. */
  constructor(
    private readonly products: (solve: number) => number,
    private readonly positions?: DenseMatrix,
  ) {}

  passes(matrix: Matrix): boolean {
    if (matrix.kind !== "kronecker") return this.passesWhole(toSparse(matrix), this.positions);
    if (this.passesByLines(matrix)) return true;
    return !this.hasSkipped && matrix.rows <= MOST_WRITTEN_OUT && this.passesWhole(expand(matrix));
  }

  private passesWhole(given: SparseMatrix, positions?: DenseMatrix): boolean {
    if (isDominant(given)) return true;
    const matrix = isSymmetric(given, 0) ? given : symmetricPart(given);
    if (matrix !== given && isDominant(matrix)) return true;
    const { rows, rowStart, values } = matrix;
    if (diagonal(matrix).some((entry) => !(entry >= 0))) return false;
    const { factorization, solve } = directCosts(matrix);
    if (factorization > this.products(solve) && factorization * values.length > NEGLIGIBLE_WORK) {
      this.hasSkipped = true;
      return false;
    }
    const lifts = new Float64Array(rows);
    for (let i = 0; i < rows; i++) {
      for (let k = rowStart[i]; k < rowStart[i + 1]; k++) lifts[i] += ROUNDING * Math.abs(values[k]);
      // An empty row has no say.
      lifts[i] ||= 1;
    }
    const lifted = combineSparse([matrix, diagonalMatrix(lifts)].map((part) => ({ weight: 1, matrix: part })));
    const cholesky = new Cholesky(lifted, { positions });
    try {
      return cholesky.factorize(lifted.values);
    } finally {
      cholesky.dispose();
    }
  }

  /** A sum of terms that each act along one axis, or on single nodes, passes if each line does. */
  private passesByLines(matrix: KroneckerMatrix): boolean {
    const size = nodeCount(matrix);
    const summands = summandsOf(matrix);
    const axisOf = ({ left, right }: Summand): number | undefined => (left ?? right)?.axis;
    const isAlongAxis = (term: Summand): boolean =>
      term.row === term.column && (term.right?.axis ?? axisOf(term)) === axisOf(term);
    if (!summands.every(isAlongAxis)) return false;
    return matrix.weights.every(({ length }, axis) => {
      const stride = strideOf(shapeOf(matrix.weights), axis);
      const own = summands.filter((term) => (axisOf(term) ?? 0) === axis);
      const passed: { key: string; profile: number[] }[] = [];
      return linesAlong(matrix, axis).every((places) => {
        const indices = places.map((place) => Math.floor(place / stride) % length);
        const [field, first] = [Math.floor(places[0] / size), (places[0] % size) - indices[0] * stride];
        const entries = own.flatMap(({ diagonal }) => Array.from({ length }, (_, i) => diagonal[first + i * stride]));
        const largest = Math.max(Number.MIN_VALUE, ...entries.map(Math.abs));
        const [key, profile] = [`${field} ${indices}`, entries.map((entry) => entry / largest)];
        // With constant coefficients, one line is a multiple of the next.
        const isAlike = (other: readonly number[]): boolean =>
          profile.every((entry, k) => Math.abs(entry - other[k]) <= ROUNDING * Math.abs(entry));
        if (passed.some((line) => line.key === key && isAlike(line.profile))) return true;
        passed.push({ key, profile });
        for (const { left, right } of own) this.written += length * rowWidth(left?.matrix) * rowWidth(right?.matrix);
        this.hasSkipped ||= this.written > NEGLIGIBLE_WORK / 5;
        if (this.hasSkipped) return false;
        return this.passesWhole(expand(kroneckerMatrix({ ...matrix, rowPlaces: places, columnPlaces: places }, own)));
      });
    });
  }
}
