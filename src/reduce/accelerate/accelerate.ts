import type { Matrix } from "../../linalg/matrix.js";
import { isStatic, type Model, timeOrder, traitObjection } from "../../model/model.js";
import { isEven } from "../../time/grid.js";
import type { Run, Scheme, State } from "../../time/scheme.js";
import { System } from "../../time/system.js";
import { isTimeInvariant } from "../../time/terms.js";
import { Costs } from "./costs.js";
import { StepData } from "./data.js";
import { Extrapolation, type Preparation } from "./extrapolation.js";
import { hasLongFactor } from "./matrices.js";
import { metricOf, type Setting, sensitivities } from "./metric.js";
import type { AccelerateSettings } from "./options.js";
import { SemidefiniteTest } from "./semidefinite.js";
import { LINEAR_SCHEMES } from "./tableau.js";

/** The fraction of a full run that one factorisation for the proof may take. */
const PROOF_SHARE = 0.25;

export interface Task extends Pick<Setting, "l2Product" | "hasPlainMass" | "isFluxForm"> {
  readonly model: Model;
  readonly scheme: Scheme;
  readonly run: Run;
}

/** Why the run cannot be accelerated, as far as that shows without any work. */
function objectionTo({ model, scheme, run }: Task, { snapshots = 1, renew }: AccelerateSettings): string | undefined {
  const { load, prescribed } = model;
  const steps = run.times.length - 1;
  if (isStatic(model) || steps === 0) return "the problem is steady";
  const trait = traitObjection(model);
  if (trait) return trait;
  if (!LINEAR_SCHEMES.has(scheme.name)) return `it takes the schemes ${[...LINEAR_SCHEMES.keys()].join(", ")}`;
  if (run.tolerance || run.points || !isEven(run.times)) return "it needs even steps, and reports at each";
  if (!isTimeInvariant(model)) return "it needs coefficients that do not vary in time";
  // Such data cost a full solve at each step, which only a frozen basis is asked to put up with.
  const unsplit = prescribed.unsplit ?? (renew ? load.unsplit : undefined);
  if (unsplit) return `${unsplit.description} does not split into products of functions of space and of time`;
  if (model.terms.some(({ matrix }) => hasLongFactor(matrix))) return "the operator is too large to be examined";
  if (model.size === 0) return "there is no free unknown";
  if (snapshots >= steps) return "no step is left after the snapshots";
  const shapes = load.amplitudes.length + (timeOrder(model) + 1) * prescribed.amplitudes.length;
  return renew && shapes > Math.max(steps / 2, 24) ? "the data have too many shapes for so few steps" : undefined;
}

/** All that the steps need, or why there is no such thing. */
function prepare(task: Task, system: System, solver: () => string): Preparation | string {
  const { options, times } = system.run;
  const scheme = LINEAR_SCHEMES.get(task.scheme.name)?.(options, times);
  if (!scheme) throw new Error(`the scheme ${task.scheme.name} has no tableau`);
  const { factors } = scheme.tableau;
  const matrices = factors.map((_, order): Matrix => {
    const parts = system.parts(factors.map((_, other) => Number(other === order)));
    return parts.length === 1 && parts[0].weight === 1 ? parts[0].matrix : task.model.algebra.combine(parts);
  });
  const test = new SemidefiniteTest((solve) => PROOF_SHARE * times.length * (solve + 1), task.model.positions);
  const setting = { ...task, system, scheme, matrices, test };
  const found = metricOf(setting);
  if (!found) return "the stiffness, damping or mass is indefinite, so the energy does not bound the error";
  const magnified = sensitivities(setting, found);
  const isIterative = /gradients|GMRES/.test(solver());
  return {
    ...setting,
    metric: isIterative ? { ...found, doubt: "the linear solver is iterative" } : found,
    data: new StepData(system),
    sensitivities: magnified,
    costs: new Costs(system, matrices[0], solver()),
  };
}

const short = (value: number): string => (Number.isFinite(value) ? value.toExponential(1) : "infinite");

function report({ log }: Run, { metric }: Preparation, run: Extrapolation, settings: AccelerateSettings): void {
  const { guard, basis, retreat } = run;
  const { bound } = guard;
  log?.summary?.({ modes: basis.modes, bound, certified: !metric.doubt });
  if (metric.doubt) log?.warn(`The error of the accelerated run is an estimate, not a bound: ${metric.doubt}.`);
  if (retreat) {
    const time = Number(retreat.time.toPrecision(6));
    log?.warn(`The accelerated run went back to the full model at t = ${time}, since ${retreat.reason}.`);
  }
  if (bound > settings.tolerance) {
    log?.warn(
      `The error ${metric.doubt ? "estimate" : "bound"} is ${short(bound)}, which is past the tolerance of ` +
        `${short(settings.tolerance)}.${settings.renew ? "" : ' Leave out "renew: false" to let the basis follow the solution.'}`,
    );
  }
}

/** Gives the states of an accelerated run, or else returns why there is none before it has given any. */
function* attempt(task: Task, settings: AccelerateSettings): Generator<State, string | undefined> {
  const { model, scheme, run } = task;
  let solver = "";
  const log = {
    warn: (message: string): void => run.log?.warn(message),
    solver(method: string): void {
      solver = method;
      run.log?.solver(method);
    },
  };
  // The scheme's first step is to share the one factor, so it must not make a rough one of its own.
  const algebra = { ...model.algebra, factorizeRoughly: undefined };
  const system = new System({ ...model, algebra }, { ...run, log });
  try {
    // The scheme refuses a step past its limit before it gives a state.
    if (LINEAR_SCHEMES.get(scheme.name)?.(run.options, run.times).hasStepLimit) {
      for (const _ of scheme.states(model, run)) break;
    }
    const preparation = prepare(task, system, () => solver);
    if (typeof preparation === "string") return preparation;
    const extrapolation = new Extrapolation(preparation, settings);
    const floor = extrapolation.floor * run.times.length;
    if (settings.renew && !(floor < settings.tolerance))
      return `rounding may reach ${short(floor)}, which is past the tolerance`;
    try {
      yield* extrapolation.states(scheme);
    } finally {
      report(run, preparation, extrapolation, settings);
    }
    return undefined;
  } finally {
    system.dispose();
  }
}

function decline({ log }: Run, objection: string): void {
  log?.warn(`The full model is run, since accelerate does not fit: ${objection}.`);
  log?.summary?.({ modes: 0, bound: 0, certified: true });
}

function* attemptOrFull(task: Task, settings: AccelerateSettings): Generator<State, void> {
  const objection = yield* attempt(task, settings);
  if (!objection) return;
  decline(task.run, objection);
  yield* task.scheme.states(task.model, task.run);
}

/**
 * The states of a run, most of them from a small basis: the extrapolation of Xia and Luo (2017), under a guard. For a
 * run of another kind there is only a warning.
 */
export function acceleratedStates(task: Task, settings: AccelerateSettings): Generator<State, void> | undefined {
  const objection = objectionTo(task, settings);
  if (!objection) return attemptOrFull(task, settings);
  decline(task.run, objection);
  return undefined;
}
