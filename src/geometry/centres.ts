import { cellAddress, combinePoints, shapeFunctions } from "./cell-map.js";
import type { Facets, Mesh } from "./mesh.js";
import { meanOfVertices, referenceCells } from "./reference-cell.js";

type Cells = Pick<Mesh, "dimension" | "points" | "blocks">;

/** The image of the reference cell's centre in every cell: `dimension` coordinates each. */
export function cellCentres(mesh: Cells): Float64Array {
  const centres = new Float64Array(mesh.blocks.reduce((sum, { count }) => sum + count, 0) * mesh.dimension);
  let cell = 0;
  for (const block of mesh.blocks) {
    const { values } = shapeFunctions(block.shape, block.order, referenceCells[block.shape].centre);
    for (let index = 0; index < block.count; index++) combinePoints(mesh, block, index, values, centres, cell++);
  }
  return centres;
}

/** The centre of each of the facets, on the facet itself if it is curved: `dimension` coordinates each. */
export function facetCentres(mesh: Cells, { cells, local }: Facets): Float64Array {
  const weights = mesh.blocks.map(({ shape, order }) => {
    const cell = referenceCells[shape];
    // The centre of a triangle is not a binary fraction, so weights that should vanish come out at rounding level.
    return cell.facets.map((facet) =>
      shapeFunctions(shape, order, meanOfVertices(cell, facet)).values.map((w) => (Math.abs(w) < 1e-14 ? 0 : w)),
    );
  });
  const centres = new Float64Array(cells.length * mesh.dimension);
  for (let i = 0; i < cells.length; i++) {
    const { block, blockIndex, index } = cellAddress(mesh, cells[i]);
    combinePoints(mesh, block, index, weights[blockIndex][local[i]], centres, i);
  }
  return centres;
}
