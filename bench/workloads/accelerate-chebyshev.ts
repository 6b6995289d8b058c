import { raceAccelerated } from "../support/accelerate.js";
import type { Workload } from "../support/workload.js";

export const workload: Workload = {
  description: "the Sobolev equation by collocation: degree 100, 10 000 steps, a late source",
  run: ({ quick, repeats }) =>
    raceAccelerated("sobolev-chebyshev.yaml", quick ? { "space.degree": 24, "time.steps": 1000 } : {}, repeats),
};
