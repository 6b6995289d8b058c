import { withValues } from "../../../linalg/sparse/matrix.js";
import type { OperatorBlocks } from "../../../model/model.js";
import { checkPatternSize } from "../../pattern.js";
import type { Taps } from "../../stations.js";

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
  /** The length of an array of sums: the matrix's entries, the coupling's, and one for the rows that are left out. */
  readonly length: number;
  /** For each link, cell, row and column: where its entry lies among the sums. */
  readonly places: readonly Int32Array[];
  blocks(sums: Float64Array): OperatorBlocks;
}

/** For each row, the links and the places in their test taps at which it occurs. */
function occurrences(links: readonly Link[], rows: number): { starts: Int32Array; link: Int32Array; at: Int32Array } {
  const starts = new Int32Array(rows + 1);
  for (const { test } of links) for (const row of test.dofs) if (row < rows) starts[row + 1]++;
  for (let row = 0; row < rows; row++) starts[row + 1] += starts[row];
  const [next, link, at] = [starts.slice(), new Int32Array(starts[rows]), new Int32Array(starts[rows])];
  for (const [number, { test }] of links.entries()) {
    for (let k = 0; k < test.dofs.length; k++) {
      if (test.dofs[k] >= rows) continue;
      link[next[test.dofs[k]]] = number;
      at[next[test.dofs[k]]++] = k;
    }
  }
  return { starts, link, at };
}

export function jacobianPattern(given: readonly Link[], { rows, free, columns }: Extent): JacobianPattern {
  const twinOf = given.map((own) =>
    given.findIndex(({ test, trial }) => test.dofs === own.test.dofs && trial.dofs === own.trial.dofs),
  );
  const links = given.filter((_, k) => twinOf[k] === k);
  const sizes = links.map(({ test, trial }) => test.dofs.length * trial.width);
  checkPatternSize(0, 4 * sizes.reduce((sum, size) => sum + size, 0));
  const { starts, link, at } = occurrences(links, rows);
  const [marks, found] = [new Int32Array(columns), new Int32Array(columns)];
  let stamp = 0;

  /** Writes the distinct columns of a row to the start of `found`, and counts them. */
  const findColumns = (row: number): number => {
    let count = 0;
    stamp++;
    for (let k = starts[row]; k < starts[row + 1]; k++) {
      const { test, trial } = links[link[k]];
      for (let j = Math.floor(at[k] / test.width) * trial.width, end = j + trial.width; j < end; j++) {
        if (marks[trial.dofs[j]] !== stamp) found[count++] = trial.dofs[j];
        marks[trial.dofs[j]] = stamp;
      }
    }
    return count;
  };

  const [freeStart, heldStart] = [new Int32Array(rows + 1), new Int32Array(rows + 1)];
  for (let row = 0; row < rows; row++) {
    const count = findColumns(row);
    let held = 0;
    for (let k = 0; k < count; k++) if (found[k] >= free) held++;
    freeStart[row + 1] = freeStart[row] + count - held;
    heldStart[row + 1] = heldStart[row] + held;
  }
  const [freeCount, total] = [freeStart[rows], freeStart[rows] + heldStart[rows]];
  const [freeColumns, heldColumns] = [new Int32Array(freeCount), new Int32Array(heldStart[rows])];
  const places = sizes.map((size) => new Int32Array(size).fill(total));
  const placeOf = new Int32Array(columns);
  for (let row = 0, a = 0, b = 0; row < rows; row++) {
    for (const column of found.subarray(0, findColumns(row)).sort()) {
      placeOf[column] = column < free ? a : freeCount + b;
      if (column < free) freeColumns[a++] = column;
      else heldColumns[b++] = column - free;
    }
    for (let k = starts[row]; k < starts[row + 1]; k++) {
      const { test, trial } = links[link[k]];
      const first = Math.floor(at[k] / test.width) * trial.width;
      for (let j = 0; j < trial.width; j++) places[link[k]][at[k] * trial.width + j] = placeOf[trial.dofs[first + j]];
    }
  }
  const matrix = { rows, columns: free, rowStart: freeStart, columnIndex: freeColumns };
  const coupling = { rows, columns: columns - free, rowStart: heldStart, columnIndex: heldColumns };
  return {
    length: total + 1,
    places: twinOf.map((twin) => places[links.indexOf(given[twin])]),
    blocks: (sums) => ({
      matrix: withValues(matrix, sums.subarray(0, freeCount)),
      coupling: withValues(coupling, sums.subarray(freeCount, total)),
    }),
  };
}
