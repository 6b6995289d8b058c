import type { SparseMatrix } from "../../linalg/matrix.js";
import { sparseTranspose } from "../../linalg/sparse/matrix.js";
import { bandMatrix, derivativesAt, firstFunctionAt, functionCount, type SplineBasis } from "./basis.js";

// A tensor is a flat array whose first index runs fastest.

export const product = (numbers: readonly number[]): number => numbers.reduce((a, b) => a * b, 1);

export function multiIndex(index: number, sizes: readonly number[]): number[] {
  let rest = index;
  return sizes.map((size) => {
    const digit = rest % size;
    rest = (rest - digit) / size;
    return digit;
  });
}

export function flatIndex(indices: readonly number[], sizes: readonly number[]): number {
  return indices.reduceRight((rest, digit, axis) => rest * sizes[axis] + digit, 0);
}

/** The flat indices of a box within a tensor. */
export function boxIndices(sizes: readonly number[], starts: readonly number[], counts: readonly number[]): Int32Array {
  const [nx, ny = 1, nz = 1] = counts;
  const [row, rows = 1] = sizes;
  const origin = flatIndex(starts, sizes);
  const indices = new Int32Array(nx * ny * nz);
  for (let k = 0, n = 0; k < nz; k++) {
    for (let j = 0; j < ny; j++) for (let i = 0; i < nx; i++) indices[n++] = origin + i + row * (j + rows * k);
  }
  return indices;
}

/** The flat indices on a side of a tensor. Side 2a is at the low end of axis a, and side 2a + 1 at the high end. */
export function sideIndices(sizes: readonly number[], side: number): Int32Array {
  const starts = sizes.map((size, axis) => (side === 2 * axis + 1 ? size - 1 : 0));
  return boxIndices(sizes, starts, sizes.with(side >> 1, 1));
}

export function gather(values: Float64Array, indices: Int32Array): Float64Array {
  const chosen = new Float64Array(indices.length);
  for (let k = 0; k < indices.length; k++) chosen[k] = values[indices[k]];
  return chosen;
}

// Both kernels do four things at a time, which saves most of the loads of the matrix or of the sums.

function addAlongFirst(matrix: SparseMatrix, tensor: Float64Array, sums: Float64Array): void {
  const { rows, columns, rowStart, columnIndex, values } = matrix;
  let from = 0;
  let to = 0;
  for (; from + 4 * columns <= tensor.length; from += 4 * columns, to += 4 * rows) {
    for (let row = 0, k = 0; row < rows; row++) {
      let a = 0;
      let b = 0;
      let c = 0;
      let d = 0;
      for (const end = rowStart[row + 1]; k < end; k++) {
        const value = values[k];
        const at = from + columnIndex[k];
        a += value * tensor[at];
        b += value * tensor[at + columns];
        c += value * tensor[at + 2 * columns];
        d += value * tensor[at + 3 * columns];
      }
      sums[to + row] += a;
      sums[to + row + rows] += b;
      sums[to + row + 2 * rows] += c;
      sums[to + row + 3 * rows] += d;
    }
  }
  if (from < tensor.length) addAlongAny(matrix, tensor.subarray(from), 1, sums.subarray(to));
}

function addAlongAny(matrix: SparseMatrix, tensor: Float64Array, stride: number, sums: Float64Array): void {
  const { rows, columns, rowStart, columnIndex, values } = matrix;
  for (let from = 0, to = 0; from < tensor.length; from += columns * stride) {
    for (let row = 0, k = 0; row < rows; row++, to += stride) {
      const end = rowStart[row + 1];
      for (; k + 4 <= end; k += 4) {
        const a = values[k];
        const b = values[k + 1];
        const c = values[k + 2];
        const d = values[k + 3];
        const ofA = from + columnIndex[k] * stride;
        const ofB = from + columnIndex[k + 1] * stride;
        const ofC = from + columnIndex[k + 2] * stride;
        const ofD = from + columnIndex[k + 3] * stride;
        for (let i = 0; i < stride; i++) {
          sums[to + i] += a * tensor[ofA + i] + b * tensor[ofB + i] + c * tensor[ofC + i] + d * tensor[ofD + i];
        }
      }
      for (; k < end; k++) {
        const value = values[k];
        const start = from + columnIndex[k] * stride;
        for (let i = 0; i < stride; i++) sums[to + i] += value * tensor[start + i];
      }
    }
  }
}

/** Applies a matrix to the index of a tensor that has the given stride, and adds the result to `sums`. */
export function addAlong(
  matrix: SparseMatrix,
  tensor: Float64Array,
  stride: number,
  sums: Float64Array = new Float64Array((tensor.length / matrix.columns) * matrix.rows),
): Float64Array {
  if (stride === 1) addAlongFirst(matrix, tensor, sums);
  else addAlongAny(matrix, tensor, stride, sums);
  return sums;
}

/** The Kronecker product of a matrix for each index, applied one index at a time. */
export function applyEach(matrices: readonly SparseMatrix[], tensor: Float64Array): Float64Array {
  const rows = matrices.map((matrix) => matrix.rows);
  return matrices.reduce((partial, matrix, axis) => addAlong(matrix, partial, product(rows.slice(0, axis))), tensor);
}

/** Ascending parameters along one axis. `within` lies inside the span that each belongs to, which matters on a knot. */
export interface Stations {
  readonly at: Float64Array;
  readonly within: Float64Array;
}

/** The same fractions of each span between some breaks. */
export function stationsOn(breaks: Float64Array, fractions: ArrayLike<number>): Stations {
  const at = new Float64Array((breaks.length - 1) * fractions.length);
  const within = new Float64Array(at.length);
  for (let span = 0, k = 0; span < breaks.length - 1; span++) {
    const [low, high] = [breaks[span], breaks[span + 1]];
    for (let i = 0; i < fractions.length; i++, k++) {
      at[k] = fractions[i] === 1 ? high : low + (high - low) * fractions[i];
      within[k] = (low + high) / 2;
    }
  }
  return { at, within };
}

/** The breaks themselves, with `parts − 1` evenly spaced stations between each two. */
export function latticeOn(breaks: Float64Array, parts: number): Stations {
  const { at, within } = stationsOn(
    breaks,
    Array.from({ length: parts }, (_, k) => k / parts),
  );
  return {
    at: Float64Array.from([...at, breaks[breaks.length - 1]]),
    within: Float64Array.from([...within, within[within.length - 1]]),
  };
}

export const stationAt = (x: number): Stations => ({ at: Float64Array.of(x), within: Float64Array.of(x) });

/** The order of a partial derivative along each axis. */
export type Orders = readonly number[];

/** Products of B-splines at a grid of stations. Only those that live there are kept, numbered from 0. */
export class TensorBasis {
  /** The number of each kept function among all products. */
  readonly functions: Int32Array;
  /** How many are kept along each axis. */
  readonly counts: readonly number[];
  private readonly firsts: readonly Int32Array[];
  private readonly tables: SparseMatrix[][];
  private readonly transposes: SparseMatrix[][];

  constructor(
    private readonly bases: readonly SplineBasis[],
    private readonly stations: readonly Stations[],
  ) {
    this.firsts = bases.map((basis, axis) => Int32Array.from(stations[axis].within, (x) => firstFunctionAt(basis, x)));
    this.counts = this.firsts.map((firsts, axis) => firsts[firsts.length - 1] - firsts[0] + bases[axis].degree + 1);
    const starts = this.firsts.map(([first]) => first);
    this.functions = boxIndices(bases.map(functionCount), starts, this.counts);
    this.tables = bases.map(() => []);
    this.transposes = bases.map(() => []);
  }

  /** A derivative of the functions along one axis, with a row for each station. */
  table(axis: number, order: number): SparseMatrix {
    const firsts = this.firsts[axis];
    this.tables[axis][order] ??= bandMatrix(
      this.counts[axis],
      firsts.map((first) => first - firsts[0]),
      Array.from(this.stations[axis].at, (x, q) => derivativesAt(this.bases[axis], firsts[q], x, order)),
    );
    return this.tables[axis][order];
  }

  /** As `table`, with a row for each function. */
  transpose(axis: number, order: number): SparseMatrix {
    this.transposes[axis][order] ??= sparseTranspose(this.table(axis, order));
    return this.transposes[axis][order];
  }

  /** A derivative of the spline with these coefficients, at every station. */
  evaluate(coefficients: Float64Array, orders: Orders): Float64Array {
    return applyEach(
      orders.map((order, axis) => this.table(axis, order)),
      coefficients,
    );
  }

  /** For each function, the sum over the stations of its derivative times the values. */
  moments(values: Float64Array, orders: Orders): Float64Array {
    return applyEach(
      orders.map((order, axis) => this.transpose(axis, order)),
      values,
    );
  }
}
