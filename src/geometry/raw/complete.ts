import type { CellBlock } from "../mesh.js";
import { referenceCells } from "../reference-cell.js";
import { VertexSets } from "../vertex-sets.js";

/** Adds the missing points to 8-node quadrilaterals or 20-node hexahedra, where the cells' own map puts them. */
export function completeCells(
  given: Float64Array,
  dimension: number,
  partial: CellBlock,
): { points: Float64Array; block: CellBlock } {
  const { count } = partial;
  const { pointVertices } = referenceCells[partial.shape];
  const [known, width] = [partial.nodes.length / count, pointVertices.length];
  // The serendipity functions at the centre of a face or a cell: -1/4 for its vertices, 1/2 or 1/4 for its edges.
  const weights = pointVertices.map((around) =>
    pointVertices.slice(0, known).map((vertices) => {
      if (!vertices.every((vertex) => around.includes(vertex))) return 0;
      return vertices.length === 1 ? -1 / 4 : 2 / around.length;
    }),
  );
  const points = new Float64Array(given.length + count * (width - known) * dimension);
  points.set(given);
  let pointCount = given.length / dimension;
  const faces = new VertexSets(4, dimension === 3 ? 3 * count : 0);
  const facePoints: number[] = [];
  const nodes = new Int32Array(count * width);
  for (let first = 0, index = 0; index < count; index++, first += width) {
    for (let i = 0; i < known; i++) nodes[first + i] = partial.nodes[index * known + i];
    for (let i = known; i < width; i++) {
      const face = i < width - 1 ? faces.add(nodes, first, pointVertices[i]) : -1;
      if (face === facePoints.length) facePoints.push(pointCount);
      nodes[first + i] = face < 0 ? pointCount : facePoints[face];
      if (nodes[first + i] < pointCount) continue;
      for (let axis = 0; axis < dimension; axis++) {
        let sum = 0;
        for (let j = 0; j < known; j++) sum += weights[i][j] * given[nodes[first + j] * dimension + axis];
        points[pointCount * dimension + axis] = sum;
      }
      pointCount++;
    }
  }
  return { points: points.slice(0, pointCount * dimension), block: { ...partial, nodes } };
}
