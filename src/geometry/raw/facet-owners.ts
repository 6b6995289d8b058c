import type { CellBlock, Facets } from "../mesh.js";
import { pointsPerCell, referenceCells } from "../reference-cell.js";
import { type Entities, numberFacets } from "../topology.js";

/** Which way round a facet is listed, 0 or 1. The cells on its two sides list it opposite ways. */
function sense(nodes: Int32Array, offset: number, local: readonly number[]): number {
  const size = local.length;
  if (size === 1) return local[0];
  let least = 0;
  for (let i = 1; i < size; i++) if (nodes[offset + local[i]] < nodes[offset + local[least]]) least = i;
  if (size === 2) return least;
  return +(nodes[offset + local[(least + 1) % size]] < nodes[offset + local[(least + size - 1) % size]]);
}

/** The cell on either side of every facet. A slot is twice a facet's number, plus the side. */
export class FacetOwners {
  readonly facets: Entities;
  private readonly cells: Int32Array;
  private readonly local: Uint8Array;

  /** Throws what `overlap` returns if two positively oriented cells are on the same side of a facet. */
  constructor(blocks: readonly CellBlock[], overlap: (cell: number, other: number) => Error) {
    this.facets = numberFacets({ blocks });
    this.cells = new Int32Array(2 * this.facets.count).fill(-1);
    this.local = new Uint8Array(this.cells.length);
    let cell = 0;
    for (const [b, block] of blocks.entries()) {
      const { facets } = referenceCells[block.shape];
      const numbers = this.facets.ofBlock[b];
      const width = pointsPerCell(block);
      for (let index = 0, k = 0; index < block.count; index++, cell++) {
        for (let local = 0; local < facets.length; local++) {
          const slot = 2 * numbers[k++] + sense(block.nodes, index * width, facets[local]);
          if (this.cells[slot] >= 0) throw overlap(cell, this.cells[slot]);
          this.cells[slot] = cell;
          this.local[slot] = local;
        }
      }
    }
  }

  /**
   * The slot of the facet with these vertices, or -1. Inside the domain it is the side that lists the facet
   * the same way round, so that the normals along an inner line agree.
   */
  find(nodes: Int32Array, offset: number, local: readonly number[]): number {
    const facet = local.length === this.facets.sets.width ? this.facets.sets.find(nodes, offset, local) : -1;
    if (facet < 0) return -1;
    const slot = 2 * facet + sense(nodes, offset, local);
    return this.cells[slot] >= 0 ? slot : slot ^ 1;
  }

  /** The facets in some slots, each from one side only. */
  facetsIn(slots: readonly number[]): Facets {
    const once = [...new Map(slots.map((slot) => [slot >> 1, slot])).values()];
    return {
      cells: Int32Array.from(once, (slot) => this.cells[slot]),
      local: Uint8Array.from(once, (slot) => this.local[slot]),
    };
  }
}
