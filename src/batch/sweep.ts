import { join } from "node:path";
import type { Problem } from "../equation/problem.js";
import type { Bindings } from "../expression/compile.js";
import { checkNotAnInput, writePieces } from "../io/files.js";
import type { OutputSeries } from "../model/outputs.js";
import { checkCount } from "../reduce/offline/reduction.js";
import type { ErrorNorms } from "../space/discretization.js";
import { InputError } from "../support/errors.js";
import type { RunControl } from "../support/progress.js";
import { type Design, pointsOf } from "./design.js";
import { farm, type Placement } from "./farm.js";
import { BatchFolder, type Outcome, TABLE } from "./folder.js";
import { withLock } from "./lock.js";
import { cancelJobs } from "./slurm/jobs.js";
import { tableLines } from "./table.js";
import type { SolveFacts } from "./tasks.js";

export interface SweepOptions extends Design, Placement, RunControl {
  /** Report every time, and not only the last. The folder holds them all either way. */
  allTimes?: boolean;
  /** Write each point's fields at the last time into the folder, for ParaView. */
  fields?: boolean;
  /** Write them every so many steps too. */
  every?: number;
}

export interface SweepPoint extends OutputSeries {
  parameters: Bindings;
  /** The last time, or all of them with `allTimes`. A point that failed has no times and no outputs. */
  times: Float64Array;
  /** With an exact solution: each unknown's error at the last time. */
  error?: Record<string, ErrorNorms>;
  /** Why it failed. */
  failure?: string;
}

export interface Sweep {
  points: SweepPoint[];
  /** How many points this call has solved, how many it found in the folder, and how many have failed. */
  solved: number;
  reused: number;
  failed: number;
  warnings: string[];
  seconds: { total: number };
}

const MOST_WARNINGS = 10;

function seriesOf({ facts, arrays }: Outcome<SolveFacts>, allTimes: boolean): Omit<SweepPoint, "parameters"> {
  const { widths, error } = facts;
  const kept = (name: string, width: number): Float64Array => arrays[name].values.slice(allTimes ? 0 : -width);
  const outputs = facts.outputs.map((name, k) => [name, kept(`output-${k}`, arrays[`output-${k}`].shape[0])]);
  return { times: kept("times", 1), outputs: Object.fromEntries(outputs), widths, ...(error && { error }) };
}

function checkFields(problem: Problem, { fields, every, out }: SweepOptions): void {
  checkCount("every", every);
  if (!fields && every !== undefined) throw new InputError("every is an option for fields", { hint: "Add --fields." });
  if (fields && out === undefined) throw new InputError("fields need a folder", { hint: "Name one with --out." });
  if (fields && !problem.hasFields) {
    throw new InputError("a problem without a domain has no fields", { hint: "Record the unknown as an output." });
  }
}

/**
 * Runs the full model at many points, on the cores or on Slurm. A point that fails is reported and stops no other.
 * With `out` it writes table.csv there, and the same call again does only what is missing.
 */
export async function sweep(problem: Problem, options: SweepOptions): Promise<Sweep> {
  const started = performance.now();
  const { out, allTimes = false, fields = false, every } = options;
  checkFields(problem, options);
  const design = await pointsOf(problem.parameters, options);
  if (out !== undefined) {
    checkNotAnInput(join(out, TABLE), [
      ...problem.files,
      ...(typeof options.points === "string" ? [options.points] : []),
    ]);
  }
  const points: SweepPoint[] = [];
  const warnings = new Set(problem.warnings);
  if (problem.outputs.length === 0 && problem.exact.size === 0 && !fields) {
    warnings.add('The problem has no "outputs", so the table holds only the points.');
  }
  const counts = { solved: 0, reused: 0, failed: 0 };
  const errors: Error[] = [];
  for await (const harvest of farm<SolveFacts>(problem, { kind: "solve", fields, every }, design, options)) {
    const { parameters } = harvest;
    if ("error" in harvest) {
      counts.failed = errors.push(harvest.error);
      points.push({ parameters, times: new Float64Array(0), outputs: {}, widths: {}, failure: harvest.error.message });
    } else {
      counts[harvest.isReused ? "reused" : "solved"]++;
      points.push({ parameters, ...seriesOf(harvest.outcome, allTimes) });
      for (const warning of harvest.outcome.facts.warnings) if (warnings.size < MOST_WARNINGS) warnings.add(warning);
    }
  }
  // A refusal that is the same at every point is the problem's, and not the points'.
  const isRefused = errors.every((error) => error instanceof InputError && error.message === errors[0].message);
  if (errors.length === points.length && errors.length > 1 && isRefused) throw errors[0];
  if (out !== undefined) await withLock(out, options, async () => writePieces(join(out, TABLE), tableLines(points)));
  return { points, ...counts, warnings: [...warnings], seconds: { total: (performance.now() - started) / 1000 } };
}

/** Cancels the tasks that Slurm holds for the sweep in this folder, and tells how many they were. Results stay. */
export async function cancelSweep(out: string): Promise<number> {
  return cancelJobs(BatchFolder.open(out));
}
