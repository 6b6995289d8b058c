import { raceAccelerated } from "../support/accelerate.js";
import type { Workload } from "../support/workload.js";

export const workload: Workload = {
  description: "the Sobolev equation of Xia and Luo (2017): 39 601 unknowns, 20 000 steps",
  run: ({ quick, repeats }) =>
    raceAccelerated("sobolev-grid.yaml", quick ? { "domain.cells": 40, "time.steps": 2000 } : {}, repeats, {
      atLeast: 12,
    }),
};
