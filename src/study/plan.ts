import { checkMemories } from "../equation/memory.js";
import type { Problem } from "../equation/problem.js";
import { checkForwardDiffusion, samplingBindings } from "../equation/signs.js";
import type { Bindings } from "../expression/compile.js";
import { type Expression, isZero, TIME } from "../expression/tree.js";
import { isStatic, type Model, timeOperatorsOf, timeOrder } from "../model/model.js";
import { orderOf } from "../model/time-operator.js";
import { InputError, SingularMatrixError, withPlace } from "../support/errors.js";
import { type OptionValues, resolveOptions, unusedOptions } from "../support/options.js";
import type { Scheme } from "../time/scheme.js";
import { chooseScheme, schemeNamed } from "../time/schemes.js";
import { steady } from "../time/steady.js";

/** How a problem's model is to be run. */
export interface Plan {
  readonly scheme: Scheme;
  readonly times: Float64Array;
  readonly tolerance?: number;
  readonly points?: Float64Array;
  readonly options: OptionValues;
  readonly warnings: readonly string[];
}

/** Whether dtt was written but drops out, as it does with a relaxation time of zero. */
function hasLostInertia({ writtenTimeOrder }: Problem, model: Model): boolean {
  return timeOrder(model) === 1 && writtenTimeOrder === 2;
}

function hasFluxAndMovingValues({ atoms, conditions, outputs }: Problem): boolean {
  const isFlux = (entry: Expression): boolean => atoms.occurIn(entry, ({ kind }) => kind === "flux");
  return (
    conditions.some(({ kind, expression }) => kind === "value" && expression.symbols.has(TIME)) &&
    outputs.some(({ entries }) => entries.some(isFlux))
  );
}

/** The plan of a full solve, which may pick its own steps and report between them. */
export function planSolve(problem: Problem, model: Model): Plan {
  const { time, placeOf } = problem;
  const steadyObjection = !time || isStatic(model) ? steady.objection(model) : undefined;
  if (steadyObjection)
    throw new InputError(`a steady solve does not fit: ${steadyObjection}`, { place: placeOf("equation") });
  if (!time) return { scheme: steady, times: Float64Array.of(0), options: {}, warnings: [] };
  const { times, tolerance, points } = time;
  if (isStatic(model)) {
    const warnings = ["The equation has no time derivative, so the steady problem is solved at each time."];
    return { scheme: steady, times: points ?? times, options: {}, warnings };
  }
  if (time.scheme !== undefined && schemeNamed(time.scheme).equationOrder === 2 && hasLostInertia(problem, model)) {
    const scheme = chooseScheme(model, undefined, times);
    const warning =
      "The coefficient of dtt is zero, so the equation is of first order in time: " +
      `${scheme.name} is used in place of ${time.scheme}, and an initial rate has no effect.`;
    return { scheme, times, tolerance, points, options: resolveOptions(scheme.options, {}), warnings: [warning] };
  }
  const scheme = withPlace(placeOf("time", "scheme"), () => chooseScheme(model, time.scheme, times));
  const options = resolveOptions(scheme.options, time.options, (name) => placeOf("time", name));
  const warnings = unusedOptions(scheme.options, time.options, `the scheme ${scheme.name}`);
  if (scheme.trailsBoundary && hasFluxAndMovingValues(problem)) {
    warnings.push(
      `Under ${scheme.name}, the flux through a side whose value moves can be far off unless the step resolves ` +
        "the fastest waves of the mesh. Take newmark for that output.",
    );
  }
  if (timeOrder(model) < problem.initial.length && problem.writtenTimeOrder === 2) {
    warnings.push(
      "The coefficient of dtt is zero, so the equation is of first order in time, and an initial rate has no effect.",
    );
  } else if (
    timeOperatorsOf(model).every((operator) => orderOf(operator, 2) < 2) &&
    problem.initial[1]?.some((rate) => !isZero(rate))
  ) {
    warnings.push("No order of caputo exceeds 1 here, so an initial rate has no effect.");
  }
  return { scheme, times, tolerance, points, options, warnings };
}

/** The plan of a run whose steps must be known beforehand, with a state at each. */
export function planRun(problem: Problem, model: Model): Plan {
  const plan = planSolve(problem, model);
  if (!plan.tolerance && !plan.points) return plan;
  const key = plan.tolerance ? "tolerance" : "points";
  throw new InputError(
    `this needs the same steps in every run and reports at each, so it cannot take "${key}" beside "end"`,
    {
      place: problem.placeOf("time", key),
      hint: 'Give "end" with "steps" or "step", or else "points" alone.',
    },
  );
}

export function checkWellPosed(problem: Problem, parameters: Bindings): void {
  const { equations, mesh, atoms, time, placeOf } = problem;
  checkMemories(problem, parameters);
  if (!time) return;
  const sampling = { mesh, atoms, bindings: samplingBindings(parameters, time.times) };
  for (const [field, equation] of equations.entries()) {
    withPlace(placeOf("equation"), () => checkForwardDiffusion(equation, field, sampling));
  }
}

function likelyGap({ atoms, conditions, time, hasFields }: Problem): string {
  if (!hasFields)
    return "Look for a row or column of zeros, or for a stiffness with no support that holds it in place.";
  const isHeld = (field: number): boolean =>
    conditions.some(
      (condition) => condition.field === field && (condition.kind === "value" || atoms.occurIn(condition.expression)),
    );
  const loose = atoms.fields.find((_, field) => !isHeld(field));
  if (loose === undefined) {
    return "A coefficient may be zero in some region, or a part of the mesh may touch no side that has a value or a Robin condition.";
  }
  return (
    `With flux conditions alone, ${loose} is fixed only up to a constant. Give its value on a side (${loose} = 0), ` +
    `or a Robin condition (flux(${loose}) = -h*${loose})${time ? "" : ', or add "time" to solve the transient problem'}.`
  );
}

/** An error from a run, with what the problem's text can add to it. */
export function explained(error: unknown, problem: Problem): unknown {
  if (error instanceof SingularMatrixError) {
    return new SingularMatrixError("the system is singular, so the problem has no unique solution", {
      place: problem.placeOf(problem.hasFields ? "boundary" : "equation"),
      hint: likelyGap(problem),
      cause: error,
    });
  }
  return error instanceof InputError && !error.place ? error.amend({ place: { file: problem.placeOf().file } }) : error;
}
