import type { Algebra } from "../../linalg/algebra.js";
import { column, type DenseMatrix, denseMatrix } from "../../linalg/matrix.js";

const GROUP_SIZE = 64;
/** So many states share a product. */
const BATCH = 16;

function span(values: Float64Array, offset: number, members: Int32Array): [low: number, high: number] {
  let [low, high] = [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY];
  for (let i = 0; i < members.length; i++) {
    const value = values[offset + members[i]];
    if (value < low) low = value;
    if (value > high) high = value;
  }
  return [low, high];
}

/** Halves sets of rows until they are small, each time along the column in which a typical state spreads them most. */
function groupsOf({ rows, values }: DenseMatrix, typical: Float64Array): Int32Array[] {
  const groups: Int32Array[] = [];
  const pending = [Int32Array.from({ length: rows }, (_, i) => i)];
  for (let members = pending.pop(); members; members = pending.pop()) {
    if (members.length <= GROUP_SIZE) {
      groups.push(members);
      continue;
    }
    // A sample is enough to choose the cut.
    const sample = Int32Array.from(
      { length: GROUP_SIZE },
      (_, k) => members[Math.floor((k * members.length) / GROUP_SIZE)],
    );
    let cut = { spread: -1, offset: 0, middle: 0 };
    for (const [j, size] of typical.entries()) {
      const [low, high] = span(values, j * rows, sample);
      if ((high - low) * size > cut.spread)
        cut = { spread: (high - low) * size, offset: j * rows, middle: (low + high) / 2 };
    }
    let lower = 0;
    for (let i = 0; i < members.length; i++) {
      const row = members[i];
      if (!(values[cut.offset + row] < cut.middle)) continue;
      members[i] = members[lower];
      members[lower++] = row;
    }
    const at = Math.min(Math.max(lower, members.length >> 3), members.length - (members.length >> 3));
    pending.push(members.subarray(0, at), members.subarray(at));
  }
  return groups;
}

/**
 * Finds the largest entry of rows · state without forming most of them. Like rows are grouped, the box around a group
 * limits its entries, and only the groups whose limit passes the best entry so far are opened.
 */
export class Extremes {
  private readonly width: number;
  /** The rows one after another, group by group. */
  private readonly packed: Float64Array;
  private readonly starts: number[] = [0];
  /** A row for each group: the centre of its box, and then the box's half widths. */
  private readonly boxes: DenseMatrix;
  /** Room for some states, each followed by its absolute values, and for their limits. */
  private readonly batch: DenseMatrix;
  private readonly limits: DenseMatrix;

  /** `states` only guide the grouping. */
  constructor(rows: DenseMatrix, states: DenseMatrix) {
    const width = rows.columns;
    const typical = new Float64Array(width);
    for (const [k, value] of states.values.entries()) typical[k % width] += Math.abs(value);
    const groups = groupsOf(rows, typical);
    this.width = width;
    this.packed = new Float64Array(rows.values.length);
    this.boxes = denseMatrix(groups.length, 2 * width);
    this.batch = denseMatrix(2 * width, BATCH);
    this.limits = denseMatrix(groups.length, BATCH);
    for (const [g, members] of groups.entries()) {
      const start = this.starts[g];
      this.starts.push(start + members.length * width);
      for (let j = 0; j < width; j++) {
        const [low, high] = span(rows.values, j * rows.rows, members);
        this.boxes.values[g + j * groups.length] = (low + high) / 2;
        this.boxes.values[g + (width + j) * groups.length] = (high - low) / 2;
        for (let i = 0; i < members.length; i++)
          this.packed[start + i * width + j] = rows.values[j * rows.rows + members[i]];
      }
    }
  }

  private largestIn(group: number, state: Float64Array): number {
    const { packed, width } = this;
    let largest = Number.NEGATIVE_INFINITY;
    for (let at = this.starts[group], end = this.starts[group + 1]; at < end; at += width) {
      let entry = 0;
      for (let j = 0; j < width; j++) entry += packed[at + j] * state[j];
      if (entry > largest) largest = entry;
    }
    return largest;
  }

  /** The largest entry, given the limit of each group. */
  private search(state: Float64Array, limits: Float64Array): number {
    let likeliest = 0;
    for (let g = 1; g < limits.length; g++) if (limits[g] > limits[likeliest]) likeliest = g;
    let largest = this.largestIn(likeliest, state);
    for (let g = 0; g < limits.length; g++)
      if (limits[g] > largest) largest = Math.max(largest, this.largestIn(g, state));
    return largest;
  }

  /** For each state the largest entry or, with the sign −1, the smallest. */
  of(states: DenseMatrix, sign: number, algebra: Algebra): Float64Array {
    const { width, boxes, batch, limits } = this;
    const extremes = new Float64Array(states.columns);
    for (let first = 0; first < states.columns; first += BATCH) {
      const count = Math.min(BATCH, states.columns - first);
      for (let n = 0; n < count; n++) {
        for (let j = 0; j < width; j++) {
          const entry = sign * states.values[(first + n) * width + j];
          batch.values[2 * n * width + j] = entry;
          batch.values[(2 * n + 1) * width + j] = Math.abs(entry);
        }
      }
      algebra.multiply(
        boxes,
        batch.values.subarray(0, count * batch.rows),
        limits.values.subarray(0, count * limits.rows),
      );
      for (let n = 0; n < count; n++) extremes[first + n] = sign * this.search(column(batch, n), column(limits, n)) + 0;
    }
    return extremes;
  }
}
