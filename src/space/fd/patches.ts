import { NORMALS } from "../../equation/symbols.js";
import type { Bindings } from "../../expression/compile.js";
import { type Expression, substitute } from "../../expression/tree.js";
import type { Mesh } from "../../geometry/mesh.js";
import { referenceCells } from "../../geometry/reference-cell.js";
import { InputError } from "../../support/errors.js";
import { type CellGroup, cellGrouping } from "../cell-groups.js";
import { specialize } from "../coefficients.js";
import type { Support } from "../space.js";
import type { Lattice } from "./lattice.js";
import { type Sites, weightedSites } from "./sites.js";

/** One of the two ends of an axis. */
export interface End {
  readonly axis: number;
  readonly high: boolean;
}

/** Boxes of the grid that lie in the same regions, or their faces at one end of the grid. */
export class Patch {
  private readonly known = new Map<string, Sites>();

  constructor(
    private readonly lattice: Lattice,
    /** The lowest node of each. */
    private readonly boxes: ArrayLike<number>,
    /** How much of a box each entry stands for: a box of two triangles is listed once for each. */
    private readonly share: number,
    private readonly regions: readonly string[] = [],
    readonly end?: End,
  ) {}

  /** An expression as it reads here, with the bindings, the regions and the normal put in. */
  specialize(expression: Expression, bindings: Bindings): Expression {
    const { end, regions, lattice } = this;
    const local = specialize(expression, bindings, regions, lattice.lines.length);
    if (!end) return local;
    const normal = NORMALS.map((name, axis) => [name, axis === end.axis ? (end.high ? 1 : -1) : 0]);
    return substitute(local, Object.fromEntries(normal));
  }

  /** The midpoint rule along the given axes and the trapezoidal rule along the others. */
  sites(midpoints: readonly number[] = []): Sites {
    const { lattice, boxes, end } = this;
    const axes = [...lattice.lines.keys()].filter((axis) => axis !== end?.axis);
    const staggered = axes.filter((axis) => midpoints.includes(axis));
    const known = this.known.get(staggered.join());
    if (known) return known;
    const corners = lattice.corners(axes.filter((axis) => !staggered.includes(axis)));
    const offsets = corners.map((steps) => lattice.offset(steps));
    const weights = new Float64Array(lattice.size);
    for (let k = 0; k < boxes.length; k++) {
      let weight = this.share / offsets.length;
      for (let a = 0; a < axes.length; a++) weight *= lattice.spacing(boxes[k], axes[a]);
      for (let c = 0; c < offsets.length; c++) weights[boxes[k] + offsets[c]] += weight;
    }
    const sites = weightedSites(lattice, staggered, weights);
    this.known.set(staggered.join(), sites);
    return sites;
  }
}

function allBoxes(lattice: Lattice): Int32Array {
  const [nx, ny = 1, nz = 1] = lattice.lines.map(({ length }) => length - 1);
  const boxes = new Int32Array(nx * ny * nz);
  for (let row = 0; row < ny * nz; row++) {
    const first = lattice.offset([0, row % ny, Math.floor(row / ny)].slice(0, lattice.lines.length));
    for (let i = 0; i < nx; i++) boxes[row * nx + i] = first + i;
  }
  return boxes;
}

/** The lowest corner of the box round some vertices of a cell, whose own start at `first`. */
function lowestNode(lattice: Lattice, nodes: Int32Array, first: number, vertices: readonly number[]): number {
  let lowest = 0;
  for (let axis = 0; axis < lattice.lines.length; axis++) {
    let index = lattice.lines[axis].length;
    for (const vertex of vertices) index = Math.min(index, lattice.indexOf(nodes[first + vertex], axis));
    lowest += index * lattice.strides[axis];
  }
  return lowest;
}

function endOf(lattice: Lattice, nodes: readonly number[]): End {
  for (const [axis, { length }] of lattice.lines.entries()) {
    for (const index of [0, length - 1]) {
      if (nodes.every((node) => lattice.indexOf(node, axis) === index)) return { axis, high: index > 0 };
    }
  }
  throw new InputError("finite differences take no side inside the domain", { hint: "Use the method fe." });
}

function patchesOf(mesh: Mesh, lattice: Lattice, groups: readonly CellGroup[]): Patch[] {
  const [{ shape, nodes }] = mesh.blocks;
  const { vertices, facets, simplex } = referenceCells[shape];
  const lists = new Map<string, { boxes: number[]; regions: readonly string[]; end?: End }>();
  const listOf = (regions: readonly string[], end?: End): number[] => {
    const key = JSON.stringify([regions, end]);
    const list = lists.get(key) ?? { boxes: [], regions, end };
    lists.set(key, list);
    return list.boxes;
  };
  for (const { cells, facet, regions } of groups) {
    const own = facet === undefined ? [...vertices.keys()] : facets[facet];
    const inside = facet === undefined ? listOf(regions) : undefined;
    for (const cell of cells) {
      const first = cell * vertices.length;
      const corners = (): number[] => own.map((vertex) => nodes[first + vertex]);
      (inside ?? listOf(regions, endOf(lattice, corners()))).push(lowestNode(lattice, nodes, first, own));
    }
  }
  const simplicesInBox = [1, 1, 2, 6];
  return [...lists.values()].map(({ boxes, regions, end }) => {
    const share = simplex ? 1 / simplicesInBox[mesh.dimension - (end ? 1 : 0)] : 1;
    return new Patch(lattice, Int32Array.from(boxes), share, regions, end);
  });
}

/** Splits a support into patches, none of which crosses the border of any of the regions. */
export type Patching = (support: Support, regions?: readonly string[]) => readonly Patch[];

export function patching(mesh: Mesh, lattice: Lattice): Patching {
  const groups = cellGrouping(mesh);
  const known = new WeakMap<object, Map<string, readonly Patch[]>>();
  return (support, regions = []) => {
    const identity = support.facets ?? support.cells ?? mesh;
    const key = JSON.stringify(regions.toSorted());
    const byRegions = known.get(identity) ?? new Map<string, readonly Patch[]>();
    const patches =
      byRegions.get(key) ??
      (identity === mesh && regions.length === 0
        ? [new Patch(lattice, allBoxes(lattice), 1)]
        : patchesOf(mesh, lattice, groups(support, regions)));
    known.set(identity, byRegions.set(key, patches));
    return patches;
  };
}
