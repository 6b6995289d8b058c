import { differenceOfFacets } from "../../geometry/facets.js";
import { SIDE_NAMES } from "../../geometry/grid.js";
import { intervalAt } from "../../geometry/grid-lines.js";
import type { Facets, Mesh } from "../../geometry/mesh.js";
import { referenceCells } from "../../geometry/reference-cell.js";
import { named } from "../cell-groups.js";
import { countUp } from "../indices.js";
import type { Support } from "../space.js";

/** One edge of a plate, or one end of a beam. */
export interface Edge {
  readonly name: string;
  readonly axis: number;
  readonly isHigh: boolean;
  readonly facets: Facets;
}

export function edgesOf(mesh: Mesh): Edge[] {
  return SIDE_NAMES.slice(0, 2 * mesh.dimension).map((name, side) => ({
    name,
    axis: side >> 1,
    isHigh: side % 2 === 1,
    facets: named(mesh.sides, "side", name),
  }));
}

/** The cells along an edge whose facets on it are among the given ones. */
export function cellsAlong(edge: Edge, facets: Facets): Int32Array {
  return differenceOfFacets(edge.facets, differenceOfFacets(edge.facets, facets)).cells;
}

/** The cells of a generated interval or rectangle. They carry regions and sides, but no unknowns. */
export class Boxes {
  /** The grid lines along two axes. A beam has one line along its second. */
  readonly lines: readonly Float64Array[];
  /** By the lowest point of each cell, since a refined grid numbers its cells in another order. */
  private readonly cellFrom: Int32Array;

  constructor(readonly mesh: Mesh) {
    const [x, y = Float64Array.of(0)] = mesh.gridLines ?? [];
    this.lines = [x, y];
    this.cellFrom = new Int32Array(x.length * y.length);
    for (let cell = 0; cell < mesh.cellCount; cell++) this.cellFrom[Math.min(...this.corners(cell))] = cell;
  }

  cellAt([x, y]: readonly number[]): number {
    return this.cellFrom[intervalAt(this.lines[0], x) + this.lines[0].length * intervalAt(this.lines[1], y)];
  }

  /** The ascending points of the mesh that lie on a support. */
  pointsOn({ cells, facets }: Support): Int32Array {
    const vertices = referenceCells[this.mesh.blocks[0].shape].facets;
    const points = facets
      ? [...facets.cells].flatMap((cell, k) => vertices[facets.local[k]].map((vertex) => this.corners(cell)[vertex]))
      : [...(cells ?? countUp(this.mesh.cellCount))].flatMap((cell) => [...this.corners(cell)]);
    return Int32Array.from(new Set(points)).sort();
  }

  private corners(cell: number): Int32Array {
    const count = 2 ** this.mesh.dimension;
    return this.mesh.blocks[0].nodes.subarray(cell * count, (cell + 1) * count);
  }
}
