import { join } from "node:path";
import type { Problem } from "../equation/problem.js";
import type { Bindings } from "../expression/compile.js";
import { FieldSeriesWriter } from "../io/field-series.js";
import { WriteError } from "../io/files.js";
import { type Snapshot, type Solution, solve } from "../study/solve.js";
import { compressedTrajectory } from "./compress.js";
import { faultOf, problemOf } from "./crossing.js";
import { type BatchFolder, type Outcome, pointName } from "./folder.js";
import type { Task } from "./manifest.js";

export interface SolveFacts extends Pick<Solution, "widths" | "error" | "warnings"> {
  /** The names of the arrays `output-0`, `output-1` and so on. */
  readonly outputs: readonly string[];
}

async function solveAt(
  problem: Problem,
  parameters: Bindings,
  { fields, every }: Extract<Task, { kind: "solve" }>,
  fieldFolder: string,
): Promise<Outcome<SolveFacts>> {
  const writer = new FieldSeriesWriter(fieldFolder);
  const onSnapshot = (snapshot: Snapshot): void => {
    const { step, time, isLast } = snapshot;
    if (isLast || (every !== undefined && step % every === 0)) writer.add(step, time, snapshot.fields());
  };
  const solution = await solve(problem, { parameters, onSnapshot: fields ? onSnapshot : undefined });
  writer.finish();
  const { times, outputs, widths, error, warnings } = solution;
  const series = Object.values(outputs).map((values, k) => [
    `output-${k}`,
    { shape: [values.length / times.length, times.length], values },
  ]);
  return {
    facts: { outputs: Object.keys(outputs), widths, error, warnings },
    arrays: { times: { shape: [times.length], values: times }, ...Object.fromEntries(series) },
  };
}

/**
 * A function that does a point's task, and leaves its result or its failure in the folder. It throws only if the
 * folder cannot be written to, which no other point would get past.
 */
export function pointRunner(folder: BatchFolder): (index: number) => Promise<void> {
  const { task, points } = folder.manifest;
  const problem = problemOf(folder.recipe());
  const trajectoryAt = compressedTrajectory(problem);
  return async (index) => {
    let outcome: Outcome;
    try {
      outcome =
        task.kind === "solve"
          ? await solveAt(problem, points[index], task, join(folder.path, "fields", pointName(index)))
          : trajectoryAt(points[index], task.tolerance);
    } catch (error) {
      for (const fault of [error, (error as Error).cause]) if (fault instanceof WriteError) throw fault;
      folder.writeFailure(index, faultOf(error));
      return;
    }
    folder.writeResult(index, outcome);
  };
}
