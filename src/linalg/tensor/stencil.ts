// Recognises a sparse matrix as one stencil on a whole grid, mirrored at insulated sides and wrapped at periodic ones.
// The positions and a few rows only suggest what the stencil is. Every row is then checked against it.
import type { DenseMatrix, SparseMatrix } from "../matrix.js";
import { type Shape, sizeOf, strideOf } from "./axes.js";

/** Beyond a held end the values are zero. The row at an insulated end is that of half a cell. */
export type End = "held" | "insulated" | "periodic";

export interface GridAxis {
  readonly count: number;
  readonly ends: readonly [low: End, high: End];
}

/** A stencil of up to three points along each axis that is its own mirror image along each. */
export interface GridStencil {
  readonly axes: readonly GridAxis[];
  /** The entry for a neighbour, where bit a of the index says that it lies one step off along axis a. */
  readonly entries: Float64Array;
  /** The sum of a whole row. The smooth modes depend on it, and it is much smaller than the entries. */
  readonly rowSum: number;
  /** How much of that sum may be rounding. */
  readonly noise: number;
}

const FEWEST_LINES = 5;
const ROUNDING = 8 * Number.EPSILON;

/** The shape that the unknowns would have as a whole grid with x fastest, if their number allows it. */
export function shapeFrom({ rows: dimension, columns: size, values }: DenseMatrix): Shape | undefined {
  const shape: number[] = [];
  for (let axis = 0, stride = 1; axis < dimension; stride *= shape[axis++]) {
    const at = (line: number): number => values[line * stride * dimension + axis];
    let count = 1;
    while (count * stride < size && at(count) > at(count - 1)) count++;
    if (count < FEWEST_LINES) return undefined;
    shape.push(count);
  }
  return sizeOf(shape) === size ? shape : undefined;
}

function entryAt({ rowStart, columnIndex, values }: SparseMatrix, row: number, column: number): number {
  for (let k = rowStart[row]; k < rowStart[row + 1]; k++) if (columnIndex[k] === column) return values[k];
  return 0;
}

/** Reads the stencil from the middle row, and each end from the row that lies level with it. */
function guess(matrix: SparseMatrix, shape: Shape): GridStencil {
  const strides = shape.map((_, axis) => strideOf(shape, axis));
  const middle = shape.reduce((node, count, axis) => node + (count >> 1) * strides[axis], 0);
  const offset = (bits: number): number =>
    strides.reduce((sum, stride, axis) => sum + ((bits >> axis) & 1) * stride, 0);
  const entries = new Float64Array(2 ** shape.length).map((_, bits) => entryAt(matrix, middle, middle + offset(bits)));
  const axes = shape.map((count, axis): GridAxis => {
    const [low, high] = [0, count - 1].map((line) => middle + (line - (count >> 1)) * strides[axis]);
    const wraps = entries.some((_, bits) => entryAt(matrix, low, high + offset(bits & ~(1 << axis))) !== 0);
    const endAt = (node: number): End =>
      wraps ? "periodic" : entryAt(matrix, node, node) / entries[0] < 0.75 ? "insulated" : "held";
    return { count, ends: [endAt(low), endAt(high)] };
  });
  const row = matrix.values.subarray(matrix.rowStart[middle], matrix.rowStart[middle + 1]);
  return {
    axes,
    entries,
    rowSum: row.reduce((sum, value) => sum + value, 0),
    noise: ROUNDING * row.reduce((sum, value) => sum + Math.abs(value), 0),
  };
}

/** What the rows of one kind hold: those inside, or those at the same ends. */
interface ExpectedRow {
  /** Of the columns from the row, ascending. */
  readonly offsets: Int32Array;
  readonly values: Float64Array;
  readonly sum: number;
  /** Whether a neighbour is missing, so that the sum is no more accurate than the entries. */
  readonly isCut: boolean;
}

/** The row of the node on the given line along each axis. */
function expectedRow({ axes, entries, rowSum }: GridStencil, lines: readonly number[]): ExpectedRow {
  let taps = [{ offset: 0, bits: 0, share: 1 }];
  let [stride, volume, isCut] = [1, 1, false];
  for (const [axis, { count, ends }] of axes.entries()) {
    const line = lines[axis];
    const end = line === 0 ? ends[0] : line === count - 1 ? ends[1] : undefined;
    const own = end === "insulated" ? 0.5 : 1;
    const steps = [-1, 0, 1]
      .map((step) => (end === "periodic" ? ((line + step + count) % count) - line : step))
      .filter((step) => line + step >= 0 && line + step < count);
    taps = steps.flatMap((step) =>
      taps.map(({ offset, bits, share }) =>
        step === 0
          ? { offset, bits, share: own * share }
          : { offset: offset + step * stride, bits: bits | (1 << axis), share },
      ),
    );
    [stride, volume, isCut] = [stride * count, volume * own, isCut || end === "held"];
  }
  taps = taps.filter(({ bits }) => entries[bits] !== 0).sort((a, b) => a.offset - b.offset);
  return {
    offsets: Int32Array.from(taps, ({ offset }) => offset),
    values: Float64Array.from(taps, ({ bits, share }) => share * entries[bits]),
    sum: volume * rowSum,
    isCut,
  };
}

function fits(matrix: SparseMatrix, row: number, expected: ExpectedRow, tolerance: number, inSum: number): boolean {
  const { rowStart, columnIndex, values } = matrix;
  const { offsets } = expected;
  let [next, sum] = [0, 0];
  for (let k = rowStart[row], end = rowStart[row + 1]; k < end; k++) {
    const offset = columnIndex[k] - row;
    for (; next < offsets.length && offsets[next] < offset; next++) {
      if (Math.abs(expected.values[next]) > tolerance) return false;
    }
    const wanted = next < offsets.length && offsets[next] === offset ? expected.values[next++] : 0;
    if (!(Math.abs(values[k] - wanted) <= tolerance)) return false;
    sum += values[k];
  }
  for (; next < offsets.length; next++) if (Math.abs(expected.values[next]) > tolerance) return false;
  return expected.isCut || Math.abs(sum - expected.sum) <= inSum;
}

/** Stops at the first row that differs. */
function matches(matrix: SparseMatrix, stencil: GridStencil): boolean {
  const [nx, ny = 1, nz = 1] = stencil.axes.map(({ count }) => count);
  // The spacings of an even grid are differences of coordinates, whose rounding grows with their number.
  const lines = Math.max(nx, ny, nz);
  const tolerance = lines * stencil.noise;
  // In the sum of a row that rounding cancels, but for the share of the mass.
  const inSum = stencil.noise + lines * ROUNDING * Math.abs(stencil.rowSum);
  const known: ExpectedRow[] = [];
  const kindOf = (line: number, count: number): number => (line === 0 ? 0 : line < count - 1 ? 1 : 2);
  for (let k = 0, row = 0; k < nz; k++) {
    for (let j = 0; j < ny; j++) {
      for (let i = 0, across = 3 * kindOf(j, ny) + 9 * kindOf(k, nz); i < nx; i++, row++) {
        const kind = across + kindOf(i, nx);
        known[kind] ??= expectedRow(stencil, [i, j, k]);
        if (!fits(matrix, row, known[kind], tolerance, inSum)) return false;
      }
    }
  }
  return true;
}

/** The stencil that a matrix repeats over a grid of this shape, up to rounding, if there is one. */
export function stencilOf(matrix: SparseMatrix, shape: Shape): GridStencil | undefined {
  const stencil = guess(matrix, shape);
  return stencil.entries[0] !== 0 && Number.isFinite(stencil.noise) && matches(matrix, stencil) ? stencil : undefined;
}
