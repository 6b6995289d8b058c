import { cholesky } from "../../../linalg/dense/factorizations.js";
import { adjoint, copyMatrix } from "../../../linalg/dense/matrix.js";
import { product, solveTriangular, vectorProduct } from "../../../linalg/dense/products.js";
import { column, type DenseMatrix, denseMatrix } from "../../../linalg/matrix.js";
import { dot } from "../../../linalg/vector.js";
import { inner } from "../../orthonormal-set.js";
import { someRows } from "../sampled-terms.js";

export const SELECTIONS = ["qr", "greedy"] as const;
export type Selection = (typeof SELECTIONS)[number];

export function peakOf(values: Float64Array): number {
  let peak = 0;
  for (let i = 1; i < values.length; i++) if (Math.abs(values[i]) > Math.abs(values[peak])) peak = i;
  return peak;
}

/** DEIM (Chaturantabut and Sorensen, 2010): where each mode differs most from its interpolant in those before it. */
function greedyPoints(modes: DenseMatrix): number[] {
  const rest = copyMatrix(modes);
  return Array.from({ length: modes.columns }, (_, j) => {
    const own = column(rest, j);
    const point = peakOf(own);
    for (let k = j + 1; k < rest.columns; k++) {
      const later = column(rest, k);
      const share = later[point] / own[point];
      for (let i = 0; i < own.length; i++) later[i] -= share * own[i];
    }
    return point;
  });
}

function squaresOf(vectors: DenseMatrix): Float64Array {
  return new Float64Array(vectors.columns).map((_, i) => dot(column(vectors, i), column(vectors, i)));
}

/** Q-DEIM (Drmač and Gugercin, 2016): the pivots of a QR factorisation of the transposed modes. */
function pivotedPoints(modes: DenseMatrix): number[] {
  const rows = adjoint(modes);
  const squares = squaresOf(rows);
  const directions = denseMatrix(modes.columns, modes.columns);
  return Array.from({ length: modes.columns }, (_, j) => {
    const point = peakOf(squares);
    const next = column(rows, point).slice();
    for (let pass = 0; pass < 2; pass++)
      vectorProduct(directions, vectorProduct(directions, next, { left: "transpose" }), {
        into: next,
        scale: -1,
        keep: 1,
      });
    const length = Math.sqrt(dot(next, next));
    column(directions, j).set(next.map((entry) => entry / length));
    const shares = vectorProduct(modes, column(directions, j));
    for (let i = 0; i < squares.length; i++) squares[i] = Math.max(0, squares[i] - shares[i] ** 2);
    squares[point] = 0;
    return point;
  });
}

/** Adds the points that raise the determinant of the least-squares fit most, one at a time. */
function oversample(modes: DenseMatrix, points: number[], count: number): void {
  const chosen = someRows(modes, points);
  const whitened = adjoint(modes);
  solveTriangular(cholesky(inner(chosen, chosen)).lower, "lower", whitened.values);
  const leverages = squaresOf(whitened);
  // The inverse of the normal matrix in the whitened coordinates is I − updates · updatesᵀ.
  const updates = denseMatrix(modes.columns, count - points.length);
  const isTaken = new Set(points);
  for (let k = 0; points.length < count; k++) {
    for (const point of isTaken) leverages[point] = 0;
    const point = peakOf(leverages);
    if (isTaken.has(point)) return;
    const row = denseMatrix(modes.columns, 1, column(whitened, point).slice());
    product(updates, inner(updates, row), { into: row, scale: -1, keep: 1 });
    const scale = (1 + leverages[point]) ** -0.5;
    column(updates, k).set(row.values.map((entry) => scale * entry));
    const shares = vectorProduct(whitened, column(updates, k), { left: "transpose" });
    for (let i = 0; i < leverages.length; i++) leverages[i] = Math.max(0, leverages[i] - shares[i] ** 2);
    points.push(point);
    isTaken.add(point);
  }
}

/** Rows at which orthonormal modes are fitted well: one for each mode, and more up to `count`. */
export function selectPoints(modes: DenseMatrix, selection: Selection, count = modes.columns): number[] {
  const points = selection === "qr" ? pivotedPoints(modes) : greedyPoints(modes);
  if (Math.min(count, modes.rows) > points.length) oversample(modes, points, Math.min(count, modes.rows));
  return points;
}
