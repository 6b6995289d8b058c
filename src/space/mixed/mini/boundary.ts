import { NORMALS } from "../../../equation/symbols.js";
import type { Bindings } from "../../../expression/compile.js";
import { type Expression, isZero, multiply, ONE, symbol } from "../../../expression/tree.js";
import { differenceOfFacets, unionOfFacets } from "../../../geometry/facets.js";
import type { Facets } from "../../../geometry/mesh.js";
import { dot, largestMagnitude } from "../../../linalg/vector.js";
import type { Source } from "../../../model/source.js";
import { withPlace } from "../../../support/errors.js";
import type { Setting } from "../../discretize/setting.js";
import { prescribedEntries, prescribedSource, prescribedVector, splitSource } from "../../discretize/sources.js";
import { VALUE } from "../../space.js";

/** A free unknown whose flux is below this share of the largest only slides along the boundary. */
const SLIDING = 1e-10;

/** ∫ coefficient · v over facets, for the function v of each entry of a state. `along` is given its component. */
function moments(
  { problem, space, layout }: Setting,
  facets: Facets,
  along: (axis: number) => Expression,
): Float64Array {
  const state = new Float64Array(layout.stateSize);
  for (const axis of problem.unknowns[0].fields)
    layout.addField(state, axis, space.functional([{ facets, entries: [{ slot: VALUE, coefficient: along(axis) }] }]));
  return state;
}

/**
 * The prescribed displacements. Where they fix the body's volume, interpolation would change it by O(h²), and the
 * pressure by λ times that. The sides that move are then shifted along their normal until the flux is exact.
 */
export function prescribedDisplacements(setting: Setting): Source {
  const { problem, space, layout } = setting;
  const { boundary } = space.mesh;
  const normal = (axis: number): Expression => symbol(NORMALS[axis]);
  const outer = (facets: Facets): Facets => differenceOfFacets(boundary, differenceOfFacets(boundary, facets));
  // As in `prescribedEntries`, the last condition comes first.
  const conditions = problem.conditions.filter(({ kind }) => kind === "value").reverse();
  const moving = outer(
    unionOfFacets(conditions.filter(({ expression }) => !isZero(expression)).map(({ facets }) => facets)),
  );
  const fluxes = moments(setting, boundary, normal);
  if (largestMagnitude(fluxes.subarray(0, layout.freeCount)) > SLIDING * largestMagnitude(fluxes))
    return prescribedSource(setting);

  const flux = fluxes.subarray(layout.freeCount);
  const areas = moments(setting, moving, () => ONE);
  const shift = moments(setting, moving, normal)
    .map((moment, i) => (areas[i] > 0 ? moment / areas[i] : 0))
    .subarray(layout.freeCount);
  const fluxOfShift = dot(flux, shift);
  if (!(fluxOfShift > 0)) return prescribedSource(setting);

  const entries = prescribedEntries(setting).map((entry, k) => {
    const { field, place } = conditions[k];
    const later = conditions.slice(0, k).filter((other) => other.field === field);
    const facets = differenceOfFacets(outer(conditions[k].facets), unionOfFacets(later.map((other) => other.facets)));
    const exactFlux = (coefficient: Expression, bindings: Bindings): number =>
      withPlace(place, () => space.integrate([multiply(coefficient, normal(field))], [], bindings, { facets })[0]);
    return { ...entry, exactFlux };
  });
  return splitSource(layout.prescribedCount, entries, (group, bindings) => {
    const values = prescribedVector(layout.prescribedCount, group, bindings);
    const exact = group.reduce((sum, { coefficient, exactFlux }) => sum + exactFlux(coefficient, bindings), 0);
    const distance = (exact - dot(flux, values)) / fluxOfShift;
    return values.map((value, i) => value + distance * shift[i]);
  });
}
