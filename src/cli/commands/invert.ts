import { join } from "node:path";
import { Option } from "commander";
import type { Arrangement } from "../../io/field-data/columns.js";
import type { DataLayout } from "../../study/inverse/observation.js";
import type { Inversion } from "../../study/inverse/result.js";
import { type CommandSpec, setOption } from "../command.js";
import { assignments, counted, digits, duration, paragraphs, table } from "../text.js";

const SHOWN_ITERATES = 10;

const REASONS: Record<Inversion["stopped"], string> = {
  discrepancy: "the residual has reached the noise",
  iterations: "no more are allowed",
  converged: "only rounding is left to gain",
};

function summary(found: Inversion): string {
  const { unknowns, scheme, relaxation, iterations, stopped, noise, residuals, error } = found;
  const method = relaxation ? `Landweber with the relaxation ${digits(relaxation)}` : "conjugate gradients";
  const shown = new Set(
    Array.from({ length: SHOWN_ITERATES + 1 }, (_, k) => Math.round((k * iterations) / SHOWN_ITERATES)),
  );
  const errors = Object.entries(error ?? {}).map(([name, { l2, h1, max }]) => [
    name,
    ...[l2, h1, max].map((norm) => digits(norm)),
  ]);
  return paragraphs(
    `${counted(unknowns, "unknown")}, ${scheme}, ${method}: ${duration(found.seconds.total)}\n${assignments(found.parameters)}`.trim(),
    table([["iteration", "residual"], ...[...shown].map((k) => [String(k), digits(residuals[k])])], "right"),
    `Stopped after ${counted(iterations, "iteration")}: ${REASONS[stopped]}.${noise ? ` The noise is ${digits(noise)}.` : ""}`,
    error && table([["error at t = 0", "L2", "H1", "max"], ...errors], "right"),
  );
}

function clipping({ initial: [{ values }] }: Inversion, path: string): string[] {
  const count = values.filter((value) => value < -0.05 || value > 1.05).length;
  if (count === 0 || !/\.png$/i.test(path)) return [];
  return [
    `A picture runs from 0 to 1, so ${counted(count, "value")} well outside were cut off. A .npy file keeps them.`,
  ];
}

export const invertCommand: CommandSpec<{ data?: string; out?: string }> = {
  usage: "invert <file>",
  summary: "recover the initial state from the final one",
  options: [
    setOption(),
    new Option(
      "--data <file>",
      "the final state, as .npy, .csv, .vtu or a greyscale .png (default: the problem's own)",
    ),
    new Option(
      "--out <path>",
      "a file of such a kind for the result, or a folder for it, residuals.csv and report.html",
    ),
  ],
  examples: ["invert degenerate-diffusion.yaml", "invert deblurring.yaml --data deblurring.png --out sharp.png"],
  async run([file], flags, control) {
    const [{ loadWithSettings }, { invert }, { formatOf }, { checkFormat, writeFieldData }, files, { csvLine }] =
      await Promise.all([
        import("../load-problem.js"),
        import("../../study/inverse/invert.js"),
        import("../../io/field-data/columns.js"),
        import("../../io/field-data/write.js"),
        import("../../io/files.js"),
        import("../../io/csv-text.js"),
      ]);
    const { data, out } = flags;
    const problem = await loadWithSettings(file, flags);
    const given = data === undefined ? undefined : formatOf(data);
    const folder = out !== undefined && !formatOf(out) ? out : undefined;
    const result = folder === undefined ? out : join(folder, `initial.${given ?? (problem.hasFields ? "vtu" : "csv")}`);
    const history = folder === undefined ? undefined : join(folder, "residuals.csv");
    for (const path of [result, history].filter((path) => path !== undefined)) {
      files.checkNotAnInput(path, [...problem.files, ...(data === undefined ? [] : [data])]);
      new files.PendingFile(path).discard();
    }

    let arrangement: Arrangement | undefined;
    const reader = async (path: string) => {
      const { readFieldData } = await import("../../io/field-data/read.js");
      return (layout: DataLayout) => {
        if (result) checkFormat(result, layout.mesh, layout.fields);
        const read = readFieldData(path, layout);
        if (result && formatOf(result) === given) ({ arrangement } = read);
        return read.values;
      };
    };
    const report = (await import("../report-file.js")).reportIn(folder, problem.files);
    const found = await invert(problem, { ...control, data: data === undefined ? undefined : await reader(data) });
    const { mesh, initial, data: inverted, fitted, truth, residuals, warnings, ...keys } = found;
    if (result) {
      const isSought = ({ name }: { name: string }): boolean => inverted.some((field) => field.name === name);
      writeFieldData(
        result,
        { mesh, fields: formatOf(result) === "vtu" ? initial : initial.filter(isSought) },
        arrangement,
      );
    }
    if (history) files.writePieces(history, [["iteration", "residual"], ...residuals.entries()].map(csvLine));
    await report?.write((await import("../../report/pages/invert.js")).invertPage(problem, found));
    return {
      warnings: [...warnings, ...(result ? clipping(found, result) : [])],
      json: () => ({ ...keys, residuals: [...residuals] }),
      text: () => paragraphs(problem.title, summary(found), out && `Written to ${out}`),
    };
  },
};
