import { join } from "node:path";
import { InvalidArgumentError, Option } from "commander";
import type { Fit } from "../../study/fit/result.js";
import { type CommandSpec, countOption, setOption, splitSetting } from "../command.js";
import { counted, digits, duration, errorWord, paragraphs, table } from "../text.js";
import { readSignals, readValues } from "./query.js";

interface FitFlags {
  readonly data: string;
  readonly noise?: readonly string[];
  readonly starts?: number;
  readonly out?: string;
}

function summary({ estimates, outputs, count, queries, certified, seconds }: Fit): string {
  const parameterRows = estimates.map(({ name, value, standardError, range, edge }) => [
    name,
    digits(value),
    Number.isFinite(standardError) ? digits(standardError, 2) : "undetermined",
    `[${range.map((end) => digits(end)).join(", ")}]${edge ? `, at the ${edge} edge` : ""}`,
  ]);
  const outputRows = outputs.map(({ name, measured, residual, noise, bound }) => [
    name,
    String(measured.length),
    ...[residual, noise, bound].map((value) => digits(value, 3)),
  ]);
  return paragraphs(
    `${counted(count, "measurement")}, ${counted(queries, "run")} of the reduced model: ${duration(seconds.total)}`,
    table([["parameter", "value", "standard error", "range"], ...parameterRows]),
    table([
      ["output", "measurements", "residual (rms)", "noise", `model's error ${errorWord(certified)}`],
      ...outputRows,
    ]),
  );
}

function tables({ estimates, outputs }: Fit): (string | number)[][][] {
  return [
    [
      ["parameter", "value", "standard error"],
      ...estimates.map(({ name, value, standardError }) => [name, value, standardError]),
    ],
    [
      ["output", "t", "measured", "fitted", "residual"],
      ...outputs.flatMap(({ name, times, measured, fitted }) =>
        Array.from(times, (time, k) => [name, time, measured[k], fitted[k], measured[k] - fitted[k]]),
      ),
    ],
  ];
}

export const fitCommand: CommandSpec<FitFlags> = {
  usage: "fit <model>",
  summary: "find the parameters that best match measured outputs",
  options: [
    new Option("--data <file>", "a CSV file with a column t and one for each measured output").makeOptionMandatory(),
    setOption("hold a parameter fixed, or give a signal or time.end; repeatable"),
    new Option(
      "--noise <OUTPUT=VALUE>",
      "the standard deviation of a measurement, where it is known; repeatable",
    ).argParser((text: string, earlier: string[] = []) => {
      if (!/^[^=]+=/.test(text)) throw new InvalidArgumentError("Write it as OUTPUT=VALUE, such as probe=0.1.");
      return [...earlier, text];
    }),
    countOption("--starts <count>", "how many searches to start (default: 8)"),
    new Option("--out <folder>", "write parameters.csv, residuals.csv and report.html"),
  ],
  examples: ["fit ring.rom --data measured.csv", "fit ring.rom --data measured.csv --set h=12 --noise probe=0.1"],
  async run([file], flags, control) {
    const [{ loadModel }, { fit: calibrate }, { readMeasurements }, files, { csvLine }, { reportIn }, { fitPage }] =
      await Promise.all([
        import("../load-model.js"),
        import("../../study/fit/fit.js"),
        import("../../io/measurements.js"),
        import("../../io/files.js"),
        import("../../io/csv-text.js"),
        import("../report-file.js"),
        import("../../report/pages/fit.js"),
      ]);
    const { set = [], data, starts, out } = flags;
    const model = loadModel(file);
    const isSignal = (setting: string): boolean => model.signals.includes(splitSetting(setting)[0]);
    const { "time.end": end, ...fixed } = await readValues(set.filter((setting) => !isSignal(setting)));
    const signals = set.some(isSignal) ? await readSignals(set.filter(isSignal)) : undefined;
    const noise = Object.fromEntries((flags.noise ?? []).map(splitSetting).map(([name, text]) => [name, Number(text)]));
    const paths = out === undefined ? [] : ["parameters.csv", "residuals.csv"].map((name) => join(out, name));
    for (const path of paths) {
      files.checkNotAnInput(path, [file, data, ...set.filter(isSignal).map((setting) => splitSetting(setting)[1])]);
      new files.PendingFile(path).discard();
    }
    const report = reportIn(out, [file, data]);
    const measurements = readMeasurements(data, Object.keys(model.query({}, { bounds: false }).outputs));
    const found = await calibrate(model, measurements, { ...control, fixed, noise, starts, end, signals });
    for (const [k, path] of paths.entries()) files.writePieces(path, tables(found)[k].map(csvLine));
    await report?.write(fitPage(model.title, found));
    const { times, outputs, warnings, ...keys } = found;
    return {
      warnings,
      json: () => ({
        ...keys,
        outputs: outputs.map(({ curve, times, measured, fitted, ...rest }) => ({
          ...rest,
          times: [...times],
          measured: [...measured],
          fitted: [...fitted],
        })),
      }),
      text: () => paragraphs(model.title, summary(found), out && `Written to ${out}`),
    };
  },
};
