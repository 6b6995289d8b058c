import type { Nonlocal } from "../../equation/atoms.js";
import { checkHorizon, checkOrder } from "../../equation/nonlocal.js";
import type { Problem } from "../../equation/problem.js";
import { type Bindings, tabulate } from "../../expression/compile.js";
import { format } from "../../expression/format.js";
import { linearParts } from "../../expression/linear.js";
import { type Expression, isZero, substitute } from "../../expression/tree.js";
import { differenceOfFacets, unionOfFacets } from "../../geometry/facets.js";
import type { Mesh } from "../../geometry/mesh.js";
import { InputError, type Place } from "../../support/errors.js";
import type { Order } from "./pieces.js";

const SAMPLES = 4096;
/** Spacings may differ by this share, which covers the rounding of the coordinates. */
const EVEN = 1e-7;

/** The least and the most of an expression on a grid over the parameters' ranges, which has their corners. */
function rangeOf(expression: Expression, { parameters }: Problem): [number, number] {
  const used = parameters.filter(({ name }) => expression.symbols.has(name));
  const side = Math.max(2, Math.floor(SAMPLES ** (1 / Math.max(2, used.length))));
  const count = side ** used.length;
  const inputs = used.map(({ name, range: [low, high] }, axis) => {
    const shares = new Float64Array(count).map((_, k) => (Math.floor(k / side ** axis) % side) / (side - 1));
    return [name, shares.map((share) => (share === 1 ? high : low + share * (high - low)))];
  });
  const values = tabulate(expression, Object.fromEntries(inputs), count);
  return [values.reduce((a, b) => Math.min(a, b)), values.reduce((a, b) => Math.max(a, b))];
}

/** The order and the horizon with the given parameters put in, once they are seen to be allowed over the ranges too. */
export function checkedNumbers(
  { kind, order, horizon }: Nonlocal,
  problem: Problem,
  parameters: Bindings,
): { order: Order; horizon?: number } {
  const within = (expression: Expression): string => ` within the range of ${[...expression.symbols].join(", ")}`;
  const expression = substitute(order, parameters);
  const range = rangeOf(expression, problem);
  for (const value of rangeOf(order, problem)) checkOrder(kind, value, within(order));
  for (const value of range) checkOrder(kind, value);
  if (!horizon) return { order: { expression, range } };
  for (const value of rangeOf(horizon, problem)) checkHorizon(value, within(horizon));
  const fixed = substitute(horizon, parameters);
  const [least, most] = rangeOf(fixed, problem);
  if (least < most) {
    throw new InputError(
      `the horizon ${format(horizon)} depends on the parameters, so nonlocal does not split into fixed matrices`,
      {
        hint: 'Move it under "define" to reduce the model. A solve takes it as it is.',
      },
    );
  }
  checkHorizon(least);
  return { order: { expression, range }, horizon: least };
}

/** The distance between the points, which must be even. */
export function spacingOf(points: Float64Array, kind: string): number {
  const spacing = (points[points.length - 1] - points[0]) / (points.length - 1);
  if (points.subarray(1).every((x, i) => Math.abs(x - points[i] - spacing) <= EVEN * spacing)) return spacing;
  throw new InputError(`${kind} needs evenly spaced nodes`, {
    hint: 'Take a generated domain, without "grading" and with nothing left out.',
  });
}

/** Whether the value of a field is prescribed on the whole boundary. */
export function isEnclosed({ conditions }: Problem, mesh: Mesh, field: number): boolean {
  const values = conditions.filter((condition) => condition.kind === "value" && condition.field === field);
  return differenceOfFacets(mesh.boundary, unionOfFacets(values.map(({ facets }) => facets))).cells.length === 0;
}

/** Refuses a nonlocal operator anywhere but in a linear term of an equation, and the measures that it has no meaning for. */
export function checkUses(problem: Problem, kind: string): void {
  const { atoms, equations, conditions } = problem;
  const operatorIn = (expression: Expression): boolean =>
    atoms.occurIn(expression, (atom) =>
      "operands" in atom ? atom.operands.some(operatorIn) : !!atoms.nonlocalOf(atom),
    );
  const refuse = (expressions: readonly Expression[], place: Place): void => {
    if (!expressions.some(operatorIn)) return;
    throw new InputError("riesz and nonlocal can stand only in an equation, with known coefficients in front", {
      place,
    });
  };
  for (const { slots } of equations)
    refuse([linearParts(slots[0], atoms.has).nonlinear, ...slots.slice(1)], problem.placeOf("equation"));
  for (const { expression, place } of conditions) refuse([expression], place);
  for (const { name, components } of problem.fields ?? []) refuse(components, problem.placeOf("fields", name));
  const hasData = conditions.some((condition) => condition.kind === "value" && !isZero(condition.expression));
  for (const { name, entries } of problem.outputs) {
    const place = problem.placeOf("outputs", name);
    const has = (measure: string): boolean =>
      entries.some((entry) => atoms.occurIn(entry, (atom) => atom.kind === measure));
    refuse(entries, place);
    if (has("flux")) {
      throw new InputError(
        `an equation with ${kind} has no flux through a side, since it exchanges with all that lies beyond`,
        {
          place,
          hint: "For the total loss, take integral(dt(u)).",
        },
      );
    }
    if (has("energy") && hasData)
      throw new InputError(`with ${kind}, the energy needs prescribed values of zero`, { place });
  }
}
