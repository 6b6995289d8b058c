import { randomUUID } from "node:crypto";
import { join } from "node:path";
import { readText, writeWhole } from "../../io/files.js";
import { setThreads } from "../../linalg/threads.js";
import { BatchFolder } from "../folder.js";
import { workerFile } from "../pool.js";
import { pointRunner } from "../tasks.js";

/** What the latest job of a folder is to do. */
export interface Submission {
  readonly id: string;
  readonly threads: number;
  /** The points of each task. */
  readonly shares: readonly (readonly number[])[];
}

/** Paths reach it as arguments, so that neither the shell nor Slurm's patterns for file names see their characters. */
const SCRIPT = `#!/bin/sh
# Arguments: Node, the worker's file, the folder, the submission.
job=\${SLURM_ARRAY_JOB_ID:-$SLURM_JOB_ID}
task=\${SLURM_ARRAY_TASK_ID:-0}
exec "$1" "$2" "$3" "$4" "$task" >>"$3/slurm/$job-$task.log" 2>&1
`;

const submissionPath = (folder: string): string => join(folder, "slurm", "submission.json");

/** Deals the points out in turn, since neighbours tend to cost alike. `command` is the script with its arguments. */
export function writeSubmission(
  { path }: BatchFolder,
  points: readonly number[],
  tasks: number,
  threads: number,
): Submission & { command: string[] } {
  const shares = Array.from({ length: tasks }, (): number[] => []);
  for (const [k, index] of points.entries()) shares[k % tasks].push(index);
  const submission = { id: randomUUID(), threads, shares };
  const script = join(path, "slurm", "job.sh");
  writeWhole(script, SCRIPT);
  writeWhole(submissionPath(path), `${JSON.stringify(submission)}\n`);
  return { ...submission, command: [script, process.execPath, workerFile(), path, submission.id] };
}

/** The work of one task. */
export async function runShare(path: string, id: string, task: number): Promise<void> {
  const submission: Submission = JSON.parse(readText(submissionPath(path)));
  // An sbatch that outlives its killed command can land a job after the next command has looked for one.
  if (submission.id !== id) return;
  setThreads(submission.threads);
  const folder = BatchFolder.open(path);
  const run = pointRunner(folder);
  // Slurm starts a task from the beginning after a preemption or the loss of its node.
  for (const index of folder.unsettled(submission.shares[task])) {
    console.log(`point ${index}`);
    await run(index);
  }
}
