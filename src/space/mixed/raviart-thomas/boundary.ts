import { NORMALS } from "../../../equation/symbols.js";
import { divide, type Expression, isZero, multiply, negate, symbol, TIME } from "../../../expression/tree.js";
import { differenceOfFacets, unionOfFacets } from "../../../geometry/facets.js";
import type { Facets } from "../../../geometry/mesh.js";
import type { Source } from "../../../model/source.js";
import type { Place } from "../../../support/errors.js";
import { fieldParts } from "../../discretize/forms.js";
import type { Setting } from "../../discretize/setting.js";
import { splitSource } from "../../discretize/sources.js";
import { VALUE } from "../../space.js";
import type { Embedding } from "../embedding.js";
import { type Coefficients, refusal } from "./coefficients.js";
import { FLUX, type Numbering } from "./numbering.js";

/** On an open side u + resistance · σ·n = data, which enters as a load. On any other, σ·n = data is prescribed. */
export interface Side {
  readonly facets: Facets;
  readonly place: Place;
  readonly isOpen: boolean;
  readonly data: Expression;
  readonly resistance?: Expression;
}

/** The conditions, on facets that do not overlap: a value holds over a flux, and a later condition over an earlier. */
export function sidesOf({ problem, space, bind }: Setting, { rates }: Coefficients): Side[] {
  const ranked = ["flux", "value"].flatMap((wanted) => problem.conditions.filter(({ kind }) => kind === wanted));
  return ranked.map(({ kind, expression, facets: all, place }, k) => {
    if (differenceOfFacets(all, space.mesh.boundary).cells.length > 0)
      throw refusal("a condition on a line inside the domain", place);
    const facets = differenceOfFacets(all, unionOfFacets(ranked.slice(k + 1).map((later) => later.facets)));
    const given = bind(expression);
    if (kind === "value" || isZero(given)) return { facets, place, isOpen: kind === "value", data: given };
    if (rates.length > 1) throw refusal("a flux condition other than zero where the flux has a time derivative", place);
    const { fields, known, nonlinear } = fieldParts(given, problem.atoms);
    if (!isZero(nonlinear) || fields.some(([{ slot, time }]) => slot !== VALUE || time.order !== 0))
      throw refusal("a flux condition that is nonlinear, or has a derivative of the unknown", place);
    if (fields.length === 0) return { facets, place, isOpen: false, data: divide(known, rates[0]) };
    const transfer = negate(fields[0][1]);
    const resistance = divide(rates[0], transfer);
    if (resistance.symbols.has(TIME)) throw refusal("a Robin condition whose coefficient changes with time", place);
    return { facets, place, isOpen: true, data: divide(known, transfer), resistance };
  });
}

export function boundaryData(sides: readonly Side[], numbering: Numbering, embedding: Embedding): Source {
  const count = embedding.prescribedCount;
  const entries = sides.map((side) => ({ ...side, coefficient: side.data, dofs: numbering.boundaryDofs(side.facets) }));
  return splitSource(count, entries, (group, bindings) => {
    const data = new Float64Array(count);
    for (const { facets, place, coefficient, dofs } of group) {
      const outward = FLUX.map((field, axis) => ({
        field,
        test: VALUE,
        coefficient: multiply(coefficient, symbol(NORMALS[axis])),
        facets,
        place,
      }));
      const moments = embedding.moments(outward, bindings);
      for (const { index, datum, factor } of dofs) data[datum] += factor * moments[index];
    }
    return data;
  });
}
