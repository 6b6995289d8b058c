import { benchFile, chronopde, finalOutput } from "../support/chronopde.js";
import { type Contender, race } from "../support/race.js";
import { agreement, ratio, summarize, type Workload } from "../support/workload.js";

export const workload: Workload = {
  description: "heat-2d at 65 025 unknowns with 200 and with 2 000 steps, outputs only",
  run: ({ quick, repeats }) => {
    const solve = ["solve", benchFile("problems/heat-2d.yaml"), "--json"];
    const withSteps = (steps: number): Contender => ({
      name: `${steps} steps`,
      command: chronopde(solve, { "domain.cells": quick ? 64 : 256, "time.steps": steps }),
    });
    const { ours } = race([withSteps(200), withSteps(2000)], [], repeats);
    const [short, long] = ours.map(summarize);
    const [coarse, fine] = ours.map(({ runs }) => finalOutput(runs[0], "centre"));
    return {
      measurements: [short, long],
      figures: [
        { name: "memory, long over short", value: ratio(long.megabytes, short.megabytes), target: { atMost: 1.2 } },
        { name: "time, long over short", value: ratio(long.seconds, short.seconds) },
      ],
      checks: [agreement("same answer up to the error of the coarser step", [[coarse, fine]], 1e-5)],
    };
  },
};
