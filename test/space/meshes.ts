import { grid } from "../../src/geometry/grid.js";
import type { CellBlock, CellShape, Mesh } from "../../src/geometry/mesh.js";
import { referenceCells } from "../../src/geometry/reference-cell.js";
import { toSecondOrder } from "../../src/geometry/second-order.js";
import { boundaryFacets } from "../../src/geometry/topology.js";

export type Kind = CellShape | "mixed";

export const ELEMENTS: readonly { kind: Kind; degree: number }[] = [
  ...(["interval", "triangle", "quadrilateral", "mixed"] as const).flatMap((kind) =>
    [1, 2, 3].map((degree) => ({ kind, degree })),
  ),
  ...(["tetrahedron", "hexahedron"] as const).flatMap((kind) => [1, 2].map((degree) => ({ kind, degree }))),
];

/** The unit interval, square or cube. A mixed square has every third quadrilateral cut in two, and no named sides. */
export function unitMesh(kind: Kind, cells: number): Mesh {
  const shape = kind === "mixed" ? "quadrilateral" : kind;
  const mesh = grid({ extent: new Array(referenceCells[shape].dimension).fill([0, 1]), cells, shape });
  if (kind !== "mixed") return mesh;
  const [triangles, squares]: number[][] = [[], []];
  for (let cell = 0; cell < mesh.cellCount; cell++) {
    const [a, b, c, d] = mesh.blocks[0].nodes.subarray(4 * cell);
    if (((cell % cells) + Math.floor(cell / cells)) % 3 === 0) triangles.push(b, c, a, a, c, d);
    else squares.push(...(cell % 2 ? [a, b, c, d] : [c, d, a, b]));
  }
  const blocks: CellBlock[] = [
    { shape: "triangle", order: 1, count: triangles.length / 3, nodes: Int32Array.from(triangles) },
    { shape, order: 1, count: squares.length / 4, nodes: Int32Array.from(squares) },
  ];
  const cellCount = blocks[0].count + blocks[1].count;
  return { ...mesh, blocks, cellCount, sides: new Map(), boundary: boundaryFacets({ blocks }), gridLines: undefined };
}

export function mapped(mesh: Mesh, map: (point: number[]) => number[]): Mesh {
  const points = mesh.points.slice();
  for (let k = 0; k < points.length; k += mesh.dimension)
    points.set(map([...points.subarray(k, k + mesh.dimension)]), k);
  return { ...mesh, points, gridLines: undefined };
}

const warp = (point: number[]): number[] =>
  point.map((x, axis) => x + 0.08 * Math.sin(2 * x + 2.5 * point[(axis + 1) % point.length] + axis));

/** Straight cells, no two alike, and not affine unless they are simplices. */
export const distorted = (kind: Kind, cells: number): Mesh => mapped(unitMesh(kind, cells), warp);

export const secondOrder = (kind: Kind, cells: number): Mesh => toSecondOrder(unitMesh(kind, cells));

export const curved = (kind: Kind, cells: number): Mesh => mapped(secondOrder(kind, cells), warp);
