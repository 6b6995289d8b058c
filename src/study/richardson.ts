import { format } from "../expression/format.js";
import { InputError } from "../support/errors.js";
import { denseOutput } from "../time/dense-output.js";
import { lagsOf } from "../time/explicit/past.js";
import {
  type CentralScheme,
  isCentral,
  type Member,
  type PacedRun,
  reportedLevels,
  statesTogether,
} from "../time/explicit/scheme.js";
import { MOST_STEPS } from "../time/grid.js";
import type { State } from "../time/scheme.js";
import { System } from "../time/system.js";
import { splitSteps } from "./refinement.js";
import { halvedGrid } from "./richardson-grids.js";
import type { Journey, Route } from "./route.js";

const ORDER = 4;

interface MemberRun extends PacedRun {
  readonly weight: number;
  /** Where the entries of the given run's state stand in this one's, if that differs. */
  readonly places?: Int32Array;
}

function membersOf({ problem, run }: Journey, scheme: CentralScheme): readonly Member[] {
  const kind = String(run.options.richardson);
  const refuse = (reason: string, hint: string): never => {
    throw new InputError(reason, { place: problem.placeOf("time", "richardson"), hint });
  };
  const members = scheme.extrapolations[kind];
  if (!members) refuse(`refining only in ${kind} makes the error of ${scheme.name} larger`, "Take space-time.");
  if (problem.accelerate) refuse("richardson cannot be combined with accelerate", "Leave one of them out.");
  if (run.tolerance) refuse("richardson needs given steps", "Give a step in place of the tolerance.");
  if (!problem.mesh && kind === "space") refuse("a problem without a domain has no spacing", "Take space-time.");
  const steps = (run.times.length - 1) * Math.max(...members.map(({ time }) => time));
  if (steps > MOST_STEPS) refuse(`this makes ${steps} steps, and the limit is ${MOST_STEPS}`, "Take longer steps.");
  return members;
}

/** Says which run a refusal comes from. */
function inMember({ time, space }: Member, error: unknown): unknown {
  if (!(error instanceof InputError) || (time === 1 && space === 1)) return error;
  const parts = [space > 1 && "half the spacing", time > 1 && `${time === 2 ? "half" : "a quarter of"} the step`];
  return new InputError(`in the run of richardson with ${parts.filter(Boolean).join(" and ")}, ${error.reason}`, {
    place: error.place,
    hint: time > 1 && error.hint ? `${error.hint} The step that you give is ${time} times that run's.` : error.hint,
  });
}

function runsOf(journey: Journey, scheme: CentralScheme): MemberRun[] {
  const { problem, discretization, run } = journey;
  const members = membersOf(journey, scheme);
  const fine = problem.mesh && halvedGrid(problem, discretization, run.parameters);
  if (members.some(({ time }) => time > 1)) {
    for (const { delay } of lagsOf(discretization.model, run).filter(({ isWhole }) => !isWhole)) {
      run.log?.warn(
        `The delay ${format(delay)} is no whole number of steps. Richardson extrapolation does not remove the ` +
          "error of interpolating it, which is of second order in the step.",
      );
    }
  }
  const quiet = run.log && { ...run.log, warn(): void {} };
  // The finest run has the tightest limit, so it is the one to be refused.
  const finestFirst = members.toReversed().map((member) => {
    const { weight, time, space } = member;
    const own = { ...run, times: splitSteps(run.times, time), log: member === members[0] ? run.log : quiet };
    const { model, places } = space > 1 && fine ? fine : { model: discretization.model, places: undefined };
    try {
      return { model: scheme.prepare(model, own), run: own, pace: time, weight, places };
    } catch (error) {
      throw inMember(member, error);
    }
  });
  return finestFirst.reverse();
}

/** The weights add up to one, so the others are taken as corrections to the first, and cancel before they round. */
function combine(runs: readonly MemberRun[], parts: readonly Float64Array[], target: Float64Array): Float64Array {
  const [first] = parts;
  target.set(first);
  for (let k = 1; k < runs.length; k++) {
    const [{ weight, places }, part] = [runs[k], parts[k]];
    for (let i = 0; i < target.length; i++) target[i] += weight * (part[places ? places[i] : i] - first[i]);
  }
  return target;
}

function* extrapolatedStates(journey: Journey, scheme: CentralScheme): Generator<State, void> {
  const { run } = journey;
  const runs = runsOf(journey, scheme);
  const system = new System(journey.discretization.model, run);
  const results = [system.newState(), system.newState(), system.newState()];
  function* atLevels(levels: Int32Array, times: Float64Array): Generator<State, void> {
    let k = 0;
    for (const states of statesTogether(scheme, runs, levels)) {
      const [values, velocity, acceleration] = (["values", "velocity", "acceleration"] as const).map((key, order) => {
        const parts = states.flatMap((state) => (order <= (run.rates ?? 0) && state[key] ? [state[key]] : []));
        return parts.length === runs.length ? combine(runs, parts, results[order]) : undefined;
      });
      yield { time: times[k++], values: values ?? results[0], velocity, acceleration };
    }
  }
  const { times, points = times } = run;
  const levels = reportedLevels(run);
  if (levels) return yield* atLevels(levels, points);
  yield* denseOutput(system, atLevels(Int32Array.from(times.keys()), times), points, ORDER);
}

/** Runs with halved steps and spacings, combined at the nodes and times of the given one (Deng and Chen, 2023). */
export const richardson: Route = (journey) => {
  const { scheme, run } = journey;
  return isCentral(scheme) && (run.options.richardson ?? "none") !== "none"
    ? extrapolatedStates(journey, scheme)
    : undefined;
};
