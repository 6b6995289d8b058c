import { Option } from "commander";
import type { Answer, BoundedAnswer, GivenSignal, QueryOptions } from "../../reduce/online/family.js";
import type { ReducedModel } from "../../reduce/reduced-model.js";
import { withPlace } from "../../support/errors.js";
import { type CommandSpec, type CommonFlags, countOption, type Report, setOption, splitSetting } from "../command.js";
import { nested, seriesTable } from "../series.js";
import { assignments, counted, digits, errorWord, paragraphs } from "../text.js";

export interface QueryFlags extends CommonFlags {
  readonly points?: string;
  readonly allTimes?: boolean;
  readonly extrapolate?: boolean;
  readonly bounds: boolean;
  readonly out?: string;
  readonly every?: number;
  readonly samples?: number;
  readonly seed?: number;
  readonly quantiles?: string;
  readonly law?: readonly string[];
  /** From `--set time.end=…`. */
  readonly end?: number;
  readonly signals?: QueryOptions["signals"];
}

export async function readValues(settings: readonly string[]): Promise<Record<string, number>> {
  const values: [string, number][] = [];
  for (const [name, text] of settings.map(splitSetting)) {
    if (text !== "" && Number.isFinite(Number(text))) values.push([name, Number(text)]);
    else {
      const [{ Scope }, { asNumber }] = await Promise.all([
        import("../../equation/scope.js"),
        import("../../equation/value.js"),
      ]);
      const place = { key: `--set ${name}` };
      values.push([
        name,
        withPlace(place, () => asNumber(new Scope(0, []).read({ text, place: () => place }), "a parameter")),
      ]);
    }
  }
  return Object.fromEntries(values);
}

/** Each is an expression, or a CSV file of times and values. */
export async function readSignals(settings: readonly string[]): Promise<Record<string, GivenSignal>> {
  const { readTableRecord } = await import("../../io/records.js");
  const read = (text: string): GivenSignal => (/\.csv$/i.test(text) ? readTableRecord(text, {}) : text);
  return Object.fromEntries(settings.map(splitSetting).map(([name, text]) => [name, read(text)]));
}

/** The keys of an answer that differ from one query to the next. */
export function answerJson({
  outputs,
  widths,
  bound,
  bounds,
  certified,
}: Answer & Partial<BoundedAnswer>): Record<string, unknown> {
  return { outputs: nested(outputs, widths), bound, bounds: bounds && nested(bounds, widths), certified };
}

async function queryOnce(
  file: string,
  model: ReducedModel,
  given: Record<string, number>,
  flags: QueryFlags,
): Promise<Report> {
  const answer = model.query(given, flags);
  const parameters = {
    ...Object.fromEntries(model.parameters.map((parameter) => [parameter.name, parameter.default])),
    ...given,
  };
  const { times, modes, bound, certified = false } = answer;
  const warnings = [...answer.warnings];
  if (flags.out !== undefined) {
    const { ResultFolder } = await import("../result-folder.js");
    const folder = new ResultFolder(flags.out, [file], times.length, flags.every);
    folder.writeOutputs(answer);
    if (model.hasFields) {
      const series = model.fields(given, flags);
      for (const [step, time] of times.entries())
        folder.addFields(step, time, step === times.length - 1, () => series.at(step));
      folder.finishFields();
    } else warnings.push("The model holds no fields, so only the outputs were written.");
    warnings.push(...folder.warnings);
  }
  const accuracy = bound === undefined ? "" : `, relative error ${errorWord(certified)} ${digits(bound, 3)}`;
  return {
    warnings,
    json: () => ({ modes, parameters, times: Array.from(times), ...answerJson(answer) }),
    text: () =>
      paragraphs(
        model.title,
        `${counted(modes, "mode")}${accuracy}\n${assignments(parameters)}`.trim(),
        seriesTable(answer),
        flags.out && `Written to ${flags.out}`,
      ),
  };
}

export const queryCommand: CommandSpec<QueryFlags> = {
  usage: "query <model>",
  summary: "answer from a reduced model, with error bounds",
  options: [
    setOption("the value of a parameter, a signal or time.end; repeatable"),
    new Option("--points <file>", "answer for each row of a CSV file whose header names parameters"),
    new Option("--all-times", "with --points, give a row for each time, not only for the last"),
    countOption("--samples <count>", "give means, variances and quantiles over so many random parameters", 2),
    countOption("--seed <number>", "with --samples, another draw", 0),
    new Option("--quantiles <list>", "with --samples, their probabilities (default: 0.05,0.5,0.95)"),
    new Option("--law <name=law>", "with --samples, log-uniform or normal(mean, deviation); repeatable").argParser(
      (law: string, earlier: string[] = []) => [...earlier, law],
    ),
    new Option("--extrapolate", "answer outside the ranges too"),
    new Option("--no-bounds", "skip the error bounds, which take most of the time"),
    new Option("--out <folder>", "write outputs.csv, and fields.pvd for ParaView"),
    countOption("--every <steps>", "with --out, write the fields only every so many steps"),
  ],
  examples: [
    "query ring.rom --set k=3.7 --set h=12",
    "query ring.rom --points samples.csv > answers.csv",
    "query ring.rom --samples 1000 --law k=log-uniform",
  ],
  async run([file], options, control) {
    const { loadModelLazily } = await import("../load-model-lazily.js");
    let model = await loadModelLazily(file);
    const { set = [] } = options;
    const isSignal = (setting: string): boolean => model.signals.includes(splitSetting(setting)[0]);
    const { "time.end": end, ...given } = await readValues(set.filter((setting) => !isSignal(setting)));
    const signals = set.some(isSignal) ? await readSignals(set.filter(isSignal)) : undefined;
    if (signals) model = (await import("../load-model.js")).loadModel(file);
    const flags = { ...options, end, signals };
    if ([flags.samples, flags.seed, flags.quantiles, flags.law].some((flag) => flag !== undefined))
      return (await import("../query-statistics.js")).queryStatistics(file, model, given, flags);
    if (flags.points === undefined) return queryOnce(file, model, given, flags);
    const { queryPoints } = await import("../query-points.js");
    return queryPoints({ file, model, given, points: flags.points }, flags, control);
  },
};
