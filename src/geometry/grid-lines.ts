import type { Mesh } from "./mesh.js";

/** The interval between ascending lines that holds `x`, or the nearest one. */
export function intervalAt(lines: Float64Array, x: number): number {
  let [low, high] = [0, lines.length - 1];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (x < lines[middle]) high = middle;
    else low = middle;
  }
  return low;
}

/** The lines, with another midway between each two. */
export function halved(lines: Float64Array): Float64Array {
  return Float64Array.from({ length: 2 * lines.length - 1 }, (_, i) => (lines[i >> 1] + lines[(i + 1) >> 1]) / 2);
}

/** Renumbers, with x fastest, the points of a mesh that has one at each crossing of the lines. */
export function onGridLines(mesh: Mesh, gridLines: readonly Float64Array[]): Mesh {
  const { dimension } = mesh;
  const points = new Float64Array(mesh.points.length);
  const numbers = new Int32Array(points.length / dimension);
  const place = new Float64Array(dimension);
  for (let point = 0; point < numbers.length; point++) {
    for (let axis = dimension - 1; axis >= 0; axis--) {
      const lines = gridLines[axis];
      const x = mesh.points[point * dimension + axis];
      const low = intervalAt(lines, x);
      const index = x - lines[low] < lines[low + 1] - x ? low : low + 1;
      numbers[point] = numbers[point] * lines.length + index;
      place[axis] = lines[index];
    }
    for (let axis = 0; axis < dimension; axis++) points[numbers[point] * dimension + axis] = place[axis];
  }
  const blocks = mesh.blocks.map((block) => ({ ...block, nodes: block.nodes.map((point) => numbers[point]) }));
  return { ...mesh, points, blocks, gridLines };
}
