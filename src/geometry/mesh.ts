import type { KnotSpans } from "./nurbs/span-mesh.js";

export type CellShape = "interval" | "triangle" | "quadrilateral" | "tetrahedron" | "hexahedron";

/** Cells of one shape. Each lists its points in VTK's order; order 2 is the complete set (3, 6, 9, 10 or 27 points). */
export interface CellBlock {
  readonly shape: CellShape;
  readonly order: 1 | 2;
  readonly count: number;
  readonly nodes: Int32Array;
}

/** Facets, each given by a cell that has it and by its number among that cell's facets. */
export interface Facets {
  readonly cells: Int32Array;
  readonly local: Uint8Array;
}

/** A conforming mesh whose cells are all positively oriented and numbered through the blocks in turn. */
export interface Mesh {
  readonly dimension: 1 | 2 | 3;
  /** `dimension` coordinates for each point. Every point belongs to a cell. */
  readonly points: Float64Array;
  readonly blocks: readonly CellBlock[];
  readonly cellCount: number;
  /** Ascending cell numbers, by name. A numbered group goes by its number too. */
  readonly regions: ReadonlyMap<string, Int32Array>;
  /** Named sets of facets. Those of a mesh file may lie inside the domain. */
  readonly sides: ReadonlyMap<string, Facets>;
  readonly boundary: Facets;
  /** For a generated grid with no cell left out: the grid lines along each axis. Points are numbered with x fastest. */
  readonly gridLines?: readonly Float64Array[];
  /** The axes of such a grid along which functions repeat. Their sides keep their points, but are not in `boundary`. */
  readonly periodicAxes?: readonly number[];
  /** For a NURBS domain: the exact patches, whose spans are the cells. */
  readonly spans?: KnotSpans;
}

export function pointCount(mesh: Mesh): number {
  return mesh.points.length / mesh.dimension;
}
