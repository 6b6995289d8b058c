import type { Bindings } from "../expression/compile.js";
import type { Parameter } from "../model/parameters.js";
import { InputError } from "../support/errors.js";
import { randomNumbers } from "../support/random.js";
import { suggest } from "../support/suggest.js";
import type { QueryOptions } from "./online/family.js";
import type { ReducedModel } from "./reduced-model.js";

/** How a parameter is drawn. Each lies within its range, or within a narrower one, at which a normal law is cut off. */
export type Distribution =
  | { readonly law: "uniform" | "log-uniform"; readonly range?: readonly [number, number] }
  | { readonly law: "normal"; readonly mean: number; readonly deviation: number };

export interface StatisticsOptions extends QueryOptions {
  /** Default: 1000. */
  samples?: number;
  /** The same seed gives the same samples. Default: 1. */
  seed?: number;
  /** Probabilities from 0 to 1. Default: 0.05, 0.5 and 0.95. */
  quantiles?: readonly number[];
  /** A number holds a parameter fixed. Those that are left out are uniform over their ranges. */
  parameters?: Readonly<Record<string, number | Distribution>>;
}

/** Each array is shaped like the output. */
export interface OutputStatistics {
  mean: Float64Array;
  /** The unbiased one of the sample. */
  variance: Float64Array;
  /** Of the mean: how far it typically lies from that of infinitely many samples. */
  standardError: Float64Array;
  /** One for each probability, interpolated between the sorted values. */
  quantiles: Float64Array[];
  /** How far the same statistics of the full model, on the same samples, can lie from these. */
  bounds?: Pick<OutputStatistics, "mean" | "variance" | "quantiles">;
}

export interface Statistics {
  samples: number;
  seed: number;
  times: Float64Array;
  probabilities: number[];
  outputs: Record<string, OutputStatistics>;
  /** The length of each output that is a list. */
  widths: Record<string, number>;
  /** The worst relative bound of the samples. It and `certified` are absent without bounds. */
  bound?: number;
  /** False if the bounds are only estimates. */
  certified?: boolean;
  warnings: string[];
}

const LAWS = ["uniform", "log-uniform", "normal"];
/** Quantiles need every sample's outputs at once. */
const MOST_NUMBERS = 2 ** 27;
const MOST_REJECTIONS = 100_000;
const MOST_WARNINGS = 5;

function drawing({ name, range }: Parameter, given: number | Distribution, random: () => number): () => number {
  if (typeof given === "number") return () => given;
  if (!LAWS.includes(given?.law))
    throw new InputError(`there is no law "${given?.law}" for ${name}`, { hint: suggest(String(given?.law), LAWS) });
  if (given.law === "normal") {
    const { mean, deviation } = given;
    if (!(Number.isFinite(mean) && Number.isFinite(deviation) && deviation >= 0))
      throw new InputError(`the normal law of ${name} needs a mean, and a deviation of at least 0`);
    return () => {
      for (let attempt = 0; attempt < MOST_REJECTIONS; attempt++) {
        const value = mean + deviation * Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
        if (value >= range[0] && value <= range[1]) return value;
      }
      throw new InputError(`the normal law of ${name} all but misses its range from ${range[0]} to ${range[1]}`);
    };
  }
  const [low, high] = given.range ?? range;
  if (!(Number.isFinite(low) && Number.isFinite(high) && low <= high))
    throw new InputError(`the law of ${name} needs a range of two ascending numbers`);
  if (given.law === "uniform") return () => Math.min(high, low + (high - low) * random());
  if (!(low > 0))
    throw new InputError(`a log-uniform law needs a positive range, but that of ${name} begins at ${low}`);
  return () => Math.min(high, low * (high / low) ** random());
}

/** The points that `statistics` takes with these options, one after another. */
export function* samplePoints(parameters: readonly Parameter[], options: StatisticsOptions): Generator<Bindings> {
  const { samples = 1000, seed = 1, parameters: given = {} } = options;
  const names = parameters.map(({ name }) => name);
  const unknown = Object.keys(given).find((name) => !names.includes(name));
  if (unknown !== undefined)
    throw new InputError(`the model has no parameter "${unknown}"`, { hint: suggest(unknown, names) });
  const random = randomNumbers(seed);
  const draws = parameters.map((parameter) =>
    drawing(parameter, Object.hasOwn(given, parameter.name) ? given[parameter.name] : { law: "uniform" }, random),
  );
  for (let k = 0; k < samples; k++) yield Object.fromEntries(names.map((name, i) => [name, draws[i]()]));
}

function quantileOf(sorted: Float64Array, probability: number): number {
  const place = probability * (sorted.length - 1);
  const [below, above] = [sorted[Math.floor(place)], sorted[Math.ceil(place)]];
  const share = place - Math.floor(place);
  return below === above ? below : (1 - share) * below + share * above;
}

const total = (values: Float64Array): number => values.reduce((sum, value) => sum + value, 0);

/** From the values of one output at each sample, and their bounds. */
function summarize(values: Float64Array[], radii: Float64Array[], probabilities: readonly number[]): OutputStatistics {
  const count = values.length;
  const blank = (): Float64Array => new Float64Array(values[0].length);
  const moments = () => ({ mean: blank(), variance: blank(), quantiles: probabilities.map(blank) });
  const [result, bounds] = [moments(), radii.length > 0 ? moments() : undefined];
  for (let i = 0; i < result.mean.length; i++) {
    const sample = new Float64Array(count).map((_, k) => values[k][i]);
    const mean = sample[0] + total(sample.map((value) => value - sample[0])) / count;
    const variance = total(sample.map((value) => (value - mean) ** 2)) / (count - 1);
    result.mean[i] = mean;
    result.variance[i] = variance;
    const sorted = sample.slice().sort();
    // A sample without a value sorts last, and would otherwise go unnoticed.
    const isDefined = !Number.isNaN(sorted[count - 1]);
    for (const [j, p] of probabilities.entries())
      result.quantiles[j][i] = isDefined ? quantileOf(sorted, p) : Number.NaN;
    if (!bounds) continue;

    const errors = sample.map((_, k) => radii[k][i]);
    bounds.mean[i] = total(errors) / count;
    // The standard deviation is a seminorm of the sample, and a quantile grows with each of its values.
    const change = Math.sqrt(total(errors.map((error) => error * error)) / (count - 1));
    bounds.variance[i] = change * (2 * Math.sqrt(variance) + change);
    const [low, high] = [-1, 1].map((sign) => sample.map((value, k) => value + sign * errors[k]).sort());
    for (const [j, p] of probabilities.entries()) {
      const quantile = result.quantiles[j][i];
      bounds.quantiles[j][i] = Math.max(quantileOf(high, p) - quantile, quantile - quantileOf(low, p));
    }
  }
  const standardError = result.variance.map((variance) => Math.sqrt(variance / count));
  return { ...result, standardError, ...(bounds && { bounds }) };
}

/** Means, variances and quantiles of a model's outputs at each time, over random parameters. */
export function statistics(model: ReducedModel, options: StatisticsOptions = {}): Statistics {
  const { samples = 1000, seed = 1, quantiles = [0.05, 0.5, 0.95] } = options;
  if (!(Number.isSafeInteger(samples) && samples >= 2))
    throw new InputError(`samples must be a whole number of at least 2, not ${samples}`);
  if (!Number.isInteger(seed)) throw new InputError(`the seed must be a whole number, not ${seed}`);
  if (!(Array.isArray(quantiles) && quantiles.every((p) => typeof p === "number" && p >= 0 && p <= 1)))
    throw new InputError(`quantiles must be a list of probabilities from 0 to 1, not ${quantiles}`);
  const kept = new Map<string, { values: Float64Array[]; radii: Float64Array[] }>();
  const warnings = new Set<string>();
  let shape: Pick<Statistics, "times" | "widths"> = { times: model.times, widths: {} };
  let [bound, certified] = [0, true];
  for (const point of samplePoints(model.parameters, options)) {
    const answer = model.query(point, options);
    const numbers = Object.values(answer.outputs).reduce((sum, { length }) => sum + 2 * (length + 16), 0);
    if (numbers * samples > MOST_NUMBERS)
      throw new InputError(`the outputs of ${samples} samples would not fit in memory`, {
        hint: `Take up to ${Math.floor(MOST_NUMBERS / numbers)} samples, or a model with fewer times or outputs.`,
      });
    for (const [name, values] of Object.entries(answer.outputs)) {
      const series = kept.get(name) ?? { values: [], radii: [] };
      kept.set(name, series);
      series.values.push(values);
      if (answer.bounds) series.radii.push(answer.bounds[name]);
    }
    for (const warning of answer.warnings) if (warnings.size < MOST_WARNINGS) warnings.add(warning);
    shape = { times: answer.times, widths: answer.widths };
    bound = Math.max(bound, answer.bound ?? 0);
    certified &&= answer.certified === true;
  }
  const outputs = [...kept].map(([name, { values, radii }]) => [name, summarize(values, radii, quantiles)]);
  return {
    samples,
    seed,
    ...shape,
    probabilities: [...quantiles],
    outputs: Object.fromEntries(outputs),
    ...(options.bounds !== false && { bound, certified }),
    warnings: [...warnings],
  };
}
