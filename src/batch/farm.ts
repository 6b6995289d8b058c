import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import type { Problem } from "../equation/problem.js";
import type { Bindings } from "../expression/compile.js";
import { checkCount } from "../reduce/offline/reduction.js";
import { InputError, RunError } from "../support/errors.js";
import { pacer, type RunControl } from "../support/progress.js";
import { suggest } from "../support/suggest.js";
import { runOnCores } from "./cores.js";
import { errorOf, type Fault } from "./crossing.js";
import { BatchFolder, type Outcome } from "./folder.js";
import { withLock } from "./lock.js";
import { manifestOf, type Task } from "./manifest.js";
import { checkSlurmOptions, runOnSlurm, type SlurmOptions } from "./slurm/jobs.js";

const PLACES = ["cores", "slurm"] as const;

/** Where a batch runs, and where it keeps its results. */
export interface Placement {
  /** The folder of results. Whatever it already holds is not done again. Without it, nothing is kept. */
  out?: string;
  /** `cores`, the default, are those of this machine. */
  on?: (typeof PLACES)[number];
  /** On the cores: how many solves run at once. Default: one for each core. */
  workers?: number;
  slurm?: SlurmOptions;
}

export type FarmOptions = Placement & RunControl;

export type Harvest<Facts> = { readonly parameters: Bindings } & (
  | { readonly outcome: Outcome<Facts>; readonly isReused: boolean }
  | { readonly error: Error }
);

function checkPlacement({ out, on = "cores", workers, slurm = {} }: Placement): void {
  if (!PLACES.includes(on)) throw new InputError(`there is no place "${on}"`, { hint: suggest(String(on), PLACES) });
  checkCount("workers", workers, 1024);
  checkSlurmOptions(slurm);
  if (out === "") throw new InputError("the name of the folder is empty");
  if (on === "slurm" && out === undefined) {
    throw new InputError("Slurm's tasks need a folder that all nodes can reach", { hint: "Name one with --out." });
  }
  if (on === "slurm" && workers !== undefined) {
    throw new InputError("workers are for the cores of this machine", { hint: "On Slurm, give --tasks." });
  }
  const stray = Object.entries(slurm).find(([, value]) => value !== undefined);
  if (on !== "slurm" && stray) throw new InputError(`${stray[0]} is an option for Slurm`, { hint: "Add --on slurm." });
}

/** Does a task at each point that the folder lacks, and then yields what has become of every point, in order. */
export async function* farm<Facts>(
  problem: Problem,
  task: Task,
  points: readonly Bindings[],
  options: FarmOptions,
): AsyncGenerator<Harvest<Facts>> {
  checkPlacement(options);
  const manifest = manifestOf(problem.recipe, task, points);
  const path = options.out === undefined ? mkdtempSync(join(tmpdir(), "chronopde-")) : resolve(options.out);
  const pace = pacer(options);
  const total = points.length;
  try {
    BatchFolder.check(path, manifest);
    const missing = new Set<number>();
    const faults = new Map<number, Fault | undefined>();
    const folder = await withLock(path, options, async () => {
      const folder = BatchFolder.prepare(path, manifest, problem.recipe);
      for (const index of points.keys()) {
        await pace({ stage: "looking for results", done: index, total });
        if (folder.result(index)) continue;
        folder.removeResult(index);
        missing.add(index);
      }
      if (missing.size > 0 && options.on === "slurm") await runOnSlurm(folder, [...missing], options);
      else if (missing.size > 0) await runOnCores(problem, folder, [...missing], options);
      folder.removeDrafts();
      // The next command in the folder forgets them.
      for (const index of missing) {
        await pace({ stage: "looking for failures", done: faults.size, total: missing.size });
        faults.set(index, folder.failure(index));
      }
      return folder;
    });
    for (const [index, parameters] of points.entries()) {
      await pace({ stage: "collecting", done: index, total });
      const outcome = folder.result<Facts>(index);
      if (outcome) yield { parameters, outcome, isReused: !missing.has(index) };
      else {
        const fault = faults.get(index);
        yield { parameters, error: fault ? errorOf(fault, problem) : new RunError("its result has gone") };
      }
    }
  } finally {
    if (options.out === undefined) rmSync(path, { recursive: true, force: true });
  }
}
