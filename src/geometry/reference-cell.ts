import type { CellShape } from "./mesh.js";

export type FacetShape = "point" | "interval" | "triangle" | "quadrilateral";

export type Table = readonly (readonly number[])[];

/** The unit simplex or [0, 1]^d, numbered as VTK numbers it. */
export interface ReferenceCell {
  readonly shape: CellShape;
  readonly dimension: 1 | 2 | 3;
  /** True for triangles and tetrahedra, and for intervals. */
  readonly simplex: boolean;
  /** The coordinates of each vertex. */
  readonly vertices: Table;
  /** The two vertices of each edge. An interval is its own edge. */
  readonly edges: Table;
  /** The vertices of each facet: anticlockwise round a plane cell, anticlockwise from outside on a solid one. */
  readonly facets: Table;
  readonly facetShape: FacetShape;
  /** For each point of a cell of order 2, the vertices whose mean it is: vertices, edges, square faces, centre. */
  readonly pointVertices: Table;
  /** The coordinates of each point of a cell of order 2. The vertices come first. */
  readonly points: Table;
  readonly centre: readonly number[];
}

/** Reads a table of one-digit numbers, a word to a row. */
function table(rows: string): Table {
  return rows.split(" ").map((row) => [...row].map(Number));
}

function define(
  shape: CellShape,
  facetShape: FacetShape,
  corners: string,
  lines: string,
  sides: string,
): ReferenceCell {
  const [vertices, edges, facets] = [corners, lines, sides].map(table);
  const dimension = vertices[0].length as 1 | 2 | 3;
  const simplex = vertices.length === dimension + 1;
  const all = vertices.map((_, vertex) => vertex);
  const mean = (among: readonly number[]): number[] => meanOfVertices({ vertices }, among);
  const pointVertices = [
    ...all.map((vertex) => [vertex]),
    ...edges,
    ...(facetShape === "quadrilateral" ? facets : []),
    ...(simplex ? [] : [all]),
  ];
  const points = pointVertices.map(mean);
  return { shape, dimension, simplex, vertices, edges, facets, facetShape, pointVertices, points, centre: mean(all) };
}

export const referenceCells: Readonly<Record<CellShape, ReferenceCell>> = {
  interval: define("interval", "point", "0 1", "01", "0 1"),
  triangle: define("triangle", "interval", "00 10 01", "01 12 20", "01 12 20"),
  quadrilateral: define("quadrilateral", "interval", "00 10 11 01", "01 12 23 30", "01 12 23 30"),
  tetrahedron: define("tetrahedron", "triangle", "000 100 010 001", "01 12 20 03 13 23", "013 123 203 021"),
  hexahedron: define(
    "hexahedron",
    "quadrilateral",
    "000 100 110 010 001 101 111 011",
    "01 12 23 30 45 56 67 74 04 15 26 37",
    "0473 1265 0154 3762 0321 4567",
  ),
};

export function pointsPerCell({ shape, order }: { shape: CellShape; order: 1 | 2 }): number {
  const { vertices, points } = referenceCells[shape];
  return order === 1 ? vertices.length : points.length;
}

/** The mean of some of a reference cell's vertices, such as those of a facet. */
export function meanOfVertices({ vertices }: Pick<ReferenceCell, "vertices">, among: readonly number[]): number[] {
  return vertices[0].map((_, axis) => among.reduce((sum, vertex) => sum + vertices[vertex][axis], 0) / among.length);
}

/** The number of the point of order 2 that has the given reference coordinates. */
export function pointAt({ points }: ReferenceCell, at: readonly number[]): number {
  return points.findIndex((point) => point.every((coordinate, axis) => coordinate === at[axis]));
}
