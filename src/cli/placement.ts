import { Option } from "commander";
import type { Placement } from "../batch/farm.js";
import type { SlurmOptions } from "../batch/slurm/jobs.js";
import { countOption, type Report } from "./command.js";
import { counted } from "./text.js";

export interface PlacementFlags extends Pick<Placement, "on" | "workers">, SlurmOptions {
  cancel?: boolean;
}

/** The options of a command whose full runs may go to the cores or to Slurm. */
export const placementOptions = (): Option[] => [
  countOption("--workers <count>", "how many solves run at once (default: one for each core)"),
  new Option("--on <place>", "where to run").choices(["cores", "slurm"]),
  new Option("--partition <name>", "Slurm's partition"),
  new Option("--time <limit>", "Slurm's time limit for each task, such as 30 or 2:30:00"),
  new Option("--memory <size>", "Slurm's memory for each task, such as 4G"),
  countOption("--tasks <count>", "the most tasks in Slurm's job array (default: 100)"),
  new Option("--cancel", "cancel the Slurm tasks of the folder"),
];

export function slurmOptionsOf({ on, partition, time, memory, tasks, threads }: PlacementFlags): SlurmOptions {
  return { partition, time, memory, tasks, threads: on === "slurm" ? threads : undefined };
}

export async function cancelTasks(folder: string): Promise<Report> {
  const count = await (await import("../batch/sweep.js")).cancelSweep(folder);
  return { warnings: [], json: () => ({ cancelled: count }), text: () => `${counted(count, "task")} cancelled` };
}
