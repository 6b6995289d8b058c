import type { Problem } from "../equation/problem.js";
import type { Bindings } from "../expression/compile.js";
import { isZero, TIME } from "../expression/tree.js";
import { measurementOrder, type OutputSeries } from "../model/outputs.js";
import { bindParameters } from "../model/parameters.js";
import { OutputRecorder, undefinedOutputs } from "../model/recorder.js";
import type { ErrorNorms, Picture } from "../space/discretization.js";
import { discretize } from "../space/discretize/index.js";
import { type Fields, fieldsOf } from "../space/fields.js";
import { RunError } from "../support/errors.js";
import { type Checkpoint, keepPart, STEPS } from "../support/keeper.js";
import { pacer, type RunControl } from "../support/progress.js";
import type { RunSummary, State } from "../time/scheme.js";
import { checkWellPosed, explained, planSolve } from "./plan.js";
import { statesOf } from "./routes.js";

/** The solution at one time, valid until the callback that receives it returns. */
export interface Snapshot {
  readonly time: number;
  /** Counts from 0, the initial state. */
  readonly step: number;
  readonly isLast: boolean;
  fields(): Fields;
}

export interface SolveOptions extends RunControl {
  /** Values in place of the parameters' defaults. They may lie outside the ranges. */
  parameters?: Bindings;
  /** Sees the solution at each time. Nothing else of it is kept. */
  onSnapshot?: (snapshot: Snapshot) => void | Promise<void>;
}

export interface Solution extends OutputSeries, RunSummary {
  /** The number of free unknowns. */
  unknowns: number;
  parameters: Bindings;
  scheme: string;
  /** The linear solver, in words. */
  solver: string;
  times: Float64Array;
  /** With an exact solution: each unknown's error at the last time, and the largest over all times. */
  error?: Record<string, ErrorNorms>;
  peakError?: Record<string, ErrorNorms>;
  warnings: string[];
  seconds: { total: number; assembly: number; stepping: number };
  /** The unknowns at the last time. */
  fields(): Fields;
}

/** A run that failed after it had begun to give states. */
export class IncompleteRunError extends RunError {
  constructor(
    cause: RunError,
    /** The results up to the last good time. */
    readonly solution: Solution,
  ) {
    super(cause.reason, { place: cause.place, hint: cause.hint, cause });
  }
}

function largerErrors(errors: Record<string, ErrorNorms>, peaks = errors): Record<string, ErrorNorms> {
  return Object.fromEntries(
    Object.entries(errors).map(([name, { l2, h1, max }]) => {
      const peak = peaks[name];
      return [name, { l2: Math.max(l2, peak.l2), h1: Math.max(h1, peak.h1), max: Math.max(max, peak.max) }];
    }),
  );
}

const NORMS = ["l2", "h1", "max"] as const;

/** A list of three norms for each name, and back. */
const normsOf = (errors: Solution["error"] = {}): number[] =>
  Object.values(errors).flatMap((norms) => NORMS.map((norm) => norms[norm]));
const errorsOf = (names: string[], norms: Float64Array): Solution["error"] =>
  Object.fromEntries(names.map((name, k) => [name, { l2: norms[3 * k], h1: norms[3 * k + 1], max: norms[3 * k + 2] }]));

async function run(problem: Problem, options: SolveOptions, checkpoint?: Checkpoint): Promise<Solution> {
  const started = performance.now();
  const pace = pacer(options);
  const parameters = bindParameters(problem.parameters, options.parameters);
  checkWellPosed(problem, parameters);
  await pace({ stage: "assembling", done: 0 });
  const discretization = discretize(problem, parameters);
  const { model, picture, derivedFields, errors, warnings: ofSpace = [] } = discretization;
  const plan = planSolve(problem, model);
  const assembled = performance.now();

  const warnings = new Set([...problem.warnings, ...ofSpace, ...plan.warnings]);
  const recorder = new OutputRecorder(model.outputs, model.algebra, parameters);
  const { algebra } = model;
  let [solver, step, now] = ["", 0, 0];
  let drawing: Picture | undefined;
  let last: Pick<State, "values"> = { values: new Float64Array(0) };
  let summary: RunSummary = {};
  let error: Solution["error"];
  let peakError: Solution["error"];
  const fields = (): Fields => {
    drawing ??= picture();
    const { mesh, fields } = fieldsOf(drawing, algebra, last.values);
    return { mesh, fields: [...fields, ...(derivedFields?.(last.values, { ...parameters, [TIME]: now }) ?? [])] };
  };
  const log = {
    warn: (message: string): void => void warnings.add(message),
    solver(method: string): void {
      solver = method;
    },
    summary(part: RunSummary): void {
      summary = { ...summary, ...part };
    },
  };
  const rates = Math.max(0, ...model.outputs.measurements.map(measurementOrder));
  const reported = plan.points ?? plan.times;
  const total = plan.tolerance && !plan.points ? undefined : reported.length - 1;
  const solution = (): Solution => {
    const series = recorder.finish();
    const finished = performance.now();
    return {
      unknowns: model.size,
      parameters,
      scheme: plan.scheme.name,
      solver,
      ...summary,
      ...series,
      ...(error && { error, peakError }),
      warnings: [...warnings, ...undefinedOutputs(series.times, series)],
      seconds: {
        total: (finished - started) / 1000,
        assembly: (assembled - started) / 1000,
        stepping: (finished - assembled) / 1000,
      },
      fields,
    };
  };

  if (checkpoint) recorder.keepIn(checkpoint);
  const saved = keepPart(checkpoint, "solve", () => ({
    arrays: [[step, now], last.values, normsOf(peakError)],
    words: [solver, ...warnings],
  }));
  if (saved) {
    const [counters, values, peaks] = saved.arrays;
    const [method, ...earlier] = saved.words ?? [];
    [step, now, last, solver] = [counters[0], counters[1], { values }, method];
    for (const warning of earlier) warnings.add(warning);
    error = errors?.(values, { ...parameters, [TIME]: now });
    peakError = error && errorsOf(Object.keys(error), peaks);
  }

  const settings = {
    ...plan,
    keeper: checkpoint,
    parameters,
    rates,
    solver: problem.solver,
    nonlinear: problem.nonlinear,
    transforms: problem.time?.transforms,
    startsAtRest: problem.hasFields && problem.initial.flat().every(isZero),
    log,
  };
  try {
    for await (const state of statesOf({
      problem,
      discretization,
      scheme: plan.scheme,
      run: settings,
      signal: options.signal,
    })) {
      const { time, projection } = state;
      [last, now] = [state, time];
      if (projection) recorder.recordProjection(time, projection);
      else recorder.record(time, state.values, state);
      error = errors?.(state.values, { ...parameters, [TIME]: time });
      peakError = error && largerErrors(error, peakError);
      const isLast = time === reported.at(-1);
      await options.onSnapshot?.({ time, step, isLast, fields });
      const progress = { stage: "stepping", done: step++, total };
      if (checkpoint && !checkpoint.has(STEPS)) checkpoint.forgo();
      // The initial state is not worth saving, and an abort should not wait for the factorisation that follows it.
      if (!checkpoint?.has(STEPS) || progress.done === 0) await pace(progress);
      // With nothing left to do, finishing is the best way to obey an abort.
      else if (isLast) options.onProgress?.(progress);
      else await pace(progress).finally(() => checkpoint.offer());
    }
  } catch (failure) {
    throw failure instanceof RunError && step > 0 ? new IncompleteRunError(failure, solution()) : failure;
  }
  return solution();
}

/** Runs the full model. States are streamed, so memory grows with the number of steps only by the outputs. */
export async function solve(problem: Problem, options: SolveOptions = {}, checkpoint?: Checkpoint): Promise<Solution> {
  try {
    return await run(problem, options, checkpoint);
  } catch (error) {
    throw explained(error, problem);
  }
}
