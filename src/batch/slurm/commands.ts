import { execFile } from "node:child_process";
import { InputError, RunError } from "../../support/errors.js";

/** Defaults of the user's that would hide our jobs from us, send them to another cluster or keep sbatch waiting. */
const MISLEADING = /^(SQUEUE_|SCANCEL_|SLURM_CLUSTERS$|SBATCH_(WAIT|CLUSTERS|ARRAY_INX)$)/;

/** Runs one of Slurm's programs, with no shell between. */
function ask(program: string, args: readonly string[]): Promise<string> {
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !MISLEADING.test(name)));
  return new Promise((resolve, reject) => {
    execFile(program, args, { env, maxBuffer: 2 ** 28 }, (cause, stdout, stderr) => {
      if (!cause) resolve(stdout);
      else if (cause.code === "ENOENT") {
        const hint = "Run this on a login node of the cluster, or leave out --on slurm.";
        reject(new InputError(`Slurm's ${program} is not on the PATH`, { hint, cause }));
      } else reject(new RunError(`${program} has failed: ${stderr.trim() || cause.message}`, { cause }));
    });
  });
}

/** The most tasks of a job array. It is 0 where arrays are switched off. */
export async function arrayLimit(): Promise<number> {
  const config = await ask("scontrol", ["show", "config"]);
  const size = /^MaxArraySize\s*=\s*(\d+)/m.exec(config)?.[1] ?? 1001;
  const tasks = /\bmax_array_tasks=(\d+)/.exec(config)?.[1] ?? size;
  return Math.min(Number(size), Number(tasks));
}

export interface TaskState {
  readonly job: string;
  readonly task: number;
  readonly state: string;
  readonly reason: string;
  readonly isOver: boolean;
}

const FINAL_STATES = new Set([
  "BOOT_FAIL",
  "CANCELLED",
  "COMPLETED",
  "DEADLINE",
  "FAILED",
  "NODE_FAIL",
  "OUT_OF_MEMORY",
  "PREEMPTED",
  "REVOKED",
  "TIMEOUT",
]);

const ownJobs = (name: string): string[] => [`--name=${name}`, `--user=${process.getuid?.()}`];

/** The user's tasks of this name. Slurm forgets those that are over after some minutes. */
export async function queuedTasks(name: string): Promise<TaskState[]> {
  const options = ["--noheader", "--all", "--array", "--states=all", "--format=%F|%K|%T|%r"];
  const lines = (await ask("squeue", [...ownJobs(name), ...options])).matchAll(/^(\d+)\|([^|]*)\|(\w+)\|(.*)$/gm);
  return [...lines].map(([, job, task, state, reason]) => ({
    job,
    task: Number(task) || 0,
    state,
    reason,
    isOver: FINAL_STATES.has(state),
  }));
}

/** Gives the number of the job. */
export async function submit(args: readonly string[]): Promise<string> {
  const answer = await ask("sbatch", ["--parsable", ...args]);
  const job = /^(\d+)(;.*)?$/m.exec(answer)?.[1];
  if (job === undefined) throw new RunError(`sbatch has named no job: ${answer.trim()}`);
  return job;
}

export async function cancel(name: string): Promise<void> {
  await ask("scancel", ownJobs(name));
}
