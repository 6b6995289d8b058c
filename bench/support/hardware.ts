import { availableParallelism, cpus, loadavg, release, totalmem, type } from "node:os";

export interface Hardware {
  processor: string;
  cores: number;
  gigabytes: number;
  system: string;
  node: string;
  /** Over the minute before the run. Anything else that runs disturbs the threaded sides most. */
  loadAverage: number;
}

export const cores: number = availableParallelism();

export function describeHardware(): Hardware {
  return {
    processor: cpus()[0]?.model.trim() ?? "unknown processor",
    cores,
    gigabytes: Math.round(totalmem() / 1e9),
    system: `${type()} ${release()} ${process.arch}`,
    node: process.version,
    loadAverage: loadavg()[0],
  };
}
