import { join } from "node:path";
import { Option } from "commander";
import type { Solution, SolveOptions } from "../../study/solve.js";
import type { RunError } from "../../support/errors.js";
import { type CheckpointFlags, checkpointOptions, Interruption } from "../checkpoint.js";
import { type CommandSpec, countOption, setOption } from "../command.js";
import { nested, seriesTable } from "../series.js";
import { assignments, counted, digits, duration, paragraphs, table } from "../text.js";

const CHECKPOINT = "solve.checkpoint";

function errorTable({ error, peakError }: Solution): string | undefined {
  if (!error || !peakError) return undefined;
  const rows = Object.keys(error).flatMap((name) =>
    Object.entries({ "at the last time": error[name], "at most": peakError[name] }).map(([when, { l2, h1, max }]) => [
      `${name}, ${when}`,
      ...[l2, h1, max].map((norm) => digits(norm, 4)),
    ]),
  );
  return table([["error", "L2", "H1", "max"], ...rows]);
}

function summary({
  unknowns,
  times,
  scheme,
  solver,
  seconds,
  parameters,
  nodes,
  modes,
  bound,
  certified,
  inversionEstimate = 0,
}: Solution): string {
  const stepped = times.length > 1 ? `${counted(times.length - 1, "step")} of ${scheme}` : scheme;
  const run = nodes
    ? `${counted(nodes, "node")} of ${scheme} (error estimate ${digits(inversionEstimate, 2)})`
    : stepped;
  const reduced =
    modes &&
    bound !== undefined &&
    `${counted(modes, "mode")}, relative error ${certified ? "at most" : "estimated at"} ${digits(bound, 2)}`;
  return [
    `${counted(unknowns, "unknown")}, ${run}, ${solver}: ${duration(seconds.total)}`,
    reduced,
    assignments(parameters),
  ]
    .filter(Boolean)
    .join("\n");
}

export const solveCommand: CommandSpec<CheckpointFlags & { out?: string; every?: number; export?: string }> = {
  usage: "solve <file>",
  summary: "run the full model of a problem file",
  options: [
    setOption(),
    new Option("--out <folder>", "write report.html, outputs.csv, and fields.pvd for ParaView"),
    countOption("--every <steps>", "with --out, write the fields only every so many steps"),
    new Option("--export <folder>", "also write the assembled matrices, in Matrix Market files"),
    ...checkpointOptions(`${CHECKPOINT} in the folder of --out`),
  ],
  examples: ["solve ring.yaml", "solve ring.yaml --set k=2 --set time.steps=400 --out results"],
  async run([file], flags, control) {
    const [{ loadWithSettings }, { solve, IncompleteRunError }, { SolveFolder }, { CheckpointFile }] =
      await Promise.all([
        import("../load-problem.js"),
        import("../../study/solve.js"),
        import("../solve-folder.js"),
        import("../../io/checkpoint.js"),
      ]);
    const problem = await loadWithSettings(file, flags);
    const folder = flags.out === undefined ? undefined : new SolveFolder(flags.out, problem, flags.every);
    const exported =
      flags.export === undefined
        ? undefined
        : (await import("../../io/matrices/export.js")).exportMatrices(problem, flags.export);
    const interruption = new Interruption(flags, flags.out === undefined ? undefined : join(flags.out, CHECKPOINT));
    const options: SolveOptions = {
      ...control,
      signal: interruption.signal,
      onSnapshot:
        folder && problem.hasFields
          ? ({ step, time, isLast, fields }) => folder.addFields(step, time, isLast, fields)
          : undefined,
    };
    const checkpoint = interruption.options && new CheckpointFile("solve", problem, options, interruption.options);
    if (checkpoint) folder?.keepIn(checkpoint);
    let solution: Solution;
    let failure: RunError | undefined;
    try {
      solution = await solve(problem, options, checkpoint);
    } catch (error) {
      if (!(error instanceof IncompleteRunError)) return interruption.report(error, checkpoint?.isSaved);
      [solution, failure] = [error.solution, error];
    } finally {
      interruption.release();
      folder?.finishFields();
    }
    folder?.writeOutputs(solution);
    await folder?.writeReport(solution, failure);
    if (!failure) checkpoint?.remove();
    const { fields: _, widths, times, outputs, warnings, ...rest } = solution;
    return {
      failure,
      warnings: [...warnings, ...(exported?.warnings ?? []), ...(folder?.warnings ?? [])],
      json: () => ({ ...rest, times: Array.from(times), outputs: nested(outputs, widths) }),
      text: () =>
        paragraphs(
          problem.title,
          summary(solution),
          seriesTable(solution),
          errorTable(solution),
          folder && `Written to ${flags.out}`,
          exported && `Matrices written to ${flags.export}`,
        ),
    };
  },
};
