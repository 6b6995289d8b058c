import type { Problem } from "../equation/problem.js";
import type { Bindings } from "../expression/compile.js";
import { type Expression, substitute } from "../expression/tree.js";
import { timeOrder } from "../model/model.js";
import { acceleratedStates } from "../reduce/accelerate/accelerate.js";
import { fieldParts } from "../space/discretize/forms.js";
import { VALUE } from "../space/space.js";
import type { Route } from "./route.js";

/** The snapshots of a frozen basis, as Xia and Luo (2017) take them. */
const PUBLISHED_SNAPSHOTS = 20;

/** Whether the matrix of the time derivative of this order is a positive multiple of the L² product. */
function hasPlainMass(
  { space, hasFields, equations, conditions, atoms }: Problem,
  order: number,
  parameters: Bindings,
): boolean {
  if (!hasFields || (space.method !== "fe" && space.method !== "iga")) return false;
  const ratesIn = (expression: Expression) =>
    fieldParts(substitute(expression, parameters), atoms).fields.filter(([{ time }]) => time.order >= order);
  const capacities = equations.map(({ slots }, own) => {
    const [first, ...others] = ratesIn(slots[0]);
    const isPlain =
      first?.[0].field === own && first[0].time.order === order && first[0].slot === VALUE && others.length === 0;
    return isPlain && first[1].kind === "constant" ? first[1].value : Number.NaN;
  });
  const rest = [...equations.flatMap(({ slots }) => slots.slice(1)), ...conditions.map(({ expression }) => expression)];
  return (
    capacities.every((capacity) => capacity > 0 && capacity === capacities[0]) &&
    !rest.some((expression) => atoms.occurIn(expression, (atom) => atom.kind === "field" && atom.time.order >= order))
  );
}

/** For a problem with `accelerate`. */
export const accelerated: Route = ({ problem, discretization: { model, l2Product }, scheme, run }) => {
  if (!problem.accelerate) return undefined;
  const { tolerance, snapshots, modes } = problem.accelerate as Partial<Record<string, number>>;
  const renew = problem.accelerate.renew !== false;
  const isFluxForm = problem.space.method === "raviart-thomas";
  return acceleratedStates(
    {
      model,
      scheme,
      run,
      l2Product,
      isFluxForm,
      hasPlainMass: hasPlainMass(problem, timeOrder(model), run.parameters),
    },
    {
      tolerance: Number(tolerance),
      snapshots: snapshots ?? (renew ? undefined : Math.max(PUBLISHED_SNAPSHOTS, modes ?? 0)),
      modes,
      renew,
    },
  );
};
