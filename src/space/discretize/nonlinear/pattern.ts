import { type Pattern, withValues } from "../../../linalg/sparse/matrix.js";
import type { OperatorBlocks } from "../../../model/model.js";
import { checkPatternSize } from "../../pattern.js";
import type { Taps } from "../../stations.js";
import { groupBy } from "../setting.js";

/** Within each cell, every row of `test` is coupled to every column of `trial`. */
export interface Link {
  readonly test: Taps;
  readonly trial: Taps;
}

/** The rows, the free columns and all columns of a Jacobian. */
export interface Extent {
  readonly rows: number;
  readonly free: number;
  readonly columns: number;
}

export interface JacobianPattern {
  /** The length of an array of sums: one for the rows that are left out, the matrix's entries, and the coupling's. */
  readonly length: number;
  /** For each link, cell, row and column: where its entry lies among the sums. */
  readonly places: readonly Int32Array[];
  blocks(sums: Float64Array): OperatorBlocks;
}

/** The links that share their rows, and where each row occurs in `test.dofs`: at `at[starts[row]]` and after. */
interface Bundle {
  readonly starts: Int32Array;
  readonly at: Int32Array;
  readonly width: number;
  readonly members: readonly { readonly width: number; readonly dofs: Int32Array; readonly places: Int32Array }[];
}

function occurrences(dofs: Int32Array, rows: number): Pick<Bundle, "starts" | "at"> {
  const starts = new Int32Array(rows + 1);
  for (let k = 0; k < dofs.length; k++) if (dofs[k] < rows) starts[dofs[k] + 1]++;
  for (let row = 0; row < rows; row++) starts[row + 1] += starts[row];
  const next = starts.slice();
  const at = new Int32Array(starts[rows]);
  for (let k = 0; k < dofs.length; k++) if (dofs[k] < rows) at[next[dofs[k]]++] = k;
  return { starts, at };
}

/** Adds a row's new columns to the `count` in `found`, and counts them all. `marks` holds the last row + 1 of each. */
function findColumns(bundle: Bundle, row: number, marks: Int32Array, found: Int32Array, count: number): number {
  const { starts, at, members } = bundle;
  let total = count;
  for (let m = 0; m < members.length; m++) {
    const { width, dofs } = members[m];
    for (let k = starts[row], last = starts[row + 1]; k < last; k++) {
      for (let j = ((at[k] / bundle.width) | 0) * width, end = j + width; j < end; j++) {
        const column = dofs[j];
        if (marks[column] === row + 1) continue;
        marks[column] = row + 1;
        found[total++] = column;
      }
    }
  }
  return total;
}

function writePlaces(bundle: Bundle, row: number, placeOf: Int32Array): void {
  const { starts, at, members } = bundle;
  for (let m = 0; m < members.length; m++) {
    const { width, dofs, places } = members[m];
    for (let k = starts[row], last = starts[row + 1]; k < last; k++) {
      const from = ((at[k] / bundle.width) | 0) * width;
      const to = at[k] * width;
      for (let j = 0; j < width; j++) places[to + j] = placeOf[dofs[from + j]];
    }
  }
}

/** Up to this length, insertion is quicker than a call to the library. */
const SHORT_ROW = 48;

function sortFirst(values: Int32Array, count: number): void {
  if (count > SHORT_ROW) return void values.subarray(0, count).sort();
  for (let i = 1; i < count; i++) {
    const value = values[i];
    let j = i;
    for (; j > 0 && values[j - 1] > value; j--) values[j] = values[j - 1];
    values[j] = value;
  }
}

/** One pass over the rows. The coupling's places are negative, since the matrix's count is known only at the end. */
function fillRows(bundles: readonly Bundle[], { rows, free, columns }: Extent, most: number): [Pattern, Pattern] {
  const [marks, found, placeOf] = [new Int32Array(columns), new Int32Array(columns), new Int32Array(columns)];
  const [freeStart, heldStart] = [new Int32Array(rows + 1), new Int32Array(rows + 1)];
  const freeColumns = new Int32Array(most);
  const heldColumns: number[] = [];
  for (let row = 0, freeCount = 0; row < rows; row++) {
    let count = 0;
    for (let b = 0; b < bundles.length; b++) count = findColumns(bundles[b], row, marks, found, count);
    sortFirst(found, count);
    for (let k = 0; k < count; k++) {
      const column = found[k];
      if (column < free) freeColumns[freeCount++] = column;
      placeOf[column] = column < free ? freeCount : -heldColumns.push(column - free);
    }
    for (let b = 0; b < bundles.length; b++) writePlaces(bundles[b], row, placeOf);
    freeStart[row + 1] = freeCount;
    heldStart[row + 1] = heldColumns.length;
  }
  return [
    { rows, columns: free, rowStart: freeStart, columnIndex: freeColumns.slice(0, freeStart[rows]) },
    { rows, columns: columns - free, rowStart: heldStart, columnIndex: Int32Array.from(heldColumns) },
  ];
}

function placeCouplingAfter(freeCount: number, places: Int32Array): void {
  for (let k = 0; k < places.length; k++) if (places[k] < 0) places[k] = freeCount - places[k];
}

export function jacobianPattern(given: readonly Link[], extent: Extent): JacobianPattern {
  const twinOf = given.map((own) =>
    given.findIndex(({ test, trial }) => test.dofs === own.test.dofs && trial.dofs === own.trial.dofs),
  );
  const distinct = given.filter((_, k) => twinOf[k] === k);
  const sizeOf = ({ test, trial }: Link): number => test.dofs.length * trial.width;
  const most = distinct.reduce((sum, link) => sum + sizeOf(link), 0);
  checkPatternSize(0, 4 * most);
  const links = distinct.map((link) => ({ ...link, places: new Int32Array(sizeOf(link)) }));
  const bundles = groupBy(links, ({ test }) => test.dofs).map((group): Bundle => {
    const [{ test }] = group;
    const { starts, at } = occurrences(test.dofs, extent.rows);
    const members = group.map(({ trial: { width, dofs }, places }) => ({ width, dofs, places }));
    return { starts, at, width: test.width, members };
  });
  const [matrix, coupling] = fillRows(bundles, extent, most);
  const freeCount = matrix.columnIndex.length;
  for (const { places } of links) placeCouplingAfter(freeCount, places);
  return {
    length: 1 + freeCount + coupling.columnIndex.length,
    places: twinOf.map((twin) => links[distinct.indexOf(given[twin])].places),
    blocks: (sums) => ({
      matrix: withValues(matrix, sums.subarray(1, 1 + freeCount)),
      coupling: withValues(coupling, sums.subarray(1 + freeCount)),
    }),
  };
}
