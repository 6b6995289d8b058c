import { join } from "node:path";
import { Option } from "commander";
import type { Convergence, ConvergenceQuantity, ConvergeOptions } from "../../study/converge.js";
import { VERDICTS } from "../../study/converge-verdicts.js";
import { type CommandSpec, countOption, setOption } from "../command.js";
import { assignments, digits, duration, paragraphs, table } from "../text.js";

const SIZES = ["cells", "degree", "steps", "unknowns"] as const;

function levelTable({ levels }: Convergence): string {
  const sizes = SIZES.filter((size) => levels[0][size] !== undefined);
  const rows = levels.map((level, k) => [
    String(k + 1),
    ...sizes.map((size) => String(level[size])),
    duration(level.seconds),
  ]);
  return table([["level", ...sizes, "time"], ...rows], "right");
}

function quantityText(quantity: ConvergenceQuantity, label: string, isSpectral: boolean): string {
  const { values, limit, errors, orders, isEstimate, verdict } = quantity;
  const head = ["level", ...(values ? ["value"] : []), isEstimate ? "error estimate" : "error"];
  const rows = errors.map((error, k) => {
    const order = orders[k];
    const rate = order === null ? "" : isSpectral ? digits(2 ** order, 3) : order.toFixed(2);
    return [String(k + 1), ...(values ? [digits(values[k], 10)] : []), error.toExponential(3), rate];
  });
  const estimate =
    limit === undefined || verdict === "stalled" ? "" : `; its limit is an estimated ${digits(limit, 10)}`;
  return `${label}: ${VERDICTS[verdict]}${estimate}\n${table([[...head, isSpectral ? "falls by" : "order"], ...rows], "right")}`;
}

function* tableRows({ levels, quantities }: Convergence): Generator<(string | number)[]> {
  yield ["name", "measure", "level", ...SIZES, "value", "limit", "error", "kind", "order", "verdict"];
  for (const { name, measure, values, limit = "", errors, orders, isEstimate, verdict } of quantities) {
    for (const [k, level] of levels.entries()) {
      const sizes = SIZES.map((size) => level[size] ?? "");
      const kind = isEstimate ? "estimate" : "exact";
      yield [name, measure, k + 1, ...sizes, values?.[k] ?? "", limit, errors[k], kind, orders[k] ?? "", verdict];
    }
  }
}

export const convergeCommand: CommandSpec<
  Pick<ConvergeOptions, "refine" | "levels" | "stepFactor"> & { out?: string }
> = {
  usage: "converge <file>",
  summary: "refine a problem, and print its errors and observed orders",
  options: [
    new Option("--refine <what>", "what to refine (default: all that the problem has)").choices([
      "space",
      "time",
      "both",
    ]),
    countOption("--levels <count>", "how many runs, the given problem first (default: 4)", 3),
    countOption("--step-factor <number>", "how many times more steps each level takes (default: 2)", 2),
    setOption(),
    new Option("--out <folder>", "write convergence.csv and report.html"),
  ],
  examples: ["converge ring.yaml --levels 3", "converge ring.yaml --refine time --out results"],
  async run([file], flags, control) {
    const [{ loadWithSettings }, { converge, labelOf }, files, { csvLine }, { reportIn }, { convergePage }] =
      await Promise.all([
        import("../load-problem.js"),
        import("../../study/converge.js"),
        import("../../io/files.js"),
        import("../../io/csv-text.js"),
        import("../report-file.js"),
        import("../../report/pages/converge.js"),
      ]);
    const problem = await loadWithSettings(file, flags);
    const path = flags.out === undefined ? undefined : join(flags.out, "convergence.csv");
    if (path) {
      files.checkNotAnInput(path, problem.files);
      new files.PendingFile(path).discard();
    }
    const report = reportIn(flags.out, problem.files);
    const { refine, levels, stepFactor } = flags;
    const study = await converge(problem, { ...control, refine, levels, stepFactor });
    if (path)
      files.writePieces(
        path,
        Array.from(tableRows(study), (row) => csvLine(row)),
      );
    await report?.write(convergePage(problem, study));
    return {
      warnings: study.warnings,
      json: () => ({ ...study }),
      text: () =>
        paragraphs(
          problem.title,
          assignments(study.parameters),
          `Refined in ${study.refined === "both" ? "space and time" : study.refined}:\n${levelTable(study)}`,
          ...study.quantities.map((quantity) => quantityText(quantity, labelOf(quantity), study.isSpectral)),
          path && `Written to ${path}, with ${report?.path}`,
        ),
    };
  },
};
