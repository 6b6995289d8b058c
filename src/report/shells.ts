import { unionOfFacets } from "../geometry/facets.js";
import type { CellBlock, Facets, Mesh } from "../geometry/mesh.js";
import { pointsPerCell, referenceCells } from "../geometry/reference-cell.js";
import type { Shell } from "./content.js";
import { boxOf } from "./ranges.js";

/** Two faces whose normals have a smaller cosine meet in a sharp edge. */
const SHARP = 0.7;

/** A face of a cell, by the cell's own numbers of points. */
interface Face {
  readonly vertices: readonly number[];
  readonly triangles: readonly number[];
  readonly edges: readonly number[];
}

function faceOf({ shape, order }: CellBlock, vertices: readonly number[]): Face {
  const meanOf = (among: readonly number[]): number =>
    referenceCells[shape].pointVertices.findIndex(
      (set) => set.length === among.length && set.every((vertex) => among.includes(vertex)),
    );
  const rim = vertices.flatMap((vertex, k) =>
    order === 1 ? [vertex] : [vertex, meanOf([vertex, vertices[(k + 1) % vertices.length]])],
  );
  const pairs = rim.map((point, k) => [point, rim[(k + 1) % rim.length]]);
  if (vertices.length === 2) return { vertices, triangles: [], edges: pairs.slice(0, order).flat() };
  const triangles =
    rim.length === 8
      ? pairs.flatMap((pair) => [...pair, meanOf(vertices)])
      : (rim.length === 6 ? [0, 1, 5, 1, 2, 3, 3, 4, 5, 1, 3, 5] : [0, 1, 2, 0, 2, 3].slice(0, 3 * rim.length - 6)).map(
          (k) => rim[k],
        );
  return { vertices, triangles, edges: pairs.flat() };
}

interface Cell {
  readonly nodes: Int32Array;
  readonly facets: readonly Face[];
  /** A plane cell as a face. */
  readonly whole?: Face;
}

function cellReader({ blocks, dimension }: Mesh): (cell: number) => Cell {
  const kinds = blocks.map((block) => {
    const { facets, vertices } = referenceCells[block.shape];
    const whole = dimension === 2 ? faceOf(block, [...vertices.keys()]) : undefined;
    return { size: pointsPerCell(block), facets: facets.map((facet) => faceOf(block, facet)), whole };
  });
  return (cell) => {
    let [k, index] = [0, cell];
    while (index >= blocks[k].count) index -= blocks[k++].count;
    const { size, facets, whole } = kinds[k];
    return { nodes: blocks[k].nodes.subarray(index * size, (index + 1) * size), facets, whole };
  };
}

class FaceList {
  readonly triangles: number[] = [];
  readonly edges: number[] = [];

  add(nodes: Int32Array, { triangles, edges }: Face): void {
    for (const point of triangles) this.triangles.push(nodes[point]);
    for (const point of edges) this.edges.push(nodes[point]);
  }
}

function sharpEdges(points: Float64Array, triangles: readonly number[]): Int32Array {
  const open = new Map<number, number[]>();
  const sharp: number[] = [];
  const count = points.length / 3;
  for (let k = 0; k < triangles.length; k += 3) {
    const [u, v] = [1, 2].map((corner) =>
      [0, 1, 2].map((axis) => points[3 * triangles[k + corner] + axis] - points[3 * triangles[k] + axis]),
    );
    const cross = [u[1] * v[2] - u[2] * v[1], u[2] * v[0] - u[0] * v[2], u[0] * v[1] - u[1] * v[0]];
    const length = Math.hypot(...cross);
    const normal = cross.map((entry) => entry / length);
    for (let corner = 0; corner < 3; corner++) {
      const [a, b] = [triangles[k + corner], triangles[k + ((corner + 1) % 3)]];
      const key = Math.min(a, b) * count + Math.max(a, b);
      const other = open.get(key);
      if (!other) open.set(key, normal);
      else if (other[0] * normal[0] + other[1] * normal[1] + other[2] * normal[2] < SHARP) sharp.push(a, b);
    }
  }
  return Int32Array.from(sharp);
}

function solidShell({ points }: Mesh, { triangles, edges }: FaceList): Shell {
  return {
    triangles: Int32Array.from(triangles),
    outline: sharpEdges(points, triangles),
    edges: Int32Array.from(edges),
  };
}

function facesOf({ cells, local }: Facets, cellAt: (cell: number) => Cell, isGone?: Uint8Array): FaceList {
  const faces = new FaceList();
  for (const [k, cell] of cells.entries()) {
    const { nodes, facets } = cellAt(cell);
    if (!isGone?.[cell]) faces.add(nodes, facets[local[k]]);
  }
  return faces;
}

/** The body without the eighth of its box that faces the viewer at first, so that its centre shows. */
function cutShell(mesh: Mesh, rim: Facets, cellAt: (cell: number) => Cell): Shell {
  const { points, cellCount } = mesh;
  const centre = boxOf(points, 3).map(([low, high]) => (low + high) / 2);
  const isGone = new Uint8Array(cellCount);
  // The bits 1 and 2 say that a point has a cell that stays, and one that goes.
  const touches = new Uint8Array(points.length / 3);
  for (let cell = 0; cell < cellCount; cell++) {
    const { nodes } = cellAt(cell);
    const beyond = (axis: number): number =>
      nodes.reduce((sum, node) => sum + points[3 * node + axis] - centre[axis], 0);
    isGone[cell] = Number(beyond(0) > 0 && beyond(1) < 0 && beyond(2) > 0);
    for (const node of nodes) touches[node] |= 1 + isGone[cell];
  }
  const faces = facesOf(rim, cellAt, isGone);
  const bared = new Set<string>();
  for (const gone of [1, 0]) {
    for (let cell = 0; cell < cellCount; cell++) {
      if (isGone[cell] !== gone) continue;
      const { nodes, facets } = cellAt(cell);
      for (const facet of facets) {
        if (!facet.vertices.every((vertex) => touches[nodes[vertex]] === 3)) continue;
        const key = String(Int32Array.from(facet.vertices, (vertex) => nodes[vertex]).sort());
        if (gone) bared.add(key);
        else if (bared.has(key)) faces.add(nodes, facet);
      }
    }
  }
  return solidShell(mesh, faces);
}

/** The shells of a `Surface`, by the mesh's own numbers of points. */
export function shellsOf(mesh: Mesh): Shell[] {
  if (mesh.dimension === 1) return [];
  const cellAt = cellReader(mesh);
  // Periodic sides are no part of the boundary.
  const rim = unionOfFacets([mesh.boundary, ...mesh.sides.values()]);
  const outer = facesOf(rim, cellAt);
  if (mesh.dimension === 3) return [solidShell(mesh, outer), cutShell(mesh, rim, cellAt)];
  const faces = new FaceList();
  for (let cell = 0; cell < mesh.cellCount; cell++) {
    const { nodes, whole } = cellAt(cell);
    if (whole) faces.add(nodes, whole);
  }
  const [triangles, outline, edges] = [faces.triangles, outer.edges, faces.edges].map((list) => new Int32Array(list));
  return [{ triangles, outline, edges }];
}
