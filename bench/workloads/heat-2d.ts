import { planePeers, runHeatContest } from "../support/heat.js";
import type { Workload } from "../support/workload.js";

export const workload: Workload = {
  description: "the unit square, 261 121 unknowns on linear triangles, 200 Crank-Nicolson steps",
  run: ({ quick, repeats }) =>
    runHeatContest({
      problem: "heat-2d.yaml",
      domain: quick ? 64 : 512,
      peers: planePeers,
      repeats,
      tolerance: 1e-9,
      targets: { speedUp: { atLeast: 2.5 }, memoryRatio: { atMost: 1.3 } },
      accelerated: { tolerance: 1e-6, speedUp: { atLeast: 5 } },
    }),
};
