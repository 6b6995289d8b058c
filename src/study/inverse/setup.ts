import type { Problem } from "../../equation/problem.js";
import type { Bindings } from "../../expression/compile.js";
import { ONE } from "../../expression/tree.js";
import { denseMatrix } from "../../linalg/matrix.js";
import { type Model, requireTraits, timeOrder } from "../../model/model.js";
import { isZeroSource } from "../../model/source.js";
import type { Discretization } from "../../space/discretization.js";
import { discretize } from "../../space/discretize/index.js";
import { InputError, withPlace } from "../../support/errors.js";
import type { Progress } from "../../support/progress.js";
import { MULTISTEP_RULES } from "../../time/rules.js";
import type { Run } from "../../time/scheme.js";
import { initialState } from "../../time/terms.js";
import { checkWellPosed, planSolve } from "../plan.js";
import { Propagator } from "./propagator.js";

/** A problem as the affine map from its initial state to its final one. */
export interface Evolution {
  readonly discretization: Discretization;
  /** The linear part, which the caller disposes of. */
  readonly propagator: Propagator;
  readonly scheme: string;
  readonly end: number;
  readonly warnings: Set<string>;
  /** The whole state at t = 0 that the problem itself gives. */
  ownStart(): Float64Array;
  /** The whole state at t = 0 with these values of the sought unknowns. */
  startFrom(values: Float64Array): Float64Array;
  /** The whole final state, as `solve` reaches it. */
  finalFrom(start: Float64Array, pace: (progress: Progress) => Promise<void>): Promise<Float64Array>;
}

function planInversion(problem: Problem, model: Model) {
  const { time, placeOf } = problem;
  withPlace(placeOf("equation"), () => requireTraits(model, "invert"));
  if (timeOrder(model) !== 1) {
    throw new InputError(
      `invert is for equations of first order in time, and this one is of order ${timeOrder(model)}`,
      {
        place: placeOf("equation"),
      },
    );
  }
  if (!time) throw new InputError('invert needs "time", whose end is the time of the data');
  if (model.size === 0) throw new InputError("every unknown is prescribed", { hint: "Use more cells." });
  if (time.tolerance) {
    throw new InputError('invert needs the same steps in every run, so it cannot take "tolerance"', {
      place: placeOf("time", "tolerance"),
      hint: 'Give "steps" or "step" in its place, or "points" alone.',
    });
  }
  const plan = planSolve(problem, model);
  const rule = MULTISTEP_RULES.get(plan.scheme.name)?.(plan.options);
  if (rule) return { ...plan, rule };
  throw new InputError(`invert has no adjoint for the scheme ${plan.scheme.name}`, {
    place: placeOf("time", "scheme"),
    hint: `Take one of: ${[...MULTISTEP_RULES.keys()].join(", ")}.`,
  });
}

export function evolutionOf(problem: Problem, parameters: Bindings): Evolution {
  checkWellPosed(problem, parameters);
  const discretization = discretize(problem, parameters);
  const { scheme, times, options, rule, warnings: ofPlan } = planInversion(problem, discretization.model);
  // For stepping, a mixed method may let its second field evolve by itself, which hides that the first decides it.
  const { model } =
    "secondField" in discretization ? discretize({ ...problem, time: undefined }, parameters) : discretization;
  const warnings = new Set([...problem.warnings, ...(discretization.warnings ?? []), ...ofPlan]);
  const log = { warn: (message: string): void => void warnings.add(message), solver(): void {} };
  const run: Run = { times, options, parameters, solver: problem.solver, log };
  const propagator = withPlace(
    problem.placeOf("equation"),
    () => new Propagator(model, discretization.l2Product(), run, rule),
  );
  const startingAt = (free: Float64Array): Model => ({
    ...model,
    initial: [{ amplitudes: [ONE], shapes: denseMatrix(model.size, 1, free) }],
  });
  return {
    discretization,
    propagator,
    scheme: scheme.name,
    end: times[times.length - 1],
    warnings,
    ownStart: () => initialState(discretization.model, parameters),
    startFrom: (values) => initialState(startingAt(propagator.constraints.complete(values, true)), parameters),
    async finalFrom(start, pace) {
      const staysAtRest = isZeroSource(model.load) && isZeroSource(model.prescribed) && start.every((x) => x === 0);
      let [final, done] = [start, 0];
      // Even a run that stays at rest is begun, since that checks the stability of its steps.
      for (const { values } of scheme.states(startingAt(start.subarray(0, model.size)), run)) {
        final = values;
        if (staysAtRest) break;
        await pace({ stage: "stepping", done: done++, total: times.length - 1 });
      }
      return final.slice();
    },
  };
}
