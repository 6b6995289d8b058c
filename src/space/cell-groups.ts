import type { Mesh } from "../geometry/mesh.js";
import { InputError } from "../support/errors.js";
import { suggest } from "../support/suggest.js";
import { type CellKinds, classifyCells } from "./cell-kinds.js";
import type { Support } from "./space.js";

/** Cells, or the same facet of each, that can all be treated alike. */
export interface LikeCells {
  readonly blockIndex: number;
  /** Numbered within the block. */
  readonly cells: Int32Array;
  readonly affine: boolean;
  /** Absent where the cells themselves are meant. */
  readonly facet?: number;
}

export interface CellGroup extends LikeCells {
  /** As in `CellKinds`, for the whole block. */
  readonly originals: Int32Array;
  /** The regions that hold the cells, among those that were asked about. */
  readonly regions: readonly string[];
}

/** Looks up a region or a side. */
export function named<T>(parts: ReadonlyMap<string, T>, kind: "region" | "side", name: string): T {
  const part = parts.get(name);
  if (part) return part;
  throw new InputError(`the mesh has no ${kind} "${name}"`, { hint: suggest(name, parts.keys()) });
}

/** Gives cells the same label if they lie in the same regions, and lists those for each label. */
function labelCells(mesh: Mesh, regions: readonly string[]): { labels: Int32Array; members: string[][] } {
  const labels = new Int32Array(regions.length > 0 ? mesh.cellCount : 0);
  const members: string[][] = [[]];
  for (const region of regions) {
    const cells = named(mesh.regions, "region", region);
    const successors = new Int32Array(members.length);
    for (let k = 0; k < cells.length; k++) {
      const label = labels[cells[k]];
      successors[label] ||= members.push([...members[label], region]) - 1;
      labels[cells[k]] = successors[label];
    }
  }
  return { labels, members };
}

/** A group's cells while they are collected. */
class CellList {
  cells = new Int32Array(64);
  length = 0;

  push(cell: number): void {
    if (this.length === this.cells.length) {
      const longer = new Int32Array(4 * this.length);
      longer.set(this.cells);
      this.cells = longer;
    }
    this.cells[this.length++] = cell;
  }
}

/** The six facets of a hexahedron, and the cell itself. */
const PARTS = 7;

/** Collects a support's cells in one block under the keys (label · PARTS + facet + 1) · 2 + affine. */
function collect(support: Support, first: number, affine: Uint8Array, labels: Int32Array, lists: CellList[]): void {
  const cells = support.facets?.cells ?? support.cells;
  const facets = support.facets?.local;
  for (let k = 0, count = (cells ?? affine).length; k < count; k++) {
    const cell = cells ? cells[k] - first : k;
    if (cell < 0 || cell >= affine.length) continue;
    const label = labels.length > 0 ? labels[first + cell] : 0;
    const key = (label * PARTS + (facets ? facets[k] + 1 : 0)) * 2 + affine[cell];
    lists[key] ??= new CellList();
    lists[key].push(cell);
  }
}

/** Splits a support into groups, none of which crosses the border of any of the regions. */
export type Grouping = (support: Support, regions?: readonly string[]) => readonly CellGroup[];

export function cellGrouping(mesh: Mesh): Grouping {
  const kinds: CellKinds[] = [];
  let wholeDomain: readonly CellGroup[] | undefined;

  const split = (support: Support, regions: readonly string[]): CellGroup[] => {
    const { labels, members } = labelCells(mesh, regions);
    let first = 0;
    return mesh.blocks.flatMap((block, blockIndex) => {
      kinds[blockIndex] ??= classifyCells(mesh, block);
      const { originals, affine } = kinds[blockIndex];
      const lists: CellList[] = [];
      collect(support, first, affine, labels, lists);
      first += block.count;
      return lists.flatMap(({ cells, length }, key) => ({
        blockIndex,
        cells: cells.subarray(0, length),
        originals,
        affine: key % 2 === 1,
        facet: support.facets && ((key >> 1) % PARTS) - 1,
        regions: members[Math.floor(key / (2 * PARTS))],
      }));
    });
  };

  return (support, regions = []) => {
    if (support.facets || support.cells || regions.length > 0) return split(support, regions);
    wholeDomain ??= split(support, regions);
    return wholeDomain;
  };
}
