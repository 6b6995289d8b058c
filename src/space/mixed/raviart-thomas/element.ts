import type { Mesh } from "../../../geometry/mesh.js";
import { pointsPerCell, referenceCells } from "../../../geometry/reference-cell.js";
import { countUp } from "../../indices.js";

const { facets: EDGES } = referenceCells.triangle;

/** The vertices of each triangle. */
export function cornersOf({ blocks, cellCount }: Mesh): Int32Array {
  const corners = new Int32Array(3 * cellCount);
  let filled = 0;
  for (const block of blocks) {
    const stride = pointsPerCell(block);
    for (let cell = 0; cell < block.count; cell++)
      for (let i = 0; i < 3; i++) corners[filled++] = block.nodes[cell * stride + i];
  }
  return corners;
}

/** The same triangles, straight and each with vertices of its own, so that a Lagrange space on them is discontinuous. */
export function brokenMesh(mesh: Mesh): Mesh {
  const { cellCount, regions, sides, boundary } = mesh;
  const corners = cornersOf(mesh);
  const points = new Float64Array(2 * corners.length).map((_, k) => mesh.points[2 * corners[k >> 1] + (k & 1)]);
  const blocks = [{ shape: "triangle", order: 1, count: cellCount, nodes: countUp(corners.length) } as const];
  return { dimension: 2, points, blocks, cellCount, regions, sides, boundary };
}

/** weight(x) · (x − vertex) / height, where the weight is linear and the height is that of the vertex over its edge. */
export interface FluxFunction {
  readonly vertex: number;
  readonly edge: number;
  /** The weight at each vertex. */
  readonly weights: readonly number[];
}

const [NEAR, FAR] = [(1 + Math.sqrt(3)) / 2, (1 - Math.sqrt(3)) / 2];

/**
 * For each edge in turn, the functions whose outward component is 1 at one of its Gauss points, and 0 at all others of
 * the triangle. With degree 1, two functions follow that have no normal component.
 */
export function fluxBasis(degree: number): FluxFunction[] {
  const weighted = (edge: number, first: number, second: number, opposite: number): FluxFunction => {
    const [a, b] = EDGES[edge];
    return { edge, vertex: 3 - a - b, weights: [0, 1, 2].map((i) => (i === a ? first : i === b ? second : opposite)) };
  };
  if (degree === 0) return EDGES.map((_, edge) => weighted(edge, 1, 1, 1));
  return [
    ...EDGES.flatMap((_, edge) => [weighted(edge, NEAR, FAR, 0), weighted(edge, FAR, NEAR, 0)]),
    ...[0, 1].map((edge) => weighted(edge, 0, 0, 4)),
  ];
}
