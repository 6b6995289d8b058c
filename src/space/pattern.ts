import { totalmem } from "node:os";
import { addon, callNative } from "../linalg/addon.js";
import type { SparseMatrix } from "../linalg/matrix.js";
import { InputError } from "../support/errors.js";

/** The degrees of freedom of some cells, `width` for each. */
export interface CellDofs {
  readonly width: number;
  readonly dofs: Int32Array;
}

type Offsets = Uint8Array | Int32Array;

/** The sparsity pattern that couples all degrees of freedom of each cell. */
export interface Pattern {
  readonly rowStart: Int32Array;
  readonly columnIndex: Int32Array;
  /** For each block, cell and entry (i, j) of the cell's matrix, by rows: how far into its row the entry lies. */
  readonly offsets: readonly Offsets[];
}

const MAX_INDEX = 2 ** 31 - 1;

/** Refuses a pattern that cannot be indexed, or cannot be held with two matrices on it: no problem needs less. */
export function checkPatternSize(
  nonzeros: number,
  cellEntries: number,
  memory: number = Math.min(totalmem(), process.constrainedMemory() || Number.POSITIVE_INFINITY),
): void {
  const size = `a matrix of this space would have about ${nonzeros.toPrecision(2)} entries`;
  const hint = "Use fewer cells, less refinement or a lower degree.";
  if (Math.max(nonzeros, cellEntries) > MAX_INDEX) {
    const limit = `32-bit indices reach ${MAX_INDEX.toPrecision(2)}`;
    throw new InputError(`${size}, summed from ${cellEntries.toPrecision(2)}, and ${limit}`, { hint });
  }
  const bytes = 20 * nonzeros + cellEntries;
  if (bytes > memory) {
    const [needed, present] = [bytes, memory].map((amount) => `${(amount / 1e9).toPrecision(3)} GB`);
    throw new InputError(`${size}: assembly needs at least ${needed} of memory, and there are ${present}`, { hint });
  }
}

interface Exports {
  buildPattern(
    size: number,
    blocks: readonly CellDofs[],
    allocate: (nonzeros: number, longestRow: number) => Pattern,
  ): Pattern;
  addMatrices(
    rowStart: Int32Array,
    sums: Float64Array,
    block: CellDofs,
    offsets: Offsets,
    cells: Int32Array,
    places: Int32Array,
    stride: number,
    layout: Int32Array,
    values: Float64Array,
  ): void;
}

export function buildPattern(size: number, blocks: readonly CellDofs[]): Pattern {
  const cellEntries = blocks.map(({ width, dofs }) => width * dofs.length);
  const allocate = (nonzeros: number, longestRow: number): Pattern => {
    checkPatternSize(
      nonzeros,
      cellEntries.reduce((sum, count) => sum + count),
    );
    const offsets = cellEntries.map((count) => (longestRow <= 256 ? new Uint8Array(count) : new Int32Array(count)));
    return { rowStart: new Int32Array(size + 1), columnIndex: new Int32Array(nonzeros), offsets };
  };
  return callNative(() => addon<Exports>().buildPattern(size, blocks, allocate));
}

export function zeroMatrix({ rowStart, columnIndex }: Pattern): SparseMatrix {
  const size = rowStart.length - 1;
  const values = new Float64Array(columnIndex.length);
  return { kind: "sparse", rows: size, columns: size, rowStart, columnIndex, values };
}

/** Matrices or vectors of some cells of a block: entry k of `cells[c]` is `values[places[c] * stride + layout[k]]`. */
export interface LocalArrays {
  readonly cells: Int32Array;
  readonly places: Int32Array;
  readonly stride: number;
  readonly layout: Int32Array;
  readonly values: Float64Array;
}

export function addMatrices(
  { rowStart, values: sums }: SparseMatrix,
  block: CellDofs,
  offsets: Offsets,
  { cells, places, stride, layout, values }: LocalArrays,
): void {
  callNative(() => addon<Exports>().addMatrices(rowStart, sums, block, offsets, cells, places, stride, layout, values));
}

export function addVectors(
  sums: Float64Array,
  { width, dofs }: CellDofs,
  { cells, places, stride, layout, values }: LocalArrays,
): void {
  for (let c = 0; c < cells.length; c++) {
    const first = cells[c] * width;
    const start = places[c] * stride;
    for (let i = 0; i < width; i++) sums[dofs[first + i]] += values[start + layout[i]];
  }
}
