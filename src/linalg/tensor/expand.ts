import { InputError } from "../../support/errors.js";
import type { AxisFactor, ExplicitMatrix, KroneckerMatrix, Matrix, SparseMatrix } from "../matrix.js";
import { withValues } from "../sparse/matrix.js";
import { type Shape, shapeOf, sizeOf, strideOf } from "./axes.js";
import { rowWidth, sparseFactor } from "./factors.js";
import { isCollocation, summandsOf } from "./kronecker.js";

const MOST_ENTRIES = 2 ** 26;
/** The factors of a written-out matrix are as good as dense, which at this size takes seconds and 200 MB. */
export const MOST_FACTORIZED = 5000;

const UNIT = withValues(
  { rows: 1, columns: 1, rowStart: Int32Array.of(0, 1), columnIndex: Int32Array.of(0) },
  Float64Array.of(1),
);

/** A factor as a matrix for nodes that lie `stride` apart. */
function lineOf(shape: Shape, factor?: AxisFactor): SparseMatrix & { stride: number } {
  return factor ? { ...sparseFactor(factor.matrix), stride: strideOf(shape, factor.axis) } : { ...UNIT, stride: 1 };
}

/** At least as many entries as there are. A row reaches along lines of the grid, and with mixed derivatives over planes. */
function entryBound({ rows, columns, terms, weights, rowPlaces, fieldCount }: KroneckerMatrix): number {
  const shape = shapeOf(weights);
  const reaches = Array.from({ length: fieldCount }, () => new Map<string, number>());
  for (const { row, column, left, right } of terms) {
    const axes = [...new Set([left, right].flatMap((factor) => factor?.axis ?? []))].sort();
    reaches[row].set(`${column} ${axes}`, sizeOf(axes.map((axis) => shape[axis])));
  }
  const widths = reaches.map((reach) => [...reach.values()].reduce((sum, width) => sum + width, 0));
  const size = sizeOf(shape);
  return Math.min(
    rows * columns,
    size * terms.reduce((sum, { left, right }) => sum + rowWidth(left?.matrix) * rowWidth(right?.matrix), 0),
    rowPlaces.reduce((sum, place) => sum + widths[Math.floor(place / size)], 0),
  );
}

/** The matrix written out, for what cannot work with its factors. Refused with more than `mostRows` rows. */
export function expand(matrix: KroneckerMatrix, mostRows = Number.POSITIVE_INFINITY): SparseMatrix {
  const { rows, columns, rowPlaces, columnPlaces } = matrix;
  const bound = entryBound(matrix);
  if (rows > mostRows || bound > MOST_ENTRIES) {
    const limit = rows > mostRows ? `${mostRows} unknowns` : `${MOST_ENTRIES} entries`;
    const [kind, hint] = isCollocation(matrix)
      ? ["collocation", "Lower the degree, or use the method fe."]
      : ["full", "Use fewer cells."];
    throw new InputError(
      `this needs the ${kind} matrix of ${rows} unknowns written out, which is done up to ${limit}`,
      { hint },
    );
  }
  const shape = shapeOf(matrix.weights);
  const size = sizeOf(shape);
  const columnAt = new Int32Array(matrix.fieldCount * size).fill(-1);
  for (let j = 0; j < columns; j++) columnAt[columnPlaces[j]] = j;
  const summands = summandsOf(matrix).map((summand) => ({
    ...summand,
    left: lineOf(shape, summand.left),
    right: lineOf(shape, summand.right),
  }));
  const [rowStart, columnIndex, values] = [new Int32Array(rows + 1), new Int32Array(bound), new Float64Array(bound)];
  const [sums, lastRow] = [new Float64Array(columns), new Int32Array(columns).fill(-1)];
  for (let i = 0, filled = 0; i < rows; rowStart[++i] = filled) {
    const node = rowPlaces[i] % size;
    for (const { row, column, left, right, diagonal } of summands) {
      if (row * size + node !== rowPlaces[i]) continue;
      const own = Math.floor(node / left.stride) % left.rows;
      for (let k = left.rowStart[own]; k < left.rowStart[own + 1]; k++) {
        const middle = node + (left.columnIndex[k] - own) * left.stride;
        const factor = left.values[k] * diagonal[middle];
        const index = Math.floor(middle / right.stride) % right.rows;
        for (let m = right.rowStart[index]; m < right.rowStart[index + 1] && factor !== 0; m++) {
          const j = columnAt[column * size + middle + (right.columnIndex[m] - index) * right.stride];
          if (j < 0) continue;
          if (lastRow[j] < i) {
            lastRow[j] = i;
            sums[j] = 0;
            columnIndex[filled++] = j;
          }
          sums[j] += factor * right.values[m];
        }
      }
    }
    columnIndex.subarray(rowStart[i], filled).sort();
    for (let k = rowStart[i]; k < filled; k++) values[k] = sums[columnIndex[k]];
  }
  const count = rowStart[rows];
  return {
    kind: "sparse",
    rows,
    columns,
    rowStart,
    columnIndex: columnIndex.slice(0, count),
    values: values.slice(0, count),
  };
}

/** A Kronecker matrix as by `expand`, and any other as it is. */
export function writtenOut(matrix: Matrix, mostRows?: number): ExplicitMatrix {
  return matrix?.kind === "kronecker" ? expand(matrix, mostRows) : matrix;
}
