import { InputError } from "../support/errors.js";
import { combinePoints, shapeFunctions } from "./cell-map.js";
import { type CellBlock, type Mesh, pointCount } from "./mesh.js";
import { referenceCells } from "./reference-cell.js";
import { numberEdges, numberFacets } from "./topology.js";

/** The order that all cells of a mesh share. */
export function meshOrder({ blocks }: Mesh): 1 | 2 {
  if (blocks.every(({ order }) => order === blocks[0].order)) return blocks[0].order;
  throw new InputError("the mesh has cells of both order 1 and order 2", { hint: "Give all cells the same order." });
}

/** Writes the coordinates of point `local` of cell `index` in a block, as point `target` of `points`. */
export type Placement = (block: number, index: number, local: number, points: Float64Array, target: number) => void;

/** Gives the cells of a mesh of order 1 the further points of order 2, which follow the old ones. */
export function addSecondOrderPoints(mesh: Mesh, place: Placement): Mesh {
  const edges = numberEdges(mesh);
  const faces = mesh.blocks[0].shape === "hexahedron" ? numberFacets(mesh) : undefined;
  const firstEdge = pointCount(mesh);
  const firstFace = firstEdge + edges.count;
  let nextCentre = firstFace + (faces?.count ?? 0);
  const centres = mesh.blocks.reduce((sum, { shape, count }) => sum + (referenceCells[shape].simplex ? 0 : count), 0);
  const placed = new Uint8Array(nextCentre + centres);
  const points = new Float64Array(placed.length * mesh.dimension);
  points.set(mesh.points);
  const blocks = mesh.blocks.map(({ shape, count, nodes: corners }, b): CellBlock => {
    const cell = referenceCells[shape];
    const [width, vertexCount, edgeCount] = [cell.points.length, cell.vertices.length, cell.edges.length];
    const faceCount = faces ? cell.facets.length : 0;
    const nodes = new Int32Array(count * width);
    for (let index = 0, k = 0; index < count; index++) {
      for (let i = 0; i < vertexCount; i++) nodes[k++] = corners[index * vertexCount + i];
      for (let i = 0; i < edgeCount; i++) nodes[k++] = firstEdge + edges.ofBlock[b][index * edgeCount + i];
      for (let i = 0; faces && i < faceCount; i++) nodes[k++] = firstFace + faces.ofBlock[b][index * faceCount + i];
      if (!cell.simplex) nodes[k++] = nextCentre++;
      for (let local = vertexCount; local < width; local++) {
        const point = nodes[index * width + local];
        if (!placed[point]) place(b, index, local, points, point);
        placed[point] = 1;
      }
    }
    return { shape, order: 2, count, nodes };
  });
  const { dimension, cellCount, regions, sides, boundary } = mesh;
  return { dimension, points, blocks, cellCount, regions, sides, boundary };
}

/** The same cells, described by the points of order 2. */
export function toSecondOrder(mesh: Mesh): Mesh {
  if (meshOrder(mesh) === 2) return mesh;
  const weights = mesh.blocks.map(({ shape }) =>
    referenceCells[shape].points.map((at) => shapeFunctions(shape, 1, at).values),
  );
  return addSecondOrderPoints(mesh, (b, index, local, points, target) =>
    combinePoints(mesh, mesh.blocks[b], index, weights[b][local], points, target),
  );
}
