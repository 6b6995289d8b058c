import { InputError } from "../../support/errors.js";
import { describeExtent, extentOf } from "../extent.js";

/** A mesh is flat along an axis if its extent there is below this fraction of its size, as single precision leaves it. */
const FLATNESS = 1e-6;

const REFUSALS = {
  1: {
    what: "a curve or a slanted line",
    hint: "A 1D mesh must lie along an axis. If this is the outline of a surface, mesh the surface and put it in a group too (Physical Surface in Gmsh).",
  },
  2: {
    what: "a surface in space",
    hint: "A 2D mesh must be plane and normal to an axis. If this is the skin of a solid, mesh the volume and put it in a group too (Physical Volume in Gmsh).",
  },
};

/** Drops the coordinates that a line or a plane mesh does not use. Those that are left keep their order. */
export function flatten(points: Float64Array, dimension: 1 | 2 | 3): Float64Array {
  if (dimension === 3) return points;
  const extent = extentOf({ points, dimension: 3 });
  const widths = extent.map(([low, high]) => high - low);
  const byWidth = [0, 1, 2].sort((a, b) => widths[b] - widths[a]);
  if (widths[byWidth[dimension]] > FLATNESS * widths[byWidth[0]]) {
    const { what, hint } = REFUSALS[dimension];
    throw new InputError(`the mesh is ${what}, with ${describeExtent(extent)}`, { hint });
  }
  const flat = new Float64Array((points.length / 3) * dimension);
  byWidth
    .slice(0, dimension)
    .sort()
    .forEach((axis, target) => {
      for (let p = 0; 3 * p < points.length; p++) flat[p * dimension + target] = points[3 * p + axis];
    });
  return flat;
}
