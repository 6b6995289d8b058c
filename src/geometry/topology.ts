import type { Facets, Mesh } from "./mesh.js";
import { pointsPerCell, referenceCells } from "./reference-cell.js";
import { VertexSets } from "./vertex-sets.js";

type Cells = Pick<Mesh, "blocks">;

/** A numbering of the edges or of the facets of a mesh. */
export interface Entities {
  readonly count: number;
  /** For each block, cell by cell, the numbers of the cell's entities in the order of its reference cell. */
  readonly ofBlock: readonly Int32Array[];
  /** The vertices of each entity, and the way back from vertices to a number. */
  readonly sets: VertexSets;
}

function numberEntities({ blocks }: Cells, kind: "edges" | "facets"): Entities {
  const tables = blocks.map(({ shape }) => referenceCells[shape][kind]);
  const uses = blocks.reduce((sum, { count }, b) => sum + count * tables[b].length, 0);
  const sharing = kind === "edges" && referenceCells[blocks[0].shape].dimension === 3 ? 4 : 2;
  const sets = new VertexSets(tables[0][0].length, (1.05 * uses) / sharing);
  const ofBlock = blocks.map((block, b) => {
    const table = tables[b];
    const stride = pointsPerCell(block);
    const numbers = new Int32Array(block.count * table.length);
    for (let cell = 0, k = 0; cell < block.count; cell++) {
      for (let i = 0; i < table.length; i++) numbers[k++] = sets.add(block.nodes, cell * stride, table[i]);
    }
    return numbers;
  });
  return { count: sets.count, ofBlock, sets };
}

export function numberEdges(mesh: Cells): Entities {
  return numberEntities(mesh, "edges");
}

/** Numbers the faces of a solid mesh, the edges of a plane one and the vertices of a line. */
export function numberFacets(mesh: Cells): Entities {
  return numberEntities(mesh, "facets");
}

/** The facets that only one cell has, in the order of the cells. */
export function boundaryFacets(mesh: Cells, facets: Entities = numberFacets(mesh)): Facets {
  const uses = new Int32Array(facets.count);
  for (const numbers of facets.ofBlock) for (let k = 0; k < numbers.length; k++) uses[numbers[k]]++;
  const cells: number[] = [];
  const local: number[] = [];
  let first = 0;
  mesh.blocks.forEach((block, b) => {
    const numbers = facets.ofBlock[b];
    const perCell = referenceCells[block.shape].facets.length;
    for (let k = 0; k < numbers.length; k++) {
      if (uses[numbers[k]] !== 1) continue;
      cells.push(first + Math.floor(k / perCell));
      local.push(k % perCell);
    }
    first += block.count;
  });
  return { cells: Int32Array.from(cells), local: Uint8Array.from(local) };
}
