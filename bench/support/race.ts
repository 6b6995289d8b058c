import { type Command, measure, type Run } from "./process.js";

export interface Contender {
  name: string;
  command: Command;
  /** A small run that fills the compiler's and the file system's caches. It is not timed. */
  warmUp?: Command;
}

export interface Series {
  name: string;
  runs: Run[];
}

/** A peer that takes this many times as long as the fastest peer cannot win by noise, so it is not repeated. */
const hopeless = 1.5;

/** Nor is a peer repeated that takes more than so many seconds. */
const patience = 45;

function runOnce({ name, command }: Contender): Run {
  const run = measure(command);
  if (run.seconds > 1) console.error(`  ${name}: ${run.seconds.toFixed(1)} s`);
  return run;
}

/** Runs the contenders in turn, round after round, so that a drift in the machine's speed falls on all alike. */
export function race(ours: Contender[], peers: Contender[], repeats: number): { ours: Series[]; peers: Series[] } {
  const contenders = [...ours, ...peers];
  for (const { warmUp } of contenders) if (warmUp) measure(warmUp);
  const series = contenders.map((contender) => ({ name: contender.name, runs: [runOnce(contender)] }));
  const peerSeries = series.slice(ours.length);
  const limit = Math.min(patience, ...peerSeries.map(({ runs }) => hopeless * runs[0].seconds));
  for (let round = 1; round < repeats; round++) {
    series.forEach(({ runs }, i) => {
      if (i < ours.length || runs[0].seconds <= limit) runs.push(runOnce(contenders[i]));
    });
  }
  return { ours: series.slice(0, ours.length), peers: peerSeries };
}
