import { type Pattern, samePattern } from "./matrix.js";

/** Some entries of a matrix, as a matrix of their own. */
export interface Excerpt {
  readonly pattern: Pattern;
  /** Where each stands among the values of the whole. */
  readonly entries: Int32Array;
}

/** A block row of a matrix in block-triangular form. */
export interface BlockRow {
  /** Ascending. */
  readonly unknowns: Int32Array;
  /** It depends on blocks of lower levels only. */
  readonly level: number;
  /** Diagonal blocks with equal patterns share their index arrays. */
  readonly diagonal: Excerpt;
  /** The rest of its rows, with the columns of the whole. */
  readonly coupling: Excerpt;
}

/** Below this size, or with more blocks than this, the bookkeeping costs more than it saves. */
const FEWEST_UNKNOWNS = 200;
const MOST_BLOCKS = 64;

/** Whether each unknown is coupled both ways with an earlier one, which is quick to see and leaves one block. */
function isChained({ rows, rowStart, columnIndex }: Pattern): boolean {
  for (let row = 1; row < rows; row++) {
    const earlier = columnIndex[rowStart[row]];
    if (rowStart[row] === rowStart[row + 1] || earlier >= row) return false;
    let k = rowStart[earlier + 1] - 1;
    while (k >= rowStart[earlier] && columnIndex[k] > row) k--;
    if (k < rowStart[earlier] || columnIndex[k] !== row) return false;
  }
  return true;
}

/** The strongly connected components (Tarjan, 1972), each numbered after all that it depends on. */
function components({ rows, rowStart, columnIndex }: Pattern): { componentOf: Int32Array; finished: Int32Array } {
  const DONE = 2 ** 31 - 1;
  const [visit, lowest, path, open, componentOf, finished] = Array.from({ length: 6 }, () => new Int32Array(rows));
  const next = rowStart.slice();
  let [visits, depth, opened, count, closed] = [0, 0, 0, 0, 0];
  for (let root = 0; root < rows; root++) {
    if (visit[root] === 0) path[depth++] = root;
    while (depth > 0) {
      const row = path[depth - 1];
      if (visit[row] === 0) {
        visit[row] = lowest[row] = ++visits;
        open[opened++] = row;
      }
      const end = rowStart[row + 1];
      let k = next[row];
      for (; k < end && visit[columnIndex[k]] !== 0; k++) lowest[row] = Math.min(lowest[row], lowest[columnIndex[k]]);
      next[row] = k;
      if (k < end) {
        path[depth++] = columnIndex[k];
        continue;
      }
      depth--;
      if (lowest[row] < visit[row]) continue;
      do {
        const member = open[--opened];
        lowest[member] = DONE;
        componentOf[member] = count;
        finished[closed++] = member;
      } while (open[opened] !== row);
      count++;
    }
  }
  return { componentOf, finished };
}

/** The block of each unknown and the level of each block. The small components of one level make one block. */
function blocksOf(pattern: Pattern): { blockOf: Int32Array; levels: number[] } | undefined {
  const { rows, rowStart, columnIndex } = pattern;
  const { componentOf, finished } = components(pattern);
  const count = componentOf[finished[rows - 1]] + 1;
  if (count === 1) return undefined;
  const [sizes, depths] = [new Int32Array(count), new Int32Array(count)];
  for (const row of finished) {
    const own = componentOf[row];
    sizes[own]++;
    for (let k = rowStart[row]; k < rowStart[row + 1]; k++) {
      const other = componentOf[columnIndex[k]];
      if (other !== own) depths[own] = Math.max(depths[own], depths[other] + 1);
    }
  }
  const levels: number[] = [];
  const ofSmall: number[] = [];
  const numbers = sizes.map((size, component) => {
    const level = depths[component];
    if (size * MOST_BLOCKS >= rows) return levels.push(level) - 1;
    ofSmall[level] ??= levels.push(level) - 1;
    return ofSmall[level];
  });
  if (levels.length === 1 || levels.length > MOST_BLOCKS) return undefined;
  return { blockOf: componentOf.map((component) => numbers[component]), levels };
}

/** The entries of some rows whose columns have a place, from 0 to less than `columns`. */
function excerpt(whole: Pattern, rows: Int32Array, places: Int32Array, columns: number): Excerpt {
  const rowStart = new Int32Array(rows.length + 1);
  for (let i = 0, count = 0; i < rows.length; rowStart[++i] = count) {
    for (let k = whole.rowStart[rows[i]]; k < whole.rowStart[rows[i] + 1]; k++)
      if (places[whole.columnIndex[k]] >= 0) count++;
  }
  const [columnIndex, entries] = [new Int32Array(rowStart[rows.length]), new Int32Array(rowStart[rows.length])];
  for (let i = 0, filled = 0; i < rows.length; i++) {
    for (let k = whole.rowStart[rows[i]]; k < whole.rowStart[rows[i] + 1]; k++) {
      if (places[whole.columnIndex[k]] < 0) continue;
      columnIndex[filled] = places[whole.columnIndex[k]];
      entries[filled++] = k;
    }
  }
  return { pattern: { rows: rows.length, columns, rowStart, columnIndex }, entries };
}

function findBlockRows(pattern: Pattern): BlockRow[] | undefined {
  const found = pattern.rows < FEWEST_UNKNOWNS || isChained(pattern) ? undefined : blocksOf(pattern);
  if (!found) return undefined;
  const { blockOf, levels } = found;
  const all = blockOf.map((_, unknown) => unknown);
  const shapes: Pattern[] = [];
  const blocks = levels.map((level, block): BlockRow => {
    const unknowns = all.filter((unknown) => blockOf[unknown] === block);
    let place = 0;
    const inside = blockOf.map((other) => (other === block ? place++ : -1));
    const outside = blockOf.map((other, unknown) => (other === block ? -1 : unknown));
    const own = excerpt(pattern, unknowns, inside, unknowns.length);
    const shape = shapes.find((other) => samePattern(other, own.pattern));
    if (!shape) shapes.push(own.pattern);
    const diagonal = { pattern: shape ?? own.pattern, entries: own.entries };
    return { unknowns, level, diagonal, coupling: excerpt(pattern, unknowns, outside, pattern.rows) };
  });
  // Unlike blocks that are not coupled cost no more in one factor.
  const pays = shapes.length < blocks.length || levels.some((level) => level > 0);
  return pays ? blocks.sort((a, b) => a.level - b.level) : undefined;
}

const known = new WeakMap<Int32Array, { rowStart: Int32Array; blocks: readonly BlockRow[] | undefined }>();

/** The block rows of a square pattern by ascending level, if it has a block-triangular form that is worth using. */
export function blockRows(pattern: Pattern): readonly BlockRow[] | undefined {
  const { rowStart, columnIndex } = pattern;
  if (known.get(columnIndex)?.rowStart !== rowStart)
    known.set(columnIndex, { rowStart, blocks: findBlockRows(pattern) });
  return known.get(columnIndex)?.blocks;
}
