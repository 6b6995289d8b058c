import { Option } from "commander";
import type { Modes } from "../../study/modes.js";
import { type CommandSpec, countOption, setOption } from "../command.js";
import { assignments, counted, digits, duration, paragraphs, table } from "../text.js";

function modeRows({ eigenvalues, frequencies }: Modes): string[][] {
  const oscillates = frequencies.length > 0;
  const rows = Array.from(eigenvalues, (value, k) => [
    String(k + 1),
    ...(oscillates ? [value, frequencies[k], frequencies[k] / (2 * Math.PI)] : [value]).map((entry) =>
      digits(entry, 8),
    ),
  ]);
  const titles = oscillates ? ["eigenvalue", "angular frequency", "cycles per unit time"] : ["rate of decay"];
  return [["mode", ...titles], ...rows];
}

export const modesCommand: CommandSpec<{ count?: number; out?: string }> = {
  usage: "modes <file>",
  summary: "find the lowest eigenvalues, natural frequencies and mode shapes",
  options: [
    setOption(),
    countOption("--count <modes>", "how many to find (default: 6)"),
    new Option(
      "--out <folder>",
      "write report.html, modes.csv, and shapes.vtu for ParaView (shapes.csv without a mesh)",
    ),
  ],
  examples: ["modes ring.yaml", "modes ring.yaml --count 20 --out modes"],
  async run([file], flags, control) {
    const [{ loadWithSettings }, { modes }, { modeWriter }, { reportIn }, { modesPage }] = await Promise.all([
      import("../load-problem.js"),
      import("../../study/modes.js"),
      import("../../io/mode-files.js"),
      import("../report-file.js"),
      import("../../report/pages/modes.js"),
    ]);
    const problem = await loadWithSettings(file, flags);
    const write = flags.out === undefined ? undefined : modeWriter(flags.out, problem);
    const report = reportIn(flags.out, problem.files);
    const found = await modes(problem, { ...control, count: flags.count });
    write?.(found);
    await report?.write(modesPage(problem, found, modeRows(found)));
    const { unknowns, parameters, eigenvalues, frequencies, seconds, warnings } = found;
    return {
      warnings,
      json: () => ({ unknowns, parameters, eigenvalues: [...eigenvalues], frequencies: [...frequencies], seconds }),
      text: () =>
        paragraphs(
          problem.title,
          `${counted(unknowns, "unknown")}: ${duration(seconds.total)}\n${assignments(parameters)}`.trim(),
          table(modeRows(found), "right"),
          write && `Written to ${flags.out}`,
        ),
    };
  },
};
