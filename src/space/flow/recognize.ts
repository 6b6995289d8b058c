import type { FieldAtom } from "../../equation/atoms.js";
import type { Condition } from "../../equation/conditions.js";
import type { Problem } from "../../equation/problem.js";
import { diffusionOf } from "../../equation/weak-form.js";
import { derivative } from "../../expression/derivative.js";
import { type Expression, isZero, subtract } from "../../expression/tree.js";
import { differenceOfFacets, unionOfFacets } from "../../geometry/facets.js";
import type { Facets } from "../../geometry/mesh.js";
import { InputError } from "../../support/errors.js";

/** The fields of a viscous flow whose divergence is prescribed. */
export interface Flow {
  readonly pressure: number;
  /** By axis, as are the next two. */
  readonly velocity: readonly number[];
  /** The factor of the pressure's slope in the equation of momentum. */
  readonly gradient: readonly Expression[];
  /** The factor of the velocity's slope in the equation of continuity. */
  readonly divergence: readonly Expression[];
}

/** The derivative of an expression by a field or by its slope. */
export function slopeBy({ atoms }: Problem, expression: Expression, field: number, slot = 0): Expression {
  const [name] = atoms.field(field, slot).symbols;
  return derivative(expression, name);
}

export function holds(
  { atoms }: Problem,
  expressions: readonly Expression[],
  test: (atom: FieldAtom) => boolean,
): boolean {
  return expressions.some((expression) => atoms.occurIn(expression, (atom) => atom.kind === "field" && test(atom)));
}

/** The value conditions of a field, each on the facets where no later one replaces it. */
export function valuesOf({ conditions }: Problem, field: number): Condition[] {
  const own = conditions.filter((condition) => condition.kind === "value" && condition.field === field);
  return own.map((condition, k) => ({
    ...condition,
    facets: differenceOfFacets(condition.facets, unionOfFacets(own.slice(k + 1).map(({ facets }) => facets))),
  }));
}

export function heldFacets(problem: Problem, field: number): Facets {
  return unionOfFacets(valuesOf(problem, field).map(({ facets }) => facets));
}

/** The flow in which a field is the pressure and some equation, which does not hold it, that of continuity. */
function flowOf(problem: Problem, pressure: number, continuity: number): Flow | undefined {
  const { equations, atoms } = problem;
  const [source, ...fluxes] = equations[continuity].slots;
  if (holds(problem, [source, ...fluxes], ({ field }) => field === pressure || field === continuity)) return undefined;
  const axes = fluxes.map((_, axis) =>
    equations
      .map(({ slots }, field) => ({
        field,
        gradient: subtract(slopeBy(problem, slots[0], pressure, axis + 1), slopeBy(problem, slots[axis + 1], pressure)),
        divergence: slopeBy(problem, source, field, axis + 1),
      }))
      .find(
        ({ field, gradient, divergence }) =>
          !isZero(gradient) && !isZero(divergence) && !isZero(diffusionOf(equations[field], atoms, field, 0)),
      ),
  );
  if (axes.length < 2 || !axes.every((axis) => axis !== undefined)) return undefined;
  return {
    pressure,
    velocity: axes.map(({ field }) => field),
    gradient: axes.map(({ gradient }) => gradient),
    divergence: axes.map(({ divergence }) => divergence),
  };
}

/** The flow that the equations describe, whatever its fields are called and on whichever side each term stands. */
export function recognizeFlow(problem: Problem): Flow | undefined {
  const { fields } = problem.atoms;
  const place = problem.placeOf("equation");
  if (fields.length < 3) return undefined;
  const flows = fields.flatMap((_, field) => flowOf(problem, field, field) ?? []);
  if (flows.length > 1) throw new InputError("the equations hold more than one incompressible flow", { place });
  if (flows.length === 1) return flows[0];
  for (const [pressure, name] of fields.entries()) {
    const other = fields.find((_, continuity) => flowOf(problem, pressure, continuity));
    if (other === undefined) continue;
    throw new InputError(`the equation of continuity stands in the place of ${other}, and belongs in that of ${name}`, {
      place,
      hint: 'List the equations in the order of "unknowns".',
    });
  }
  return undefined;
}
