import type { Series } from "./race.js";

export interface Settings {
  repeats: number;
  /** Small sizes, to see that everything runs and agrees. The targets are not meant for them. */
  quick: boolean;
}

/** The median of some repeats, and their extremes. */
export interface Spread {
  median: number;
  min: number;
  max: number;
}

export interface Measurement {
  name: string;
  repeats: number;
  seconds: Spread;
  megabytes?: Spread;
}

export type Target = { atLeast: number } | { atMost: number };

export interface Figure {
  name: string;
  value: Spread;
  target?: Target;
}

/** A condition without which the timings mean nothing. One that does not hold fails the run. */
export interface Check {
  name: string;
  holds: boolean;
  detail: string;
}

export interface Findings {
  measurements: Measurement[];
  figures: Figure[];
  checks: Check[];
  notes?: string[];
}

/** What each file in workloads/ exports as `workload`. The file's name is the workload's. */
export interface Workload {
  description: string;
  run(settings: Settings): Findings | Promise<Findings>;
}

export function spread(values: number[]): Spread {
  const sorted = values.toSorted((a, b) => a - b);
  const middle = (sorted.length - 1) / 2;
  const median = (sorted[Math.floor(middle)] + sorted[Math.ceil(middle)]) / 2;
  return { median, min: sorted[0], max: sorted[sorted.length - 1] };
}

/** The ratio of the medians, between the least and the greatest ratio of any two repeats. */
export function ratio(a: Spread, b: Spread): Spread {
  return { median: a.median / b.median, min: a.min / b.max, max: a.max / b.min };
}

export function summarize({ name, runs }: Series): Required<Measurement> {
  return {
    name,
    repeats: runs.length,
    seconds: spread(runs.map((run) => run.seconds)),
    megabytes: spread(runs.map((run) => run.megabytes)),
  };
}

/** Checks that each pair of answers differs by at most `tolerance`, relative to the second. */
export function agreement(name: string, pairs: [number, number][], tolerance: number): Check {
  const difference = Math.max(...pairs.map(([a, b]) => Math.abs((a - b) / b)));
  return {
    name,
    holds: pairs.length > 0 && difference <= tolerance,
    detail: `relative difference ${difference.toExponential(1)}, allowed ${tolerance.toExponential(0)}`,
  };
}

/** The seconds that some runs take. */
export async function timed(count: number, run: () => unknown): Promise<Spread> {
  const seconds: number[] = [];
  while (seconds.length < count) {
    const start = performance.now();
    await run();
    seconds.push((performance.now() - start) / 1000);
  }
  return spread(seconds);
}
