import { SIDE_NAMES } from "../../geometry/grid.js";
import type { Facets, Mesh } from "../../geometry/mesh.js";
import { referenceCells } from "../../geometry/reference-cell.js";
import { InputError } from "../../support/errors.js";

/** For each side of a grid, numbered 2 × axis and one more at the high end, how many of the facets lie on it. */
function countBySide({ blocks, gridLines = [], points, dimension }: Mesh, { cells, local }: Facets): number[] {
  const [{ shape, nodes }] = blocks;
  const { vertices, facets } = referenceCells[shape];
  const ends = gridLines.flatMap((lines) => [lines[0], lines[lines.length - 1]]);
  const counts = ends.map(() => 0);
  for (const [k, cell] of cells.entries()) {
    const corners = facets[local[k]].map((vertex) => nodes[cell * vertices.length + vertex]);
    const side = ends.findIndex((end, at) => corners.every((point) => points[point * dimension + (at >> 1)] === end));
    if (side >= 0) counts[side]++;
  }
  return counts;
}

/** A function that gives the sides which some facets make up, and refuses facets that are not whole sides. */
export function wholeSides(mesh: Mesh): (facets: Facets) => number[] {
  const full = countBySide(mesh, mesh.boundary);
  const known = new WeakMap<Facets, number[]>();
  return (facets) => {
    const sides =
      known.get(facets) ?? countBySide(mesh, facets).flatMap((count, side) => (count === full[side] ? side : []));
    if (sides.reduce((sum, side) => sum + full[side], 0) < facets.cells.length) {
      throw new InputError("the method chebyshev takes whole sides only", {
        hint: "For a part of a side, use the method fe or fd.",
      });
    }
    known.set(facets, sides);
    return sides;
  };
}

/** A formula picks facets by their centres, so on a single cell one that was meant for part of a side picks it all. */
export function sideWarnings(mesh: Mesh): string[] {
  if (mesh.dimension === 1 || mesh.gridLines?.every(({ length }) => length > 2)) return [];
  return [...mesh.sides]
    .filter(([name]) => !SIDE_NAMES.includes(name))
    .map(([name, facets]) => {
      const counts = countBySide(mesh, facets);
      const whole = SIDE_NAMES.filter((_, side) => counts[side] > 0).join(", ");
      return `The side ${name} stands for the whole of ${whole}, since the method chebyshev takes whole sides only.`;
    });
}
