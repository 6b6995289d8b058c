import type { Problem } from "../equation/problem.js";
import type { Bindings } from "../expression/compile.js";
import { bindParameters } from "../model/parameters.js";
import { ChronopdeError, InputError, RunError } from "../support/errors.js";
import type { RunControl } from "../support/progress.js";
import { type Ladder, ladderOf, type Refinement, type Request } from "./converge-levels.js";
import { samplesOf } from "./converge-samples.js";
import { largest, ROUNDING, type Trend, trendOfErrors, trendOfValues } from "./converge-trend.js";
import { explained } from "./plan.js";
import { type Solution, solve } from "./solve.js";

export interface ConvergeOptions extends RunControl {
  /** By default all that the problem has. */
  refine?: Refinement;
  /** How many runs, the given problem first: 3 or more, and 4 by default. */
  levels?: number;
  /** By how much the number of steps grows from level to level, 2 by default. With 4 the step follows the spacing's square. */
  stepFactor?: number;
  parameters?: Bindings;
}

export interface ConvergenceLevel {
  /** The free ones. */
  unknowns: number;
  cells?: number;
  /** For a method that is refined by its degree. */
  degree?: number;
  steps?: number;
  seconds: number;
}

/** Something whose error is followed through the levels. */
export interface ConvergenceQuantity extends Trend {
  /** An unknown or an output. */
  name: string;
  /**
   * For an unknown at the last time: the norms `l2`, `h1` and `max` against `exact`, or else the largest error among
   * some `samples`. For an output: its value at the `last` time, or its largest error over `all` times.
   */
  measure: "l2" | "h1" | "max" | "samples" | "last" | "all";
  /** True where the errors are against an extrapolated limit. */
  isEstimate: boolean;
  /** For an output that is one number, at the last time: its value on each level, and the estimate of its limit. */
  values?: number[];
  limit?: number;
}

export interface Convergence {
  refined: Refinement;
  /** True where the levels raise the degree of one polynomial, so that errors fall by a factor and have no order. */
  isSpectral: boolean;
  parameters: Bindings;
  scheme: string;
  levels: ConvergenceLevel[];
  quantities: ConvergenceQuantity[];
  warnings: string[];
  seconds: { total: number };
}

const MOST_LEVELS = 30;

/** What is kept of a run. */
type Outcome = Pick<Solution, "times" | "outputs" | "widths" | "error" | "scheme"> & {
  /** The largest value of each unknown at the last time, where it is a field. */
  readonly sizes: ReadonlyMap<string, number>;
};

function requestOf({ refine, levels = 4, stepFactor = 2 }: ConvergeOptions): Request {
  if (refine !== undefined && !["space", "time", "both"].includes(refine))
    throw new InputError(`refine must be space, time or both, but is ${refine}`);
  if (!(Number.isInteger(levels) && levels >= 3 && levels <= MOST_LEVELS))
    throw new InputError(`levels must be a whole number from 3 to ${MOST_LEVELS}, but is ${levels}`);
  if (!(Number.isInteger(stepFactor) && stepFactor >= 2))
    throw new InputError(`the step factor must be a whole number, 2 or more, but is ${stepFactor}`);
  return { refine, levels, stepFactor };
}

function onLevel(level: number, error: unknown): unknown {
  if (level === 0 || !(error instanceof ChronopdeError)) return error;
  const Kind = error instanceof InputError ? InputError : RunError;
  return new Kind(`on level ${level + 1}, ${error.reason}`, { place: error.place, hint: error.hint, cause: error });
}

/** An output at some times, which the run has too, one time after another. */
function outputAt({ times, outputs, widths }: Outcome, name: string, wanted: Float64Array): Float64Array {
  const width = widths[name] ?? 1;
  const picked = new Float64Array(width * wanted.length);
  for (let k = 0, n = 0; k < wanted.length; k++) {
    while (n + 1 < times.length && times[n + 1] - wanted[k] < wanted[k] - times[n]) n++;
    picked.set(outputs[name].subarray(n * width, (n + 1) * width), k * width);
  }
  return picked;
}

function errorQuantities(runs: readonly Outcome[]): ConvergenceQuantity[] {
  const { error = {}, sizes } = runs[runs.length - 1];
  return Object.keys(error).flatMap((name) =>
    (sizes.size > 0 ? (["l2", "h1", "max"] as const) : (["l2", "max"] as const)).map((measure) => {
      const errors = runs.map((run) => run.error?.[name][measure] ?? Number.NaN);
      // Without a field to give a scale, the first error does.
      return { name, measure, isEstimate: false, ...trendOfErrors(errors, ROUNDING * (sizes.get(name) ?? errors[0])) };
    }),
  );
}

function sampleQuantity(runs: readonly Outcome[], name: string, samples: readonly string[]): ConvergenceQuantity {
  const end = runs[0].times.subarray(-1);
  const levels = runs.map((run) => Float64Array.from(samples.flatMap((sample) => [...outputAt(run, sample, end)])));
  const size = largest(samples.map((sample) => largest(runs[0].outputs[sample])));
  const { limit: _, ...trend } = trendOfValues(levels, ROUNDING * size);
  return { name, measure: "samples", isEstimate: true, ...trend };
}

function outputQuantities(runs: readonly Outcome[], name: string, sharesTimes: boolean): ConvergenceQuantity[] {
  const [{ times, widths }, finest] = [runs[0], runs[runs.length - 1]];
  if (runs.some((run) => run.widths[name] !== widths[name])) return [];
  const size = largest(finest.outputs[name]);
  // An output that vanishes by symmetry is all rounding, which shows beside the solution's size.
  const noise = 100 * Number.EPSILON * largest(finest.sizes.values());
  const floor = size <= noise ? 2 * noise : ROUNDING * size;
  const follow = (measure: "last" | "all", wanted: Float64Array): ConvergenceQuantity[] => {
    const levels = runs.map((run) => outputAt(run, name, wanted));
    if (!levels.every((values) => values.some(Number.isFinite))) return [];
    const { limit, ...trend } = trendOfValues(levels, floor);
    const number = limit.length === 1 && { values: levels.map(([value]) => value), limit: limit[0] };
    return [{ name, measure, isEstimate: true, ...number, ...trend }];
  };
  return [...follow("last", times.subarray(-1)), ...(sharesTimes && times.length > 2 ? follow("all", times) : [])];
}

/** The quantity in words. */
export function labelOf({ name, measure }: Pick<ConvergenceQuantity, "name" | "measure">): string {
  const words = { l2: " in L2", h1: " in H1", max: " at most", samples: " at sample points", all: " over all times" };
  return name + (measure === "last" ? "" : words[measure]);
}

function cautions(quantities: readonly ConvergenceQuantity[], isSpectral: boolean): string[] {
  const about = (verdict: Trend["verdict"], sentence: (labels: string) => string): string[] => {
    const labels = quantities.filter((quantity) => quantity.verdict === verdict).map(labelOf);
    return labels.length > 0 ? [sentence(labels.join(", "))] : [];
  };
  return [
    ...about("unsettled", (labels) =>
      isSpectral
        ? `The error falls by no steady factor for ${labels}, as is usual with a rising degree. Estimates are rough.`
        : `The order is not yet seen to be asymptotic for ${labels}. Estimates are rough until more levels confirm it.`,
    ),
    ...about(
      "stalled",
      (labels) =>
        `The error does not fall for ${labels}, so no estimate of it can be relied on. Something that is not ` +
        "refined may dominate it, the levels may be too coarse, or the quantity may be singular.",
    ),
  ];
}

/** Solves the problem on finer and finer levels, and observes how its errors fall. */
export async function converge(problem: Problem, options: ConvergeOptions = {}): Promise<Convergence> {
  const started = performance.now();
  const request = requestOf(options);
  const parameters = bindParameters(problem.parameters, options.parameters);
  let ladder: Ladder;
  try {
    ladder = ladderOf(problem, parameters, request);
  } catch (error) {
    throw explained(error, problem);
  }
  const { refined, revisions, isSpectral } = ladder;
  const samples = samplesOf(problem, !isSpectral);
  const warnings = new Set([...problem.warnings, ...ladder.warnings]);
  const [runs, levels]: [Outcome[], ConvergenceLevel[]] = [[], []];
  for (const [level, revision] of revisions.entries()) {
    try {
      const finer = problem.revised({ ...revision, ...samples.revision });
      const detail = `level ${level + 1} of ${revisions.length}`;
      const { fields, unknowns, seconds, ...solution } = await solve(finer, {
        parameters,
        signal: options.signal,
        onProgress: (progress) => options.onProgress?.({ ...progress, detail }),
      });
      const drawn = finer.hasFields ? fields().fields : [];
      runs.push({ ...solution, sizes: new Map(drawn.map(({ name, values }) => [name, largest(values)])) });
      for (const warning of solution.warnings) warnings.add(warning);
      const { mesh, time, space } = finer;
      const degree = isSpectral ? space.options.degree : undefined;
      levels.push({
        unknowns,
        ...(typeof degree === "number" ? { degree } : mesh && { cells: mesh.cellCount }),
        ...(time && !time.tolerance && { steps: time.times.length - 1 }),
        seconds: seconds.total,
      });
    } catch (error) {
      throw onLevel(level, error);
    }
  }

  const sharesTimes = !problem.time?.tolerance || problem.time.points !== undefined;
  const quantities = [
    ...errorQuantities(runs),
    ...[...samples.names].map(([name, outputs]) => sampleQuantity(runs, name, outputs)),
    ...problem.outputs.flatMap(({ name }) => outputQuantities(runs, name, sharesTimes)),
  ];
  for (const { name } of problem.outputs) {
    if (!quantities.some((quantity) => quantity.name === name && quantity.measure === "last"))
      warnings.add(`The output ${name} has no last value that the levels can be compared by.`);
  }
  return {
    ...{ refined, isSpectral, parameters, levels, quantities },
    scheme: runs[0].scheme,
    warnings: [...warnings, ...cautions(quantities, isSpectral)],
    seconds: { total: (performance.now() - started) / 1000 },
  };
}
