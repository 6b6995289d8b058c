import { Option } from "commander";
import { type CommandSpec, countOption, setOption } from "../command.js";
import { counted, digits, duration, errorWord, paragraphs, table } from "../text.js";

export const checkCommand: CommandSpec<{ samples?: number; seed?: number; out?: string }> = {
  usage: "check <file> <model>",
  summary: "compare a reduced model with full solves at unseen parameters",
  options: [
    countOption("--samples <count>", "how many parameters to try (default: 10)"),
    countOption("--seed <number>", "another draw of the parameters", 0),
    setOption("as it was given to reduce; repeatable"),
    new Option("--out <folder>", "write report.html"),
  ],
  examples: ["check ring.yaml ring.rom --samples 20"],
  async run([file, modelFile], flags, control) {
    const [{ loadWithSettings }, { loadModel }, { check }, { reportIn }, { checkPage }] = await Promise.all([
      import("../load-problem.js"),
      import("../load-model.js"),
      import("../../study/check.js"),
      import("../report-file.js"),
      import("../../report/pages/reduction.js"),
    ]);
    const problem = await loadWithSettings(file, flags);
    const model = loadModel(modelFile);
    const report = reportIn(flags.out, [...problem.files, modelFile]);
    const checked = await check(problem, model, { ...control, samples: flags.samples, seed: flags.seed });
    await report?.write(checkPage(problem, model, checked));
    const { points: _, warnings, ...result } = checked;
    const { samples, error, bound, certified, violations, effectivity, speedup, breakEven, seconds } = result;
    const word = errorWord(certified);
    return {
      warnings,
      failed: certified && violations > 0,
      json: () => result,
      text: () =>
        paragraphs(
          problem.title,
          `Against full solves at ${counted(samples, "unseen parameter set")}:`,
          table([
            ["worst error", digits(error, 3)],
            [`worst ${word}`, digits(bound, 3)],
            [`steps over their ${word}`, String(violations)],
            [`${word} / error`, `${digits(effectivity.min, 3)} to ${digits(effectivity.max, 3)}`],
            ["full solve", duration(seconds.solve)],
            [`query with its ${word}s`, duration(seconds.query)],
            ["speed-up", digits(speedup, 3)],
            [
              "reduction",
              `${duration(seconds.offline)}, ${Number.isFinite(breakEven) ? `repaid after ${counted(breakEven, "solve")}` : "never repaid"}`,
            ],
          ]),
          report && `Written to ${report.path}`,
        ),
    };
  },
};
