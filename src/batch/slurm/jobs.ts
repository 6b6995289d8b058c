import { realpathSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { checkCount } from "../../reduce/offline/reduction.js";
import { InputError, RunError } from "../../support/errors.js";
import type { RunControl } from "../../support/progress.js";
import { faultOf } from "../crossing.js";
import type { BatchFolder } from "../folder.js";
import { digest } from "../manifest.js";
import { arrayLimit, cancel, queuedTasks, submit, type TaskState } from "./commands.js";
import { writeSubmission } from "./submission.js";

/** What is not given is left to the cluster's defaults. */
export interface SlurmOptions {
  partition?: string;
  /** The limit of each task, as Slurm writes it: minutes, `2:30:00` or `1-12`. */
  time?: string;
  /** The memory of each task, such as `4G`. */
  memory?: string;
  /** The most tasks that the points are dealt out to. Default: 100. The cluster's limit for arrays holds too. */
  tasks?: number;
  /** The cores of each task. Default: 1. */
  threads?: number;
}

const USUAL_TASKS = 100;
/** How long the controller may be out of reach, and a shared file system behind, in milliseconds. */
const PATIENCE = { controller: 600_000, files: 60_000 };

export function checkSlurmOptions({ partition, time, memory, tasks, threads }: SlurmOptions): void {
  const check = (name: string, value: string | undefined, form: RegExp, hint: string): void => {
    if (value !== undefined && !form.test(value)) throw new InputError(`"${value}" is no ${name} for Slurm`, { hint });
  };
  check("partition", partition, /^[^\s\0]+$/, "sinfo lists them.");
  check(
    "time",
    time,
    /^(\d+-)?\d+(:\d+){0,2}$/,
    "Write minutes, hours:minutes:seconds or days-hours: 30, 2:30:00, 1-12.",
  );
  check("amount of memory", memory, /^\d+([KMGT]B?)?$/i, "Write a whole number and K, M, G or T: 500M, 4G.");
  checkCount("tasks", tasks);
  checkCount("threads", threads, 256);
}

/** Jobs are found by this name, which needs no record that a killed command might not have written. */
function jobName({ path, manifest }: BatchFolder): string {
  return `chronopde-${digest(`${realpathSync(path)}\n${manifest.identity}`).slice(0, 16)}`;
}

const live = (tasks: readonly TaskState[]): TaskState[] => tasks.filter(({ isOver }) => !isOver);

function describe(tasks: readonly TaskState[]): string {
  const counts = new Map<string, number>();
  for (const { state, reason } of tasks) {
    const words = `${state.toLowerCase()}${state === "PENDING" && reason !== "None" ? ` for ${reason}` : ""}`;
    counts.set(words, (counts.get(words) ?? 0) + 1);
  }
  return `job ${tasks[0].job}: ${[...counts].map(([words, count]) => `${count} ${words}`).join(", ")}`;
}

/** The controller serves everyone, so it is asked ever less often. */
async function rest(since: number, signal?: AbortSignal): Promise<void> {
  const milliseconds = Math.min(30_000, 500 + (performance.now() - since) / 10);
  await sleep(milliseconds, undefined, { signal }).catch(() => signal?.throwIfAborted());
}

/** Waits until no task of the folder is left, and gives their last states. */
async function follow(folder: BatchFolder, missing: readonly number[], control: RunControl): Promise<TaskState[]> {
  const total = folder.manifest.points.length;
  const started = performance.now();
  for (let answered = started; ; await rest(started, control.signal)) {
    const tasks = await queuedTasks(jobName(folder)).catch((error: RunError) => {
      if (performance.now() - answered < PATIENCE.controller) return undefined;
      throw error.amend({ hint: "The tasks go on. Run the same command again to follow them." });
    });
    if (tasks) answered = performance.now();
    if (tasks && live(tasks).length === 0) return tasks;
    const detail = tasks ? describe(live(tasks)) : "Slurm does not answer";
    control.onProgress?.({ stage: "solving", done: total - folder.unsettled(missing).length, total, detail });
  }
}

const ADVICE: Readonly<Record<string, string>> = {
  TIMEOUT: " with a longer --time or more --tasks",
  OUT_OF_MEMORY: " with more --memory",
};

function recordLoss(folder: BatchFolder, points: readonly number[], log: string, state?: string): void {
  const error = new RunError(`its Slurm task ended ${state ? `as ${state} ` : ""}before the point was done`, {
    hint: `See ${log}, and run the same command again${ADVICE[state ?? ""] ?? ""}.`,
  });
  for (const index of points) folder.writeFailure(index, faultOf(error));
}

async function submitAndFollow(
  folder: BatchFolder,
  points: readonly number[],
  { slurm = {}, ...control }: RunControl & { slurm?: SlurmOptions },
): Promise<void> {
  const { partition, time, memory: mem, threads = 1 } = slurm;
  const limit = await arrayLimit();
  const count = Math.min(points.length, slurm.tasks ?? USUAL_TASKS, Math.max(1, limit));
  const { shares, command } = writeSubmission(folder, points, count, threads);
  const options = {
    "job-name": jobName(folder),
    array: limit > 0 ? `0-${count - 1}` : undefined,
    ...{ nodes: 1, ntasks: 1, "cpus-per-task": threads, partition, time, mem },
    ...{ chdir: folder.path, output: "/dev/null" },
  };
  const flags = Object.entries(options).flatMap(([name, value]) => (value === undefined ? [] : `--${name}=${value}`));
  control.signal?.throwIfAborted();
  const job = await submit([...flags, ...command]);
  const ended = (await follow(folder, points, control)).filter((task) => task.job === job);
  const states = new Map(ended.map(({ task, state }) => [task, state]));
  // A shared file system may show late what another node has written.
  const due = shares.filter((_, task) => states.get(task) === "COMPLETED").flat();
  const since = performance.now();
  while (folder.unsettled(due).length > 0 && performance.now() - since < PATIENCE.files)
    await rest(since, control.signal);
  const lost = new Set(folder.unsettled(points));
  for (const [task, share] of shares.entries()) {
    const undone = share.filter((index) => lost.has(index));
    recordLoss(folder, undone, `slurm/${job}-${task}.log`, states.get(task));
  }
}

/** Does the missing points as a job array. If an earlier command has left one, that is followed to its end first. */
export async function runOnSlurm(
  folder: BatchFolder,
  missing: readonly number[],
  options: RunControl & { slurm?: SlurmOptions },
): Promise<void> {
  const earlier = live(await queuedTasks(jobName(folder)));
  if (earlier.length === 0) folder.forgetFailures();
  else {
    const keyOf = ({ job, task }: TaskState): string => `${job} ${task}`;
    const followed = new Set(earlier.map(keyOf));
    const ended = await follow(folder, missing, options);
    // Whoever cancels a job does not want it sent again.
    if (ended.some((task) => task.state === "CANCELLED" && followed.has(keyOf(task)))) {
      return recordLoss(folder, folder.unsettled(missing), "the logs in slurm/", "CANCELLED");
    }
  }
  const points = folder.unsettled(missing);
  if (points.length > 0) await submitAndFollow(folder, points, options);
}

/** Gives the number of tasks that were waiting or running. */
export async function cancelJobs(folder: BatchFolder): Promise<number> {
  const { length } = live(await queuedTasks(jobName(folder)));
  if (length > 0) await cancel(jobName(folder));
  return length;
}
