import type { Problem } from "../equation/problem.js";
import type { Bindings } from "../expression/compile.js";
import { isStatic, type Model } from "../model/model.js";
import { measurementOrder, type OutputSeries } from "../model/outputs.js";
import { OutputRecorder } from "../model/recorder.js";
import { hasMemory } from "../model/time-operator.js";
import type { Sighting } from "../reduce/projection/offline/library.js";
import { withOrders } from "../reduce/projection/run.js";
import type { Discretization } from "../space/discretization.js";
import { discretize } from "../space/discretize/index.js";
import { evenTimes } from "../time/grid.js";
import { checkWellPosed, planSolve } from "./plan.js";
import { statesOf } from "./routes.js";

/** A run gives about so many snapshots, beside those of its first steps. */
const SNAPSHOTS = 100;

/** The first steps, where a solution changes fastest, then ever fewer, down to an even share. */
function keptSteps(count: number): Set<number> {
  const kept = new Set([count - 1]);
  for (let n = 0; n < count; n += Math.max(1, Math.floor(Math.min(n / 16, count / SNAPSHOTS)))) kept.add(n);
  return kept;
}

/** The model, with nonlinear terms that keep the last operands that they were given. */
function watched(model: Model, seen: Float64Array[]): Model {
  const { nonlinear } = model;
  if (!nonlinear) return model;
  const add: typeof nonlinear.add = (operands, ...rest) => {
    for (const [k, operand] of operands.entries()) seen[k].set(operand);
    nonlinear.add(operands, ...rest);
  };
  const { description, reads, signals, fieldStarts, linearize } = nonlinear;
  return { ...model, nodalForm: undefined, nonlinear: { description, reads, signals, fieldStarts, linearize, add } };
}

export interface FullRun {
  readonly problem: Problem;
  readonly parameters: Bindings;
  /** For snapshots: the discretization with the parameters left open, in whose terms operands are reported. */
  readonly open?: Discretization;
  /** Sees some states of a run for snapshots, and else all that are reported. */
  see(sighting: Sighting): void;
  pause(): Promise<void>;
}

/** Solves the full problem as `solve` does, and returns its outputs. */
export async function runFull({
  problem: given,
  parameters,
  open,
  see,
  pause,
}: FullRun): Promise<OutputSeries["outputs"]> {
  const problem = { ...given, accelerate: undefined };
  checkWellPosed(problem, parameters);
  const reads = open?.model.nonlinear?.reads ?? [];
  const isWatched = open && !isStatic(open.model) && reads.some((time) => time.order > 0 || hasMemory(time));
  const operands = isWatched ? reads.map(() => new Float64Array(open.l2Product().rows)) : undefined;
  const discretization =
    open && operands
      ? { ...open, model: watched(withOrders(open.model, parameters), operands) }
      : discretize(problem, parameters);
  const { model } = discretization;
  const plan = planSolve(problem, model);
  const reported = plan.points ?? plan.times;
  const between = open && plan.points ? evenTimes(reported[reported.length - 1], SNAPSHOTS) : [];
  const visited = Float64Array.from(new Set([...reported, ...between])).sort();
  const kept = keptSteps(visited.length);
  const run = {
    ...plan,
    points: plan.points && visited,
    parameters,
    rates: Math.max(0, ...model.outputs.measurements.map(measurementOrder)),
    solver: problem.solver,
    nonlinear: problem.nonlinear,
    transforms: problem.time?.transforms,
  };
  const recorder = new OutputRecorder(model.outputs, model.algebra, parameters);
  let [step, next] = [0, 0];
  for await (const state of statesOf({ problem, discretization, scheme: plan.scheme, run })) {
    const index = visited[step] === reported[next] ? next++ : undefined;
    if (index !== undefined) recorder.record(state.time, state.values, state);
    const isKept = !open || kept.has(step) || (plan.points && reported.length <= SNAPSHOTS);
    if (isKept) see({ time: state.time, index, values: state.values, operands });
    step++;
    await pause();
  }
  return recorder.finish().outputs;
}
