import { totalmem } from "node:os";
import type { SparseMatrix } from "../linalg/matrix.js";
import { InputError } from "../support/errors.js";

/** The degrees of freedom of some cells, `width` for each. */
export interface CellDofs {
  readonly width: number;
  readonly dofs: Int32Array;
}

type Offsets = Uint8Array | Uint16Array | Int32Array;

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

/** A block with its table turned round: degree of freedom k stands at `places[start[k]]` up to `start[k + 1]`. */
interface Incidence extends CellDofs {
  readonly start: Int32Array;
  readonly places: Int32Array;
}

function accumulate(counts: Int32Array): void {
  for (let k = 1; k < counts.length; k++) counts[k] += counts[k - 1];
}

function countUses(dofs: Int32Array, uses: Int32Array): void {
  for (let place = 0; place < dofs.length; place++) uses[dofs[place]]++;
}

function listPlaces(dofs: Int32Array, ends: Int32Array, places: Int32Array): void {
  for (let place = dofs.length - 1; place >= 0; place--) places[--ends[dofs[place]]] = place;
}

function incidence(size: number, { width, dofs }: CellDofs): Incidence {
  const start = new Int32Array(size + 1);
  const places = new Int32Array(dofs.length);
  countUses(dofs, start);
  accumulate(start);
  listPlaces(dofs, start, places);
  return { width, dofs, start, places };
}

/** Counts the neighbours of `row` in a block that are not yet marked as its own. */
function countRow({ width, dofs, start, places }: Incidence, row: number, marks: Int32Array): number {
  let count = 0;
  for (let k = start[row], end = start[row + 1]; k < end; k++) {
    const first = places[k] - (places[k] % width);
    for (let place = first; place < first + width; place++) {
      const other = dofs[place];
      if (marks[other] !== row) count++;
      marks[other] = row;
    }
  }
  return count;
}

function countRows(blocks: readonly Incidence[], marks: Int32Array, rowStart: Int32Array): void {
  for (let row = 0; row < marks.length; row++) {
    for (let b = 0; b < blocks.length; b++) rowStart[row + 1] += countRow(blocks[b], row, marks);
  }
}

/** Appends `column` to the rows of its neighbours. As the pattern is symmetric, rows come out sorted with no sort. */
function fillColumn(
  { width, dofs, start, places }: Incidence,
  column: number,
  marks: Int32Array,
  last: Int32Array,
  { rowStart, columnIndex }: Pattern,
  offsets: Offsets,
): void {
  for (let k = start[column], end = start[column + 1]; k < end; k++) {
    const j = places[k] % width;
    const first = places[k] - j;
    for (let place = first; place < first + width; place++) {
      const row = dofs[place];
      if (marks[row] !== column) {
        marks[row] = column;
        columnIndex[rowStart[row] + ++last[row]] = column;
      }
      offsets[place * width + j] = last[row];
    }
  }
}

function fillColumns(blocks: readonly Incidence[], marks: Int32Array, last: Int32Array, pattern: Pattern): void {
  for (let column = 0; column < marks.length; column++) {
    for (let b = 0; b < blocks.length; b++) fillColumn(blocks[b], column, marks, last, pattern, pattern.offsets[b]);
  }
}

function measureRows(lengths: Int32Array): [total: number, longest: number] {
  const measures: [number, number] = [0, 0];
  for (let row = 0; row < lengths.length; row++) {
    measures[0] += lengths[row];
    if (lengths[row] > measures[1]) measures[1] = lengths[row];
  }
  return measures;
}

export function buildPattern(size: number, cells: readonly CellDofs[]): Pattern {
  const blocks = cells.map((block) => incidence(size, block));
  const marks = new Int32Array(size).fill(-1);
  const rowStart = new Int32Array(size + 1);
  countRows(blocks, marks, rowStart);
  const [nonzeros, longest] = measureRows(rowStart);
  const cellEntries = cells.reduce((sum, { width, dofs }) => sum + width * dofs.length, 0);
  checkPatternSize(nonzeros, cellEntries);
  accumulate(rowStart);
  const Narrowest = longest <= 2 ** 8 ? Uint8Array : longest <= 2 ** 16 ? Uint16Array : Int32Array;
  const offsets = cells.map(({ width, dofs }) => new Narrowest(width * dofs.length));
  const pattern = { rowStart, columnIndex: new Int32Array(nonzeros), offsets };
  fillColumns(blocks, marks.fill(-1), new Int32Array(size).fill(-1), pattern);
  return pattern;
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
  { width, dofs }: CellDofs,
  offsets: Offsets,
  { cells, places, stride, layout, values }: LocalArrays,
): void {
  for (let c = 0; c < cells.length; c++) {
    const first = cells[c] * width;
    const entries = first * width;
    const start = places[c] * stride;
    for (let i = 0, k = 0; i < width; i++) {
      const row = rowStart[dofs[first + i]];
      for (const end = k + width; k < end; k++) sums[row + offsets[entries + k]] += values[start + layout[k]];
    }
  }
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
