import { setTimeout as sleep } from "node:timers/promises";
import { benchFile, loadLibrary } from "../support/chronopde.js";
import { agreement, type Figure, type Findings, ratio, spread, type Workload } from "../support/workload.js";

type Thread = "auto" | "caller";

/** `pause` is the longest gap between the ticks of a timer of one millisecond. */
async function watched(work: () => Promise<number>): Promise<{ answer: number; seconds: number; pause: number }> {
  const start = performance.now();
  let [last, pause] = [start, 0];
  const tick = (): void => {
    [last, pause] = [performance.now(), Math.max(pause, performance.now() - last)];
  };
  const timer = setInterval(tick, 1);
  const answer = await work().finally(() => clearInterval(timer));
  tick();
  return { answer, seconds: (last - start) / 1000, pause };
}

/** Aborts a solve at its first step, and waits for the process to give back most of what the solve had taken. */
async function aborted(
  run: (control: { signal: AbortSignal; onProgress(progress: { done: number }): void }) => Promise<unknown>,
): Promise<Figure[]> {
  const controller = new AbortController();
  const before = process.memoryUsage.rss();
  let [start, peak] = [0, 0];
  const onProgress = ({ done }: { done: number }): void => {
    if (done < 1) return;
    [start, peak] = [performance.now(), process.memoryUsage.rss()];
    controller.abort();
  };
  await run({ signal: controller.signal, onProgress }).catch((error: unknown) => {
    if (error !== controller.signal.reason) throw error;
  });
  const rejected = performance.now() - start;
  await sleep(1000);
  const kept = (process.memoryUsage.rss() - before) / (peak - before);
  return [
    { name: "abort: milliseconds until the call rejects", value: spread([rejected]), target: { atMost: 100 } },
    { name: "abort: share of its memory still held after a second", value: spread([kept]), target: { atMost: 0.25 } },
  ];
}

export const workload: Workload = {
  description:
    "the event loop's longest pause during solve and reduce, as they run by default and on the caller's thread",
  async run({ quick, repeats }) {
    const { loadProblem, reduce, solve } = await loadLibrary();
    const block = (cells: number): ReturnType<typeof loadProblem> =>
      loadProblem(benchFile("problems/thermal-block.yaml"), { set: { "domain.cells": cells, "time.steps": 20 } });
    const [large, medium, small] = await Promise.all([quick ? 128 : 512, quick ? 16 : 96, 16].map(block));
    const findings: Findings = {
      measurements: [],
      figures: await aborted((control) => solve(large, control)),
      checks: [],
    };
    const jobs: Record<string, (thread: Thread) => Promise<number>> = {
      "a large solve": async (thread) => (await solve(large, { thread })).outputs.average[20],
      reduce: async (thread) => (await reduce(medium, { thread })).query().outputs.average[20],
      "300 small solves in a row": async (thread) => {
        let sum = 0;
        for (let k = 0; k < 300; k++) sum += (await solve(small, { thread })).outputs.average[20];
        return sum;
      },
    };
    for (const [name, job] of Object.entries(jobs)) {
      const runs: Record<Thread, Awaited<ReturnType<typeof watched>>[]> = { auto: [], caller: [] };
      for (let round = 0; round < repeats; round++) {
        for (const thread of ["caller", "auto"] as const) runs[thread].push(await watched(() => job(thread)));
      }
      const [auto, caller] = [runs.auto, runs.caller].map((side) => ({
        seconds: spread(side.map(({ seconds }) => seconds)),
        pause: spread(side.map(({ pause }) => pause)),
      }));
      findings.measurements.push(
        { name, repeats, seconds: auto.seconds },
        { name: `${name}, on the caller's thread`, repeats, seconds: caller.seconds },
      );
      findings.figures.push(
        { name: `${name}: longest pause in ms`, value: auto.pause, target: { atMost: 50 } },
        { name: `${name}: the same on the caller's thread`, value: caller.pause },
        { name: `${name}: time over that on the caller's thread`, value: ratio(auto.seconds, caller.seconds) },
      );
      findings.checks.push(agreement(`${name}: same answer`, [[runs.auto[0].answer, runs.caller[0].answer]], 1e-10));
    }
    return findings;
  },
};
