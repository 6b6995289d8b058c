import { benchFile, chronopde, finalOutput } from "../support/chronopde.js";
import { type Contender, race } from "../support/race.js";
import { agreement, ratio, summarize, type Workload } from "../support/workload.js";

export const workload: Workload = {
  description: "Caputo diffusion at 10 000 unknowns with 2 000 and with 20 000 steps",
  run: ({ quick, repeats }) => {
    const solve = ["solve", benchFile("problems/long-memory.yaml"), "--json"];
    const withSteps = (steps: number, sum: string): Contender => ({
      name: `${steps} steps, ${sum} sum`,
      command: chronopde(solve, { "domain.cells": quick ? 16 : 101, "time.steps": steps, "time.sum": sum }),
    });
    const { ours } = race([withSteps(2000, "fast"), withSteps(20_000, "fast"), withSteps(2000, "direct")], [], repeats);
    const [short, long, direct] = ours.map(summarize);
    const [coarse, fine, summed] = ours.map(({ runs }) => finalOutput(runs[0], "centre"));
    return {
      measurements: [short, long, direct],
      figures: [
        { name: "time, long over short", value: ratio(long.seconds, short.seconds), target: { atMost: 13 } },
        { name: "memory, long over short", value: ratio(long.megabytes, short.megabytes), target: { atMost: 1.5 } },
        { name: "time, direct over fast", value: ratio(direct.seconds, short.seconds) },
      ],
      checks: [
        agreement("the fast sum agrees with the direct one", [[coarse, summed]], 1e-10),
        agreement("same answer up to the error of the coarser step", [[coarse, fine]], 1e-6),
      ],
    };
  },
};
