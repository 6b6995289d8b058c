import type { Pattern } from "./matrix.js";

/** Rough times of the direct method, in products with the matrix. */
export interface DirectCosts {
  readonly factorization: number;
  readonly solve: number;
}

/** Breadth-first search: the unknowns in the order reached, and the distance of each. */
function search({ rows, rowStart, columnIndex }: Pattern, root: number): { order: Int32Array; level: Int32Array } {
  const order = new Int32Array(rows);
  const level = new Int32Array(rows);
  let count = 0;
  for (let next = 0, unreached = 0; next < rows; next++) {
    if (next === count) {
      while (level[unreached] > 0) unreached++;
      order[count++] = next === 0 ? root : unreached;
      level[order[next]] = next === 0 ? 1 : level[order[next - 1]] + 2;
    }
    const row = order[next];
    for (let k = rowStart[row], end = rowStart[row + 1]; k < end; k++) {
      const column = columnIndex[k];
      if (level[column] > 0) continue;
      level[column] = level[row] + 1;
      order[count++] = column;
    }
  }
  return { order, level };
}

/** The size of a set of unknowns that cuts the graph in half: the middle level of a search from one of its ends. */
function separatorSize(pattern: Pattern): number {
  const { rows, rowStart, columnIndex } = pattern;
  const { order, level } = search(pattern, search(pattern, 0).order[rows - 1]);
  const middle = level[order[rows >> 1]];
  let size = 0;
  for (let row = 0; row < rows; row++) {
    if (level[row] !== middle) continue;
    if (columnIndex.subarray(rowStart[row], rowStart[row + 1]).some((column) => level[column] > middle)) size++;
  }
  // A level is curved, and so larger than the best cut.
  return size / 1.5;
}

/**
 * Foresees the factor without an analysis. Nested dissection of a cube whose middle plane has s unknowns takes about
 * 10 s³ operations and leaves 8 s² entries, and memory delivers a byte in the time of two operations.
 */
export function directCosts(pattern: Pattern): DirectCosts {
  const separator = separatorSize(pattern);
  const productBytes = 12 * pattern.columnIndex.length + 60 * pattern.rows;
  const factorBytes = 8 * (8 * separator ** 2 + 30 * pattern.rows);
  return {
    factorization: (5 * separator ** 3 + 30 * factorBytes) / productBytes,
    solve: (2 * factorBytes) / productBytes,
  };
}

/** Setting up and the first solve take some 250 products, and a solve that starts from earlier ones some 25. */
export function iterationPays({ factorization, solve }: DirectCosts, solves: number): boolean {
  return 250 + 25 * solves < factorization + solve * solves;
}
