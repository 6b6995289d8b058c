// Assembly works on a batch of cells at a time. A quantity is stored as a row for each point or node, and a row has a
// number for each cell, so that the inner loops run over cells and are long however small the element is.
import { addon, callNative } from "../linalg/addon.js";
import type { SparseMatrix } from "../linalg/matrix.js";

/** What is smaller than this, relative to its neighbours, is a zero that was rounded. */
export const NOISE = 1e-14;

/** A small matrix of reference values, with its zeros left out. */
export function table(rows: number, columns: number, entry: (row: number, column: number) => number): SparseMatrix {
  const rowStart = new Int32Array(rows + 1);
  const indices: number[] = [];
  const kept: number[] = [];
  for (let row = 0; row < rows; row++) {
    for (let column = 0; column < columns; column++) {
      const value = entry(row, column);
      if (value === 0) continue;
      indices.push(column);
      kept.push(value);
    }
    rowStart[row + 1] = kept.length;
  }
  const [columnIndex, values] = [new Int32Array(indices), new Float64Array(kept)];
  return { kind: "sparse", rows, columns, rowStart, columnIndex, values };
}

interface Exports {
  applyTable(
    rowStart: Int32Array,
    columnIndex: Int32Array,
    values: Float64Array,
    input: Float64Array,
    cells: number,
    output: Float64Array,
    rowStep: number,
    cellStep: number,
  ): void;
}

/** Multiplies each cell's column of `input` by a table. Entry r of cell c goes to `r * rowStep + c * cellStep`. */
export function applyTable(
  { rowStart, columnIndex, values }: SparseMatrix,
  input: Float64Array,
  cells: number,
  output: Float64Array,
  rowStep: number = cells,
  cellStep = 1,
): void {
  callNative(() => addon<Exports>().applyTable(rowStart, columnIndex, values, input, cells, output, rowStep, cellStep));
}

/** sum[start + k] += a[k] · b[k] · c[k]. */
export function addProduct(
  sum: Float64Array,
  start: number,
  a: Float64Array,
  b: Float64Array,
  c: Float64Array,
  count: number,
): void {
  for (let k = 0; k < count; k++) sum[start + k] += a[k] * b[k] * c[k];
}

export function multiplyInto(product: Float64Array, a: Float64Array, b: Float64Array, count: number): void {
  for (let k = 0; k < count; k++) product[k] = a[k] * b[k];
}

/** Replaces matrices, given entry by entry and by rows, with their inverses. */
export function invert(entries: readonly Float64Array[], determinants: Float64Array, count: number): void {
  (entries.length === 1 ? invert1 : entries.length === 4 ? invert2 : invert3)(entries, determinants, count);
}

function invert1([m]: readonly Float64Array[], determinants: Float64Array, count: number): void {
  for (let k = 0; k < count; k++) {
    determinants[k] = m[k];
    m[k] = 1 / m[k];
  }
}

function invert2([m0, m1, m2, m3]: readonly Float64Array[], determinants: Float64Array, count: number): void {
  for (let k = 0; k < count; k++) {
    const first = m0[k];
    determinants[k] = first * m3[k] - m1[k] * m2[k];
    const factor = 1 / determinants[k];
    m0[k] = factor * m3[k];
    m1[k] *= -factor;
    m2[k] *= -factor;
    m3[k] = factor * first;
  }
}

function invert3(entries: readonly Float64Array[], determinants: Float64Array, count: number): void {
  const [m0, m1, m2, m3, m4, m5, m6, m7, m8] = entries;
  for (let k = 0; k < count; k++) {
    // biome-ignore format: the matrix by rows
    const a = m0[k], b = m1[k], c = m2[k],
      d = m3[k], e = m4[k], f = m5[k],
      g = m6[k], h = m7[k], i = m8[k];
    determinants[k] = a * (e * i - f * h) + b * (f * g - d * i) + c * (d * h - e * g);
    const factor = 1 / determinants[k];
    m0[k] = factor * (e * i - f * h);
    m1[k] = factor * (c * h - b * i);
    m2[k] = factor * (b * f - c * e);
    m3[k] = factor * (f * g - d * i);
    m4[k] = factor * (a * i - c * g);
    m5[k] = factor * (c * d - a * f);
    m6[k] = factor * (d * h - e * g);
    m7[k] = factor * (b * g - a * h);
    m8[k] = factor * (a * e - b * d);
  }
}
