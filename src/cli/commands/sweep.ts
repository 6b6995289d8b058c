import { join } from "node:path";
import { Option } from "commander";
import type { Design } from "../../batch/design.js";
import type { SlurmOptions } from "../../batch/slurm/jobs.js";
import type { Sweep, SweepOptions } from "../../batch/sweep.js";
import { InputError } from "../../support/errors.js";
import { type CommandSpec, countOption, type Report, setOption, splitSetting } from "../command.js";
import { cancelTasks, placementOptions, slurmOptionsOf } from "../placement.js";
import { nested } from "../series.js";
import { assignments, counted, digits, duration, paragraphs, table } from "../text.js";

interface SweepFlags extends Omit<SweepOptions, "grid" | "points" | "slurm">, SlurmOptions {
  grid?: string[];
  points?: string;
  cancel?: boolean;
}

const SHOWN = { rows: 12, columns: 10, failures: 5 };

function axisOf(text: string, most: number): number[] {
  const isRange = text.includes(":");
  const numbers = text.split(isRange ? ":" : ",").map((word) => (word.trim() ? Number(word) : Number.NaN));
  const [from, to, count] = numbers;
  const isCount = numbers.length === 3 && Number.isInteger(count) && count >= 2 && count <= most;
  if (!numbers.every(Number.isFinite) || (isRange && !isCount)) {
    throw new InputError(`"${text}" is no list of values`, {
      place: { key: "--grid" },
      hint: `Write k=1,2,5, or k=FROM:TO:COUNT with a count from 2 to ${most}.`,
    });
  }
  // Fifteen digits make 0.3 of 0.30000000000000004.
  const valueAt = (k: number): number => Number(((from * (count - 1 - k) + to * k) / (count - 1)).toPrecision(15));
  return isRange ? Array.from({ length: count }, (_, k) => valueAt(k)) : numbers;
}

function gridOf(settings: readonly string[], most: number): Design["grid"] {
  if (settings.length === 1 && /^\d+$/.test(settings[0])) return Number(settings[0]);
  const axes = settings.map(splitSetting);
  if (!settings.every((text) => /^[^=]+=/.test(text)) || new Map(axes).size < axes.length) {
    throw new InputError("give either one count for all parameters, or NAME=VALUES once for each", {
      place: { key: "--grid" },
      hint: "For instance --grid 5, or --grid k=1,2,5 --grid h=0:10:6.",
    });
  }
  return Object.fromEntries(axes.map(([name, text]) => [name, axisOf(text, most)]));
}

function preview(rows: Iterable<(string | number)[]>): string {
  const shown: string[][] = [];
  for (const row of rows) {
    if (shown.length > SHOWN.rows) return `${table(shown, "right")}\n  …`;
    const cells = row.slice(0, -1).map((cell) => (typeof cell === "number" ? digits(cell, 8) : cell));
    shown.push(cells.length > SHOWN.columns ? [...cells.slice(0, SHOWN.columns), "…"] : cells);
  }
  return table(shown, "right");
}

function failureWarnings({ points, failed }: Sweep): string[] {
  const failures = [...points.entries()].filter(([, { failure }]) => failure !== undefined).slice(0, SHOWN.failures);
  return [
    ...failures.map(([k, { parameters, failure }]) => `Point ${k} (${assignments(parameters)}) has failed: ${failure}`),
    ...(failed > SHOWN.failures ? [`${counted(failed, "point")} have failed in all: the table says why.`] : []),
  ];
}

async function cancelled(out: string | undefined): Promise<Report> {
  if (out === undefined) throw new InputError("--cancel needs the sweep's folder", { hint: "Name it with --out." });
  return cancelTasks(out);
}

export const sweepCommand: CommandSpec<SweepFlags> = {
  usage: "sweep <file>",
  summary: "run the full model for many parameters, on the cores or on Slurm",
  options: [
    setOption(),
    new Option("--grid <values>", "a count for every range, or k=1,2,5 or k=FROM:TO:COUNT; repeatable").argParser(
      (text: string, earlier: string[] = []) => [...earlier, text],
    ),
    countOption("--samples <count>", "a Latin hypercube of so many points"),
    countOption("--seed <number>", "another hypercube"),
    new Option("--points <file>", "a CSV file with a column for each parameter"),
    new Option(
      "--out <folder>",
      "keep the results, table.csv and report.html; the same command then does only what is missing",
    ),
    new Option("--all-times", "a row for every time, and not only the last"),
    new Option("--fields", "write each point's last fields for ParaView"),
    countOption("--every <steps>", "with --fields, also every so many steps"),
    ...placementOptions(),
  ],
  examples: [
    "sweep ring.yaml --grid k=0.5,1,2 --grid h=1:50:8 --out study",
    "sweep ring.yaml --samples 5000 --out study --on slurm --partition short --time 30 --memory 2G",
  ],
  async run([file], flags, control) {
    if (flags.cancel) return cancelled(flags.out);
    const [{ loadWithSettings }, { sweep }, { tableLines, tableRows }, { MOST_POINTS }] = await Promise.all([
      import("../load-problem.js"),
      import("../../batch/sweep.js"),
      import("../../batch/table.js"),
      import("../../batch/design.js"),
    ]);
    const { out } = flags;
    const grid = flags.grid && gridOf(flags.grid, MOST_POINTS);
    const slurm = slurmOptionsOf(flags);
    const problem = await loadWithSettings(file, flags);
    const result = await sweep(problem, { ...flags, ...control, grid, slurm });
    const { points, solved, reused, failed, seconds } = result;
    const tally = `${solved} solved, ${reused} found in the folder, ${failed} failed`;
    const warnings = [...result.warnings, ...failureWarnings(result)];
    if (out !== undefined) {
      const [{ ReportFile }, { sweepPage }] = await Promise.all([
        import("../report-file.js"),
        import("../../report/pages/sweep.js"),
      ]);
      await new ReportFile(out, problem.files).write(sweepPage(problem, result, warnings));
    }
    return {
      failed: failed > 0,
      warnings,
      json: () => ({
        ...{ solved, reused, failed },
        points: points.map(({ times, outputs, widths, ...rest }) => ({
          ...rest,
          times: Array.from(times),
          outputs: nested(outputs, widths),
        })),
      }),
      text: () =>
        out === undefined
          ? [...tableLines(points)].join("").trimEnd()
          : paragraphs(
              problem.title,
              `${counted(points.length, "point")} in ${duration(seconds.total)}: ${tally}`,
              preview(tableRows(points)),
              `Written to ${join(out, "table.csv")}, with ${join(out, "report.html")}`,
            ),
    };
  },
};
