const LEAF_SIZE = 8;

interface Branch {
  readonly box: number[];
  readonly start: number;
  readonly end: number;
  readonly halves: Branch[];
}

/** Whether box `i` holds the point. A box is a low and a high end for each axis in turn. */
export function boxHolds(boxes: ArrayLike<number>, i: number, point: readonly number[]): boolean {
  for (let axis = 0, k = 2 * point.length * i; axis < point.length; axis++, k += 2) {
    if (point[axis] < boxes[k] || point[axis] > boxes[k + 1]) return false;
  }
  return true;
}

/** Indexes boxes by repeated halving. The result lists the boxes that hold a point, in ascending order. */
export function boxTree(boxes: Float64Array, dimension: number): (point: readonly number[]) => number[] {
  const width = 2 * dimension;
  const items = new Int32Array(boxes.length / width).map((_, i) => i);
  const middle = (item: number, axis: number): number =>
    boxes[item * width + 2 * axis] + boxes[item * width + 2 * axis + 1];

  /** Reorders the items about the middle of the axis along which they spread most; returns where the upper part starts. */
  const halve = (start: number, end: number): number => {
    let axis = 0;
    let spread = 0;
    let cut = 0;
    const step = Math.ceil((end - start) / 32);
    for (let a = 0; a < dimension; a++) {
      let low = Infinity;
      let high = -Infinity;
      for (let k = start; k < end; k += step) {
        low = Math.min(low, middle(items[k], a));
        high = Math.max(high, middle(items[k], a));
      }
      if (high - low > spread) [axis, spread, cut] = [a, high - low, (low + high) / 2];
    }
    let upper = start;
    for (let k = start; k < end; k++) {
      const item = items[k];
      if (middle(item, axis) >= cut) continue;
      items[k] = items[upper];
      items[upper++] = item;
    }
    return upper > start && upper < end ? upper : (start + end) >> 1;
  };

  const build = (start: number, end: number): Branch => {
    const upper = end - start > LEAF_SIZE ? halve(start, end) : start;
    const halves = upper > start ? [build(start, upper), build(upper, end)] : [];
    const box: number[] = [];
    for (let i = 0; i < width; i++) {
      const outer = i % 2 ? Math.max : Math.min;
      let bound = i % 2 ? -Infinity : Infinity;
      for (const half of halves) bound = outer(bound, half.box[i]);
      if (halves.length === 0) for (let k = start; k < end; k++) bound = outer(bound, boxes[items[k] * width + i]);
      box.push(bound);
    }
    return { box, start, end, halves };
  };

  const root = build(0, items.length);
  return (point) => {
    const found: number[] = [];
    const open = [root];
    for (let branch = open.pop(); branch; branch = open.pop()) {
      if (!boxHolds(branch.box, 0, point)) continue;
      open.push(...branch.halves);
      if (branch.halves.length > 0) continue;
      for (let k = branch.start; k < branch.end; k++) if (boxHolds(boxes, items[k], point)) found.push(items[k]);
    }
    return found.sort((a, b) => a - b);
  };
}
