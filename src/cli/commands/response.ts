import { join } from "node:path";
import { InvalidArgumentError, Option } from "commander";
import type { Problem } from "../../equation/problem.js";
import type { ReducedModel } from "../../reduce/reduced-model.js";
import type { ResponseOptions } from "../../study/response.js";
import type { FrequencyResponse } from "../../study/response-result.js";
import { type CommandSpec, type CommonFlags, countOption, setOption } from "../command.js";
import { assignments, counted, digits, duration, errorWord, paragraphs, table } from "../text.js";
import { readValues } from "./query.js";

interface ResponseFlags extends Pick<ResponseOptions, "from" | "to" | "count" | "spacing" | "input" | "extrapolate"> {
  readonly out?: string;
}

interface Loaded extends Pick<ResponseOptions, "parameters"> {
  readonly subject: Problem | ReducedModel;
  readonly files: readonly string[];
}

const [SHOWN_FREQUENCIES, SHOWN_OUTPUTS] = [12, 4];

function frequencyOption(flags: string, description: string): Option {
  return new Option(flags, description).argParser((text: string) => {
    if (text.trim() && Number(text) >= 0) return Number(text);
    throw new InvalidArgumentError("It must be a number, 0 or more.");
  });
}

function* rowsOf({ frequencies, outputs }: FrequencyResponse): Generator<(string | number)[]> {
  yield ["angular frequency", ...Object.keys(outputs).flatMap((name) => [`${name} amplitude`, `${name} phase`])];
  const curves = Object.values(outputs);
  for (const [k, frequency] of frequencies.entries())
    yield [frequency, ...curves.flatMap(({ amplitude, phase }) => [amplitude[k], phase[k]])];
}

function excerpt(found: FrequencyResponse): string {
  const shown = Object.entries(found.outputs).slice(0, SHOWN_OUTPUTS);
  const [header, ...rows] = rowsOf({ ...found, outputs: Object.fromEntries(shown) });
  const stride = Math.ceil(rows.length / SHOWN_FREQUENCIES);
  const kept = rows.filter((_, k) => k % stride === 0 || k === rows.length - 1);
  const peaks = shown.map(([name, { amplitude }]) => {
    const top = amplitude.reduce((best, value, k) => (value > amplitude[best] ? k : best), 0);
    return `${name} is largest, ${digits(amplitude[top])}, at ${digits(found.frequencies[top])}`;
  });
  const isPart = kept.length < rows.length || shown.length < Object.keys(found.outputs).length;
  return paragraphs(
    table([header.map(String), ...kept.map((row) => row.map((cell) => digits(Number(cell))))], "right"),
    peaks.join("\n"),
    `Phases are in radians.${isPart ? " For all values use --out or --json." : ""}`,
  );
}

function summary(found: FrequencyResponse): string {
  const { unknowns, modes, bound = 0, certified = false, inputs } = found;
  return [
    `${counted(unknowns, "unknown")}: ${duration(found.seconds.total)}`,
    modes && `${counted(modes, "mode")}, relative error ${errorWord(certified)} ${digits(bound, 2)}`,
    inputs.length > 0 ? `cos(ωt) stands in for ${inputs.join(", ")}` : "cos(ωt) multiplies all data",
    assignments(found.parameters),
  ]
    .filter(Boolean)
    .join("\n");
}

async function load(file: string, flags: CommonFlags): Promise<Loaded> {
  if (/\.rom$/i.test(file)) {
    const { loadModel } = await import("../load-model.js");
    return { subject: loadModel(file), files: [file], parameters: await readValues(flags.set ?? []) };
  }
  const subject = await (await import("../load-problem.js")).loadWithSettings(file, flags);
  return { subject, files: subject.files };
}

export const responseCommand: CommandSpec<ResponseFlags> = {
  usage: "response <file>",
  summary: "find the amplitude and phase of the outputs over a range of frequencies, from a problem or a .rom model",
  options: [
    setOption(),
    new Option("--input <name>", "the definition that cos(ωt) stands in for (default: what varies in time)"),
    frequencyOption("--from <omega>", "the lowest angular frequency (default: from the model's slowest rate)"),
    frequencyOption("--to <omega>", "the highest angular frequency"),
    countOption("--count <frequencies>", "how many (default: 200)"),
    new Option("--spacing <kind>", "of the frequencies (default: log, unless they start at 0)").choices([
      "log",
      "linear",
    ]),
    new Option("--extrapolate", "let a reduced model answer outside its ranges too"),
    new Option("--out <folder>", "write response.csv and report.html"),
  ],
  examples: ["response shaken-building.yaml --input ground", "response ring.rom --from 0.1 --to 100 --out bode"],
  async run([file], flags, control) {
    const [{ response }, { csvLine }, { checkNotAnInput, PendingFile, writePieces }, { reportIn }, { responsePage }] =
      await Promise.all([
        import("../../study/response.js"),
        import("../../io/csv-text.js"),
        import("../../io/files.js"),
        import("../report-file.js"),
        import("../../report/pages/response.js"),
      ]);
    const { subject, files, parameters } = await load(file, flags);
    const path = flags.out === undefined ? undefined : join(flags.out, "response.csv");
    if (path) {
      checkNotAnInput(path, files);
      new PendingFile(path).discard();
    }
    const report = reportIn(flags.out, files);
    const found = await response(subject, { ...flags, ...control, parameters });
    if (path) writePieces(path, Array.from(rowsOf(found), csvLine));
    await report?.write(responsePage(subject.title, found));
    const { warnings, frequencies, outputs, ...rest } = found;
    return {
      warnings,
      json() {
        const curves = Object.entries(outputs).map(([name, { amplitude, phase }]) => [
          name,
          { amplitude: [...amplitude], phase: [...phase] },
        ]);
        return { ...rest, frequencies: [...frequencies], outputs: Object.fromEntries(curves) };
      },
      text: () => paragraphs(subject.title, summary(found), excerpt(found), path && `Written to ${flags.out}`),
    };
  },
};
