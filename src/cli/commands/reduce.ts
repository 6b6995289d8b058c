import { Option } from "commander";
import type { ReducedModel } from "../../reduce/reduced-model.js";
import type { RunsOf } from "../../study/reduce.js";
import type { RunControl } from "../../support/progress.js";
import { type CheckpointFlags, checkpointOptions, Interruption } from "../checkpoint.js";
import { type CommandSpec, setOption } from "../command.js";
import { cancelTasks, type PlacementFlags, placementOptions, slurmOptionsOf } from "../placement.js";
import { counted, digits, duration, errorWord, paragraphs, table } from "../text.js";

interface ReduceFlags extends PlacementFlags, CheckpointFlags {
  out: string;
  fields: boolean;
  signal?: string[];
  folder?: string;
}

const folderOf = ({ folder, out }: ReduceFlags): string => folder ?? `${out}.runs`;

/** The full runs as a batch, if any flag asks for one. */
async function batchRuns(flags: ReduceFlags, control: RunControl): Promise<RunsOf | undefined> {
  const { on, workers, folder } = flags;
  const slurm = slurmOptionsOf(flags);
  if ([on, workers, folder, ...Object.values(slurm)].every((flag) => flag === undefined)) return undefined;
  const { trajectories } = await import("../../batch/trajectories.js");
  const out = on === "slurm" ? folderOf(flags) : folder;
  return (problem) => (points, tolerance) =>
    trajectories(problem, points, { ...control, on, workers, slurm, out, tolerance });
}

export const reduceCommand: CommandSpec<ReduceFlags> = {
  usage: "reduce <file>",
  summary: "build a reduced model over the ranges of the parameters",
  options: [
    new Option(
      "--out <model>",
      "the model file to write, or a folder (results/) for it and report.html",
    ).makeOptionMandatory(),
    setOption(),
    new Option("--signal <name>", "a name under define whose course in time queries may replace; repeatable").argParser(
      (name: string, names: string[] = []) => [...names, name],
    ),
    new Option("--no-fields", "leave out the basis and the mesh: a far smaller file, with outputs only"),
    ...placementOptions(),
    new Option("--folder <folder>", "keep the full runs here (default on Slurm: the model's name and .runs)"),
    ...checkpointOptions("the model's name and .checkpoint"),
  ],
  examples: [
    "reduce ring.yaml --out ring.rom",
    "reduce ring.yaml --out ring.rom --set reduce.tolerance=1e-6 --set 'k=[1, 5]'",
    "reduce ring.yaml --out ring.rom --set reduce.samples=200 --on slurm --partition short --time 30",
  ],
  async run([file], flags, control) {
    if (flags.cancel) return cancelTasks(folderOf(flags));
    const [
      { loadWithSettings },
      { reduce },
      { checkNotAnInput, PendingFile, writeWhole },
      { modelPlace },
      { CheckpointFile },
    ] = await Promise.all([
      import("../load-problem.js"),
      import("../../study/reduce.js"),
      import("../../io/files.js"),
      import("../model-folder.js"),
      import("../../io/checkpoint.js"),
    ]);
    const problem = await loadWithSettings(file, flags);
    const place = modelPlace(flags.out, file, problem);
    checkNotAnInput(place.path, problem.files);
    new PendingFile(place.path).discard();
    const runs = await batchRuns(flags, control);
    // A batch keeps its runs itself.
    const interruption = new Interruption(
      flags,
      runs && !flags.resume && flags.checkpointEvery === undefined ? undefined : `${place.path}.checkpoint`,
    );
    const options = { ...control, signal: interruption.signal, fields: flags.fields, signals: flags.signal };
    const checkpoint = interruption.options && new CheckpointFile("reduce", problem, options, interruption.options);
    let model: ReducedModel;
    try {
      model = await reduce(problem, options, runs, checkpoint);
    } catch (error) {
      return interruption.report(error, checkpoint?.isSaved);
    } finally {
      interruption.release();
    }
    const bytes = model.toBytes();
    writeWhole(place.path, bytes);
    checkpoint?.remove();
    const report = await place.report?.(model, control);
    const { unknowns, modes, certifyingModes, bound, certified, tolerance, parameters, warnings, offlineSeconds } =
      model;
    return {
      warnings,
      json: () => ({
        unknowns,
        modes,
        certifyingModes,
        bound,
        certified,
        tolerance,
        parameters,
        seconds: { offline: offlineSeconds },
      }),
      text: () =>
        paragraphs(
          model.title,
          `${counted(unknowns, "unknown")} reduced to ${counted(modes, "mode")} in ${duration(offlineSeconds)}`,
          table([
            ...parameters.map(({ name, range }) => [name, `${digits(range[0])} to ${digits(range[1])}`]),
            ["tolerance", digits(tolerance)],
            [
              `worst error ${errorWord(certified)}`,
              `${digits(bound, 3)}, relative to the full model on this mesh and with these steps`,
            ],
          ]),
          `The ${errorWord(certified)} does not cover the error of the mesh and the steps: "chronopde converge" estimates that.`,
          `Written to ${place.path} (${digits(bytes.length / 1e6, 2)} MB)${report ? `, with ${report}` : ""}`,
        ),
    };
  },
};
