/** Drops the points that no cell uses and keeps the order of the rest. The node lists are renumbered in place. */
export function compactPoints(
  points: Float64Array,
  dimension: number,
  nodeLists: readonly Int32Array[],
): { points: Float64Array; newNumbers: Int32Array } {
  const newNumbers = new Int32Array(points.length / dimension).fill(-1);
  for (const nodes of nodeLists) for (let k = 0; k < nodes.length; k++) newNumbers[nodes[k]] = 0;
  let count = 0;
  for (let point = 0; point < newNumbers.length; point++) if (newNumbers[point] === 0) newNumbers[point] = count++;
  if (count === newNumbers.length) return { points, newNumbers };
  const kept = new Float64Array(count * dimension);
  newNumbers.forEach((target, point) => {
    if (target < 0) return;
    for (let axis = 0; axis < dimension; axis++) kept[target * dimension + axis] = points[point * dimension + axis];
  });
  for (const nodes of nodeLists) for (let k = 0; k < nodes.length; k++) nodes[k] = newNumbers[nodes[k]];
  return { points: kept, newNumbers };
}

/** The rows of a table, `width` numbers each, whose entry in `keep` is not zero. */
export function keepRows(table: Int32Array, width: number, keep: Uint8Array): Int32Array {
  const kept = new Int32Array(table.length);
  let filled = 0;
  for (let row = 0; row < keep.length; row++) {
    if (keep[row]) for (let i = 0; i < width; i++) kept[filled++] = table[row * width + i];
  }
  return kept.slice(0, filled);
}
