import { NORMALS } from "../../src/equation/symbols.js";
import { AXES, type Expression, ONE, symbol } from "../../src/expression/tree.js";
import type { Matrix, SparseMatrix } from "../../src/linalg/matrix.js";
import type { BilinearIntegral, FieldSymbol } from "../../src/space/space.js";

export const coordinates = AXES.map(symbol);
export const normals = NORMALS.map(symbol);
export const axes = (dimension: number): number[] => [0, 1, 2].slice(0, dimension);

export const mass = (coefficient: Expression = ONE): BilinearIntegral => ({
  entries: [{ test: 0, trial: 0, coefficient }],
});

export const stiffness = (dimension: number, coefficient: Expression = ONE): BilinearIntegral => ({
  entries: axes(dimension).map((axis) => ({ test: axis + 1, trial: axis + 1, coefficient })),
});

/** The symbols u0 for a function's value, and u1, u2 and u3 for its derivatives. */
export const fieldsOf = (dofs: Float64Array): FieldSymbol[] =>
  [0, 1, 2, 3].map((slot) => ({ symbol: `u${slot}`, slot, dofs }));

export function times(matrix: Matrix, x: ArrayLike<number>): Float64Array {
  const { rows, rowStart, columnIndex, values } = matrix as SparseMatrix;
  const y = new Float64Array(rows);
  for (let i = 0; i < rows; i++)
    for (let k = rowStart[i]; k < rowStart[i + 1]; k++) y[i] += values[k] * x[columnIndex[k]];
  return y;
}

export function transposedValues({ rows, rowStart, columnIndex, values }: SparseMatrix): Float64Array {
  const next = rowStart.slice();
  const transposed = new Float64Array(values.length);
  for (let k = 0; k < rowStart[rows]; k++) transposed[next[columnIndex[k]]++] = values[k];
  return transposed;
}

export const total = (values: Float64Array): number => values.reduce((a, b) => a + b, 0);

export const distance = (a: Float64Array, b: ArrayLike<number>): number =>
  a.length === b.length ? a.reduce((most, x, k) => Math.max(most, Math.abs(x - b[k])), 0) : Number.NaN;
