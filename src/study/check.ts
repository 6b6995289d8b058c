import type { Problem } from "../equation/problem.js";
import type { Bindings } from "../expression/compile.js";
import { nativeAlgebra } from "../linalg/native-algebra.js";
import { dot } from "../linalg/vector.js";
import { bindParameters } from "../model/parameters.js";
import { OutputRecorder } from "../model/recorder.js";
import { checkCount } from "../reduce/offline/reduction.js";
import { largest } from "../reduce/offline/training.js";
import { relativeError } from "../reduce/online/certifier.js";
import type { ReducedModel } from "../reduce/reduced-model.js";
import { Sampler } from "../reduce/sampling.js";
import { discretize } from "../space/discretize/index.js";
import { InputError } from "../support/errors.js";
import { pacer, type RunControl } from "../support/progress.js";
import { planSolve } from "./plan.js";
import { steplessRun } from "./reduce-frequency.js";
import type { Trial, Truth } from "./reducer.js";
import { REDUCERS } from "./reducers.js";
import { solve } from "./solve.js";

export interface CheckOptions extends RunControl {
  /** How many random parameters to try. Default: 10. */
  samples?: number;
  seed?: number;
  /** Another end time, as a query takes it. */
  end?: number;
  /** Parameters to try in place of random ones. */
  points?: readonly Bindings[];
}

/** The comparison at one set of parameters. The error and the bound are relative, as the tolerance is. */
export interface CheckedPoint {
  parameters: Bindings;
  error: number;
  bound: number;
  /** The steps at which the true error of the state or of an output exceeds its bound. */
  violations: number;
  certified: boolean;
  /** The absolute L² error at each time, and its bound. */
  stateErrors: Float64Array;
  stateBounds: Float64Array;
}

export interface CheckResult {
  samples: number;
  /** The worst of each. */
  error: number;
  bound: number;
  violations: number;
  certified: boolean;
  /** Bound over error, among the samples that have an error. It is 1 if none has. */
  effectivity: { min: number; max: number; median: number };
  /** The fastest full solve over the fastest query with its bounds. */
  speedup: number;
  /** The number of queries that repays the reduction: infinite if they are no faster than full solves. */
  breakEven: number;
  seconds: { offline: number; solve: number; query: number };
  points: CheckedPoint[];
  warnings: string[];
}

const MOST_SAMPLES = 100_000;
const TIMED_SOLVES = 2;
const TIMED_QUERIES = 100;
const SECONDS_FOR_QUERIES = 0.25;

/** Runs the full model beside the reduced one, step by step. */
async function steppedTruth({ problem, model, values, query, pause }: Trial): Promise<Truth> {
  const { times, stateAt: reducedAt } = model.fullRun(values, query);
  const { model: full, l2Product } = discretize(problem, values);
  const plan = planSolve(problem, full);
  const { scheme, options } = plan;
  const run = scheme.isStepless ? steplessRun(problem, full, plan) : { times, options };
  const gram = l2Product();
  const image = new Float64Array(gram.rows);
  const normOf = (state: Float64Array): number => {
    nativeAlgebra.multiply(gram, state, image);
    return Math.sqrt(Math.abs(dot(state, image)));
  };
  const recorder = new OutputRecorder(full.outputs, full.algebra, values);
  const stateErrors = new Float64Array(times.length);
  let [n, norm] = [0, 0];
  // The bounds are on the distance from the discrete model, which an iterative solver would only approach.
  for (const state of scheme.states(full, { ...run, parameters: values, solver: { method: "direct" } })) {
    recorder.record(state.time, state.values, scheme.isStepless ? state : {});
    const difference = reducedAt(n);
    if (difference.length !== state.values.length)
      throw new InputError("the model's basis does not fit the problem's space");
    for (let i = 0; i < difference.length; i++) difference[i] -= state.values[i];
    stateErrors[n++] = normOf(difference);
    norm = Math.max(norm, normOf(state.values));
    await pause();
  }
  return { stateErrors, norm, outputs: recorder.finish().outputs };
}

async function compare(trial: Trial): Promise<CheckedPoint> {
  const { model, values, query } = trial;
  const { times, outputs, bounds, widths, stateBounds, bound, certified } = model.query(values, {
    ...query,
    bounds: true,
  });
  const truthOf = REDUCERS.find(({ family }) => family.kind === model.kind)?.truth ?? steppedTruth;
  const { stateErrors, norm, outputs: exactOutputs } = await truthOf(trial);
  const violated = new Set([...times.keys()].filter((step) => !(stateErrors[step] <= stateBounds[step])));
  for (const [name, exact] of Object.entries(exactOutputs)) {
    for (const [k, value] of exact.entries()) {
      if (Math.abs(value - outputs[name][k]) > bounds[name][k]) violated.add(Math.floor(k / (widths[name] ?? 1)));
    }
  }
  return {
    parameters: values,
    error: relativeError(largest(stateErrors), norm),
    bound,
    violations: violated.size,
    certified,
    stateErrors,
    stateBounds,
  };
}

async function timings(
  problem: Problem,
  model: ReducedModel,
  points: readonly Bindings[],
  { signal }: RunControl,
): Promise<CheckResult["seconds"]> {
  const seconds = { offline: model.offlineSeconds, solve: Number.POSITIVE_INFINITY, query: Number.POSITIVE_INFINITY };
  const since = (start: number): number => (performance.now() - start) / 1000;
  for (let k = 0; k < TIMED_SOLVES; k++) {
    const start = performance.now();
    await solve(problem, { parameters: points[k % points.length], signal });
    seconds.solve = Math.min(seconds.solve, since(start));
  }
  const first = performance.now();
  for (let k = 0; k < TIMED_QUERIES && since(first) < SECONDS_FOR_QUERIES; k++) {
    const start = performance.now();
    model.query(points[k % points.length]);
    seconds.query = Math.min(seconds.query, since(start));
  }
  return seconds;
}

function effectivityOf(points: readonly CheckedPoint[]): CheckResult["effectivity"] {
  const ratios = Float64Array.from(
    points.filter(({ error }) => error > 0),
    ({ bound, error }) => bound / error,
  ).sort();
  if (ratios.length === 0) return { min: 1, max: 1, median: 1 };
  const last = ratios.length - 1;
  return { min: ratios[0], max: ratios[last], median: (ratios[last >> 1] + ratios[(last + 1) >> 1]) / 2 };
}

/** Compares a reduced model with full solves, at parameters that it was not trained on. */
export async function check(problem: Problem, model: ReducedModel, options: CheckOptions = {}): Promise<CheckResult> {
  const { samples = 10, seed = 1 } = options;
  checkCount("samples", options.points?.length ?? samples, MOST_SAMPLES);
  if (!Number.isInteger(seed)) throw new InputError(`the seed must be a whole number, not ${seed}`);
  if (model.fingerprint !== problem.fingerprint) {
    throw new InputError("the model was made from another problem", {
      hint: "Give the problem with the same settings as when it was reduced, or reduce it again.",
    });
  }
  const pace = pacer(options);
  const chosen = options.points ?? new Sampler(model.parameters, seed).draw("random", samples);
  const points: CheckedPoint[] = [];
  for (const [done, parameters] of chosen.entries()) {
    const values = bindParameters(problem.parameters, parameters);
    const pause = (): Promise<void> => pace({ stage: "checking", done, total: chosen.length });
    points.push(await compare({ problem, model, values, query: { end: options.end }, pause }));
  }
  const seconds = await timings(problem, model, chosen, options);
  const worst = (key: "error" | "bound"): number => points.reduce((most, point) => Math.max(most, point[key]), 0);
  const violations = points.reduce((sum, point) => sum + point.violations, 0);
  const certified = points.every((point) => point.certified);
  const name = certified ? "bound" : "estimate";
  const warnings = certified ? [] : ["The errors are estimates, not bounds."];
  if (violations > 0) warnings.push(`The true error exceeds its ${name} at ${violations} steps.`);
  if (worst("bound") > model.tolerance) {
    warnings.push(
      `The worst ${name}, ${worst("bound").toPrecision(3)}, exceeds the model's tolerance ${model.tolerance}.`,
    );
  }
  const saving = seconds.solve - seconds.query;
  return {
    samples: points.length,
    error: worst("error"),
    bound: worst("bound"),
    violations,
    certified,
    effectivity: effectivityOf(points),
    speedup: seconds.solve / seconds.query,
    breakEven: saving > 0 ? Math.ceil(seconds.offline / saving) : Number.POSITIVE_INFINITY,
    seconds,
    points,
    warnings,
  };
}
