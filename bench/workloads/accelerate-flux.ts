import { raceAccelerated } from "../support/accelerate.js";
import type { Workload } from "../support/workload.js";

export const workload: Workload = {
  description: "a viscoelastic wave in flux form: 50 200 unknowns, 2 000 steps, a late source",
  run: ({ quick, repeats }) => raceAccelerated("viscoelastic-flux.yaml", quick ? { "domain.cells": 16 } : {}, repeats),
};
