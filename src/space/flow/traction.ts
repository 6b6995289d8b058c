import type { Condition } from "../../equation/conditions.js";
import type { Problem } from "../../equation/problem.js";
import { NORMALS } from "../../equation/symbols.js";
import { weakEquation } from "../../equation/weak-form.js";
import { add, multiply, negate, replace, symbol } from "../../expression/tree.js";
import { differenceOfFacets } from "../../geometry/facets.js";
import { InputError, withPlace } from "../../support/errors.js";
import { type Flow, heldFacets, valuesOf } from "./recognize.js";

/** A pressure that is given on a side pushes on it, so that no node loses its equation of continuity. */
function tractionsOf(problem: Problem, flow: Flow, condition: Condition): Condition[] {
  const { kind, expression, facets, place } = condition;
  const isOpen = flow.velocity.some((field) => differenceOfFacets(facets, heldFacets(problem, field)).cells.length > 0);
  if (kind === "flux" || (!isOpen && facets.cells.length > 0)) {
    const name = problem.atoms.fields[flow.pressure];
    throw new InputError(`the pressure ${name} takes no flux, and no value where the velocity is given`, {
      place,
      hint: "Leave this condition out. Where nothing else fixes the pressure, its mean is zero.",
    });
  }
  return flow.velocity.map((field, axis) => ({
    ...condition,
    kind: "flux",
    field,
    expression: negate(multiply(flow.gradient[axis], expression, symbol(NORMALS[axis]))),
  }));
}

/** The problem with the pressure's gradient integrated by parts, which makes the velocity's flux the traction. */
export function inTractionForm(problem: Problem, flow: Flow): Problem {
  const { atoms, conditions } = problem;
  const { pressure, velocity } = flow;
  const equations = problem.equations.map((equation, field) => {
    const axis = velocity.indexOf(field);
    if (axis < 0) return equation;
    const [source, ...fluxes] = equation.slots;
    const slope = atoms.field(pressure, axis + 1);
    const whole = replace(source, ({ key }) =>
      key === slope.key ? atoms.divergence(axis, atoms.field(pressure)) : undefined,
    );
    const { slots } = withPlace(problem.placeOf("equation"), () => weakEquation(whole, atoms, velocity.length));
    return { ...equation, slots: slots.map((slot, k) => (k === 0 ? slot : add(slot, fluxes[k - 1]))) };
  });
  const onPressure = [
    ...valuesOf(problem, pressure),
    ...conditions.filter(({ kind, field }) => kind === "flux" && field === pressure),
  ];
  return {
    ...problem,
    equations,
    conditions: [
      ...conditions.filter(({ field }) => field !== pressure),
      ...onPressure.flatMap((condition) => tractionsOf(problem, flow, condition)),
    ],
  };
}
