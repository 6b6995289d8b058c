import type { Bindings } from "../../expression/compile.js";
import { dot } from "../../linalg/vector.js";
import { bindParameters, type Parameter } from "../../model/parameters.js";
import type { QueryOptions } from "../../reduce/online/family.js";
import type { ReducedModel } from "../../reduce/reduced-model.js";
import { isWide, Sampler } from "../../reduce/sampling.js";
import { InputError, RunError } from "../../support/errors.js";
import { pacer, type RunControl } from "../../support/progress.js";
import { suggest } from "../../support/suggest.js";
import { advice } from "./advice.js";
import { type Minimum, minimize, type Residuals, slopesAt } from "./least-squares.js";
import { type Measurements, type Series, seriesOf } from "./measurements.js";
import type { Fit } from "./result.js";
import { uncertaintyOf } from "./uncertainty.js";

export interface FitOptions extends RunControl, Pick<QueryOptions, "end" | "signals"> {
  /** Parameters that are held at these values. */
  fixed?: Bindings;
  /** The standard deviation of a measurement, for each output where it is known. The others are estimated. */
  noise?: Readonly<Record<string, number>>;
  /** How many searches to start. 8 by default. */
  starts?: number;
}

const USUAL_STARTS = 8;
const SCREENED_PER_START = 16;
/** An output with this many measurements beyond the number of parameters has a variance of its own. */
const LEAST_FOR_A_VARIANCE = 8;
const MOST_REWEIGHTINGS = 20;
/** Another minimum is a rival within this of the least χ², which is three standard errors. */
const RIVALRY = 9;

const rootMeanSquare = (values: Float64Array): number => Math.sqrt(dot(values, values) / values.length);
const sizeOf = ({ values }: Series): number => rootMeanSquare(values) || 1;

/** Takes a range to [0, 1], by the logarithm where it is wide. */
function scaleOf(parameter: Parameter) {
  const [low, high] = parameter.range;
  const isLogarithmic = isWide(parameter);
  const span = isLogarithmic ? Math.log(high / low) : high - low;
  return {
    place: (value: number): number => (isLogarithmic ? Math.log(value / low) : value - low) / span,
    value: (place: number): number =>
      place >= 1
        ? high
        : Math.max(low, Math.min(high, isLogarithmic ? low * Math.exp(place * span) : low + place * span)),
    slope: (value: number): number => (isLogarithmic ? Math.abs(value * span) : span),
  };
}

/** The noise of each output. Those with few measurements share one level, relative to their sizes. */
function noiseLevels(
  series: readonly Series[],
  gaps: readonly Float64Array[],
  known: readonly (number | undefined)[],
  freedom: number,
): number[] {
  const total = gaps.reduce((sum, { length }) => sum + length, 0);
  const open = [...series.keys()].filter((k) => known[k] === undefined);
  const levelOf = (members: readonly number[]): number => {
    const relative = Float64Array.from(members.flatMap((k) => [...gaps[k].map((gap) => gap / sizeOf(series[k]))]));
    return Math.max(1e-12, rootMeanSquare(relative) * Math.sqrt(total / Math.max(1, total - freedom)));
  };
  return series.map(
    (one, k) => known[k] ?? sizeOf(one) * levelOf(gaps[k].length >= freedom + LEAST_FOR_A_VARIANCE ? [k] : open),
  );
}

function knownNoise(series: readonly Series[], noise: Readonly<Record<string, number>>): (number | undefined)[] {
  const names = series.map(({ name }) => name);
  for (const [name, level] of Object.entries(noise)) {
    if (!names.includes(name))
      throw new InputError(`noise is given for "${name}", which is not measured`, { hint: suggest(name, names) });
    if (!(level > 0 && Number.isFinite(level)))
      throw new InputError(`the noise of ${name} must be a positive number, not ${level}`);
  }
  return names.map((name) => (Object.hasOwn(noise, name) ? noise[name] : undefined));
}

/** The parameters within their ranges whose outputs best match measurements, in weighted least squares. */
export async function fit(model: ReducedModel, data: Measurements, options: FitOptions = {}): Promise<Fit> {
  const started = performance.now();
  const { fixed = {}, noise = {}, starts = USUAL_STARTS, end, signals } = options;
  if (!(Number.isInteger(starts) && starts >= 1 && starts <= 10_000))
    throw new InputError(`starts must be a whole number from 1 to 10000, not ${starts}`);
  const held = bindParameters(model.parameters, fixed);
  const free = model.parameters.filter(({ name, range }) => range[0] < range[1] && !Object.hasOwn(fixed, name));
  if (free.length === 0) {
    throw new InputError("no parameter is left to fit", { hint: "One must have a range, and not be held fixed." });
  }
  const series = seriesOf(data, model.query(held, { end, signals, bounds: false }));
  const known = knownNoise(series, noise);
  const count = series.reduce((sum, { values }) => sum + values.length, 0);
  if (count < free.length + Number(known.includes(undefined))) {
    throw new InputError(
      `the data hold too few measurements, ${count}, to fit ${free.map(({ name }) => name).join(", ")}`,
      {
        hint: "It takes one for each parameter, and one more unless the noise is given. Hold some parameters fixed.",
      },
    );
  }

  const scales = free.map(scaleOf);
  const valuesAt = (point: Float64Array): Bindings => ({
    ...held,
    ...Object.fromEntries(free.map(({ name }, axis) => [name, scales[axis].value(point[axis])])),
  });
  let queries = 1;
  const gapsAt = (point: Float64Array): Float64Array[] => {
    queries++;
    const { outputs } = model.query(valuesAt(point), { end, signals, bounds: false });
    return series.map(({ sample, values }) => sample(outputs).map((value, row) => value - values[row]));
  };
  // Where some noise is unknown, sizes weigh the outputs until a first fit has shown it.
  let levels = series.map((one, k) => (known.includes(undefined) ? sizeOf(one) : (known[k] ?? 1)));
  const residuals: Residuals = (point) => {
    const all = new Float64Array(count);
    let filled = 0;
    for (const [k, gaps] of gapsAt(point).entries()) for (const gap of gaps) all[filled++] = gap / levels[k];
    return all;
  };
  const costAt = (point: Float64Array): number => count * rootMeanSquare(residuals(point)) ** 2;
  const pace = pacer(options);
  const report = (): Promise<void> => pace({ stage: "fitting", done: queries });
  const byCost = (a: { cost: number }, b: { cost: number }): number => a.cost - b.cost;

  const screened: { point: Float64Array; cost: number }[] = [];
  for (const values of [held, ...new Sampler(free, 1).draw("latin-hypercube", SCREENED_PER_START * starts)]) {
    const point = Float64Array.from(free, ({ name }, axis) =>
      Math.min(1, Math.max(0, scales[axis].place(values[name]))),
    );
    const cost = costAt(point);
    if (Number.isFinite(cost)) screened.push({ point, cost });
    await report();
  }
  if (screened.length === 0)
    throw new RunError("a measured output is not finite in the model", { hint: "Query it, and leave such times out." });
  const minima: Minimum[] = [];
  for (const { point } of screened.sort(byCost).slice(0, starts)) minima.push(await minimize(residuals, point, report));
  let [best] = minima.sort(byCost);
  for (let round = 0; round < MOST_REWEIGHTINGS; round++) {
    const former = levels;
    levels = noiseLevels(series, gapsAt(best.point), known, free.length);
    const changes = levels.map((level, k) => level / former[k]);
    if (Math.max(...changes) < 1.001 * Math.min(...changes)) break;
    best = await minimize(residuals, best.point, report);
  }
  const others: Minimum[] = [];
  const distance = (a: Minimum, b: Minimum, axis: number): number => Math.abs(a.point[axis] - b.point[axis]);
  for (const minimum of minima) {
    const isNew = [minima[0], ...others].every((other) =>
      free.some((_, axis) => distance(minimum, other, axis) > 1e-3),
    );
    if (isNew) others.push(await minimize(residuals, minimum.point, report));
  }
  const ranked = [{ ...best, cost: costAt(best.point) }, ...others].sort(byCost);
  [best] = ranked;

  const { point } = best;
  const { deviations, correlations, groups } = uncertaintyOf(slopesAt(residuals, point, residuals(point)));
  const parameters = valuesAt(point);
  const answer = model.query(parameters, { end, signals });
  const gaps = gapsAt(point);
  const found: Fit = {
    parameters,
    estimates: free.map(({ name, range }, axis) => ({
      name,
      value: parameters[name],
      standardError: deviations[axis] * scales[axis].slope(parameters[name]),
      range: [range[0], range[1]],
      ...(Math.abs(point[axis] - 0.5) > 0.5 - 1e-9 && { edge: point[axis] < 0.5 ? "lower" : "upper" }),
    })),
    correlations,
    indistinguishable: groups.map((group) => group.map((axis) => free[axis].name)),
    residual: Math.sqrt(gaps.reduce((sum, part) => sum + dot(part, part), 0) / count),
    count,
    outputs: series.map(({ name, times, values, sample, curve }, k) => ({
      name,
      times,
      measured: values,
      fitted: sample(answer.outputs),
      residual: rootMeanSquare(gaps[k]),
      noise: levels[k],
      bound: rootMeanSquare(sample(answer.bounds, true)),
      curve: curve(answer.outputs),
    })),
    times: answer.times,
    certified: answer.certified,
    queries,
    warnings: answer.warnings,
    seconds: { total: (performance.now() - started) / 1000 },
  };
  const isApart = (other: Minimum): boolean =>
    deviations.some((deviation, axis) => distance(other, best, axis) > Math.max(1e-3, 5 * deviation));
  const rival = ranked.find((other) => other.cost < best.cost + RIVALRY && isApart(other));
  if (rival) {
    const values = free.map(({ name }) => `${name} = ${Number(valuesAt(rival.point)[name].toPrecision(4))}`);
    found.warnings.push(`Other values fit about as well: ${values.join(", ")}.`);
  }
  if (!best.isConverged) found.warnings.push("The search was still gaining when it reached its limit of steps.");
  found.warnings.push(...advice(found));
  return found;
}
