import type { SparseMatrix } from "../../linalg/matrix.js";
import { intervalAt } from "../grid-lines.js";

/** The B-splines of one variable. The knots ascend, and the first and last stand `degree + 1` times. */
export interface SplineBasis {
  readonly degree: number;
  readonly knots: Float64Array;
}

/** Beyond this, mass matrices in three dimensions are singular to working precision. */
export const MAX_DEGREE = 10;

export const functionCount = ({ degree, knots }: SplineBasis): number => knots.length - degree - 1;

export const breaksOf = ({ knots }: SplineBasis): Float64Array => knots.filter((knot, i) => knot !== knots[i - 1]);

/** The first of the `degree + 1` functions that live on the span around `x`, or to the right of a knot. */
export function firstFunctionAt({ degree, knots }: SplineBasis, x: number): number {
  return intervalAt(knots.subarray(degree, knots.length - degree), x);
}

/** How many derivatives are continuous at `x`: all of them, unless it is a knot. At the ends it is −1. */
export function continuityAt({ degree, knots }: SplineBasis, x: number): number {
  if (x === knots[knots.length - 1]) return -1;
  let count = 0;
  for (let i = intervalAt(knots, x); knots[i] === x; i--) count++;
  return count === 0 ? Number.POSITIVE_INFINITY : degree - count;
}

/** One step of Cox and de Boor's recurrence on a span, from one degree to the next. Without `x`, it differentiates. */
function raise({ degree, knots }: SplineBasis, first: number, lower: readonly number[], x?: number): number[] {
  const k = lower.length;
  const raised = [0];
  for (let i = 0; i < k; i++) {
    const right = knots[first + degree + 1 + i];
    const left = knots[first + degree + 1 + i - k];
    const share = lower[i] / (right - left);
    raised[i] += share * (x === undefined ? -k : right - x);
    raised.push(share * (x === undefined ? k : x - left));
  }
  return raised;
}

/** A derivative at `x` of the polynomial pieces that the functions from `first` on have on their common span. */
export function derivativesAt(basis: SplineBasis, first: number, x: number, order: number): number[] {
  if (order > basis.degree) return new Array(basis.degree + 1).fill(0);
  let values = [1];
  for (let k = 1; k <= basis.degree; k++)
    values = raise(basis, first, values, k + order > basis.degree ? undefined : x);
  return values;
}

/** The matrix whose row i holds `rows[i]` from column `firsts[i]` on. */
export function bandMatrix(columns: number, firsts: ArrayLike<number>, rows: readonly number[][]): SparseMatrix {
  const rowStart = new Int32Array(rows.length + 1);
  for (let i = 0; i < rows.length; i++) rowStart[i + 1] = rowStart[i] + rows[i].length;
  const columnIndex = new Int32Array(rowStart[rows.length]);
  const values = new Float64Array(columnIndex.length);
  for (let i = 0; i < rows.length; i++) {
    values.set(rows[i], rowStart[i]);
    for (let k = 0; k < rows[i].length; k++) columnIndex[rowStart[i] + k] = firsts[i] + k;
  }
  return { kind: "sparse", rows: rows.length, columns, rowStart, columnIndex, values };
}

/** The smoothest splines with at most this continuity that hold the basis. `breaks` must include its own. */
export function refinedBasis(
  basis: SplineBasis,
  degree: number,
  breaks: Float64Array = breaksOf(basis),
  continuity: number = degree - 1,
): SplineBasis {
  const knots = [...breaks].flatMap((x) =>
    new Array<number>(degree - Math.min(continuity, continuityAt(basis, x))).fill(x),
  );
  return { degree, knots: Float64Array.from(knots) };
}

/**
 * The matrix from a spline's coefficients to those in a basis that holds it: knot insertion and degree elevation at
 * once. A new coefficient is the mean of the blossom over all choices among its knots.
 */
export function refinementMatrix(coarse: SplineBasis, fine: SplineBasis): SparseMatrix {
  const firsts = Array.from(fine.knots.subarray(0, functionCount(fine)), (knot) => firstFunctionAt(coarse, knot));
  const rows = firsts.map((first, i) => {
    // means[k] is the mean over the choices of k among the knots seen so far.
    const means = Array.from({ length: coarse.degree + 1 }, (_, k) => new Array<number>(k + 1).fill(k === 0 ? 1 : 0));
    for (let seen = 1; seen <= fine.degree; seen++) {
      for (let k = Math.min(seen, coarse.degree); k > 0; k--) {
        const chosen = raise(coarse, first, means[k - 1], fine.knots[i + seen]);
        means[k] = chosen.map((value, j) => (k * value + (seen - k) * means[k][j]) / seen);
      }
    }
    return means[coarse.degree];
  });
  return bandMatrix(functionCount(coarse), firsts, rows);
}

/** The breaks, with each span cut into equal parts. */
export function subdivided(breaks: Float64Array, partsOf: (length: number) => number): Float64Array {
  const cuts = [...breaks.subarray(1)].flatMap((high, i) => {
    const parts = partsOf(high - breaks[i]);
    return Array.from({ length: parts }, (_, k) => breaks[i] + ((high - breaks[i]) * k) / parts);
  });
  return Float64Array.from([...cuts, breaks[breaks.length - 1]]);
}
