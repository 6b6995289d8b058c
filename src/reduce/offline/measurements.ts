import { column, type DenseMatrix, denseMatrix, type SparseMatrix } from "../../linalg/matrix.js";
import { diagonal, sparseTranspose, toDense } from "../../linalg/sparse/matrix.js";
import { dot } from "../../linalg/vector.js";
import type { ReducedMeasurement } from "../online/data.js";
import { inner, times } from "../orthonormal-set.js";
import { absolute, asSparse, type FullParts, leadingBlock } from "./full-order.js";
import type { InnerProduct } from "./inner-product.js";
import { gramRoot } from "./projection.js";
import type { Norms } from "./stability.js";
import { largest } from "./training.js";

/** The dual norms of more rows than this come from the diagonal, and not from a solve each. */
const MOST_SOLVES = 32;

/** √(Σ entry² / weight) for each row. */
function weightedLengths({ rows, rowStart, columnIndex, values }: SparseMatrix, weights: Float64Array): Float64Array {
  return new Float64Array(rows).map((_, i) => {
    let square = 0;
    for (let k = rowStart[i]; k < rowStart[i + 1]; k++) square += values[k] && values[k] ** 2 / weights[columnIndex[k]];
    return Math.sqrt(square);
  });
}

/** Bounds the dual norm of each row. */
function dualNorms(rows: SparseMatrix, product: InnerProduct): Float64Array {
  if (rows.rows > MOST_SOLVES) {
    return weightedLengths(rows, product.diagonal).map((length) => Math.sqrt(product.diagonalBound) * length);
  }
  const functionals = toDense(sparseTranspose(rows));
  const lifts = { ...functionals, values: functionals.values.slice() };
  product.solver.solve(lifts.values);
  return new Float64Array(rows.rows).map((_, i) => Math.sqrt(Math.abs(dot(column(functionals, i), column(lifts, i)))));
}

function sensitivityOf(lists: readonly Float64Array[]): DenseMatrix {
  const sensitivity = denseMatrix(lists.length, lists[0].length);
  for (let k = 0; k < sensitivity.values.length; k++) sensitivity.values[k] = lists[k % 3][Math.floor(k / 3)];
  return sensitivity;
}

/** The model's measurements on reduced states, whose full states are combinations of the columns of `basis`. */
export function reduceMeasurements(
  full: FullParts,
  norms: Pick<Norms, "l2" | "energy">,
  basis: DenseMatrix,
  measurements = full.model.outputs.measurements,
): ReducedMeasurement[] {
  const { size } = full.model;
  const products = [norms.l2, norms.energy];
  const masses = diagonal(full.stateProduct);
  return measurements.flatMap((measurement): ReducedMeasurement[] => {
    if (measurement.kind === "general" || measurement.kind === "quadratic") return [];
    const { symbol, kind } = measurement;
    if (measurement.kind === "norm") {
      const gram = asSparse(measurement.gram);
      const free = leadingBlock(gram, size, size);
      const rowSums = times(
        absolute(gram),
        denseMatrix(
          masses.length,
          1,
          masses.map(() => 1),
        ),
      ).values;
      const squares = products.map((product) => product.upperBound(free, { slack: 0.01 }));
      // The root of the projected matrix is rounded by a multiple of its size.
      squares.push(basis.columns * largest(rowSums.map((sum, i) => sum && sum / masses[i])));
      const sensitivity = denseMatrix(3, 1, Float64Array.from(squares, Math.sqrt));
      return [{ symbol, kind, order: 0, rows: gramRoot(inner(basis, times(gram, basis))), sensitivity }];
    }
    const rows = asSparse(measurement.rows);
    const free = leadingBlock(rows, rows.rows, size);
    const lists = [...products.map((product) => dualNorms(free, product)), weightedLengths(rows, masses)];
    const isLinear = measurement.kind === "linear";
    const sensitivity = sensitivityOf(isLinear ? lists : lists.map((list) => Float64Array.of(largest(list))));
    return [{ symbol, kind, order: isLinear ? measurement.order : 0, rows: times(rows, basis), sensitivity }];
  });
}
