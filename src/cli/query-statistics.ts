import { join } from "node:path";
import { checkNotAnInput, PendingFile } from "../io/files.js";
import type { ReducedModel } from "../reduce/reduced-model.js";
import { type Distribution, type OutputStatistics, type Statistics, statistics } from "../reduce/statistics.js";
import { InputError } from "../support/errors.js";
import { type Report, splitSetting } from "./command.js";
import type { QueryFlags } from "./commands/query.js";
import { csvLines, nested, seriesTable, type TimeSeries } from "./series.js";
import { counted, digits, errorWord, paragraphs } from "./text.js";

const numbersIn = (text: string): number[] => text.split(",").map((part) => (part.trim() ? Number(part) : Number.NaN));

function readLaw(setting: string): [string, Distribution] {
  const [name, text] = splitSetting(setting);
  const [, law, list] = /^(uniform|log-uniform|normal)\s*(?:\((.*)\))?$/.exec(text) ?? [];
  const numbers = list === undefined ? [] : numbersIn(list);
  const [first, second] = numbers;
  const isPair = numbers.length === 2 && numbers.every(Number.isFinite);
  if (setting.includes("=") && law === "normal" && isPair) return [name, { law, mean: first, deviation: second }];
  if (setting.includes("=") && (law === "uniform" || law === "log-uniform") && (isPair || list === undefined))
    return [name, { law, range: isPair ? [first, second] : undefined }];
  throw new InputError(`--law ${setting} cannot be read`, {
    hint: 'Write k=uniform, k=log-uniform, "k=uniform(low, high)" or "k=normal(mean, deviation)".',
  });
}

/** Each statistic of some outputs as a series of its own. */
function asSeries(result: Statistics, names: readonly string[], label: (output: string, statistic: string) => string) {
  const { times, probabilities, certified } = result;
  const [outputs, bounds, widths]: [TimeSeries["outputs"], TimeSeries["outputs"], TimeSeries["widths"]] = [{}, {}, {}];
  const add = (name: string, statistic: string, values: Float64Array, limits?: Float64Array): void => {
    const key = label(name, statistic);
    outputs[key] = values;
    if (limits) bounds[key] = limits;
    if (Object.hasOwn(result.widths, name)) widths[key] = result.widths[name];
  };
  for (const name of names) {
    const { mean, standardError, variance, quantiles, bounds: limits } = result.outputs[name];
    add(name, "mean", mean, limits?.mean);
    add(name, "standard error", standardError);
    add(name, "variance", variance, limits?.variance);
    for (const [j, p] of probabilities.entries()) add(name, `quantile ${p}`, quantiles[j], limits?.quantiles[j]);
  }
  return { times, outputs, widths, bounds, certified };
}

function outputJson(output: OutputStatistics, width: number | undefined): Record<string, unknown> {
  const plain = (values: Float64Array) => nested({ values }, width === undefined ? {} : { values: width }).values;
  const moments = ({ mean, variance, quantiles }: NonNullable<OutputStatistics["bounds"]>) => ({
    mean: plain(mean),
    variance: plain(variance),
    quantiles: quantiles.map(plain),
  });
  const { standardError, bounds } = output;
  return { ...moments(output), standardError: plain(standardError), bounds: bounds && moments(bounds) };
}

function writeTable(series: TimeSeries, folder: string, modelFile: string): string {
  const path = join(folder, "statistics.csv");
  checkNotAnInput(path, [modelFile]);
  const file = new PendingFile(path);
  try {
    for (const line of csvLines(series)) file.write(line);
    file.commit();
  } finally {
    file.discard();
  }
  return path;
}

/** Statistics over random parameters. Those in `given` stay fixed. */
export function queryStatistics(
  file: string,
  model: ReducedModel,
  given: Readonly<Record<string, number>>,
  flags: QueryFlags,
): Report {
  if (flags.points !== undefined) throw new InputError("--points cannot stand beside --samples, which draws its own");
  const laws = (flags.law ?? []).map(readLaw);
  const twice = laws.find(([name]) => Object.hasOwn(given, name));
  if (twice) throw new InputError(`${twice[0]} has both a value from --set and a law from --law`);
  const result = statistics(model, {
    ...flags,
    parameters: { ...given, ...Object.fromEntries(laws) },
    quantiles: flags.quantiles === undefined ? undefined : numbersIn(flags.quantiles),
  });
  const { samples, seed, times, probabilities, outputs, widths, bound, certified = false, warnings } = result;
  const names = Object.keys(outputs);
  const all = asSeries(result, names, (output, statistic) => `${output} ${statistic}`);
  const path = flags.out === undefined ? undefined : writeTable(all, flags.out, file);
  const accuracy = bound === undefined ? "" : `, worst relative error ${errorWord(certified)} ${digits(bound, 3)}`;
  const tableOf = (name: string): string => {
    const series = asSeries(result, [name], (_, statistic) => statistic);
    return `${name}\n${seriesTable({ ...series, bounds: { mean: series.bounds.mean } })}`;
  };
  return {
    warnings,
    json: () => ({
      samples,
      seed,
      times: Array.from(times),
      probabilities,
      outputs: Object.fromEntries(
        names.map((name) => [name, outputJson(outputs[name], Object.hasOwn(widths, name) ? widths[name] : undefined)]),
      ),
      bound,
      certified: result.certified,
    }),
    text: () =>
      paragraphs(
        model.title,
        `${counted(samples, "sample")} with seed ${seed}${accuracy}`,
        ...(names.length > 0 ? names.map(tableOf) : [seriesTable(all)]),
        path && `Written to ${path}`,
      ),
  };
}
