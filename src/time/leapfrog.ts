import { checkStep } from "./explicit/limit.js";
import { type CentralScheme, centralScheme } from "./explicit/scheme.js";

/** Central differences. Its extrapolation in space is that of Deng and Chen (2023). */
export const leapfrog: CentralScheme = centralScheme({
  name: "leapfrog",
  takesTolerance: true,
  extrapolations: {
    space: [
      { weight: -1 / 3, time: 1, space: 1 },
      { weight: 4 / 3, time: 1, space: 2 },
    ],
    "space-time": [
      { weight: -1 / 3, time: 1, space: 1 },
      { weight: 4 / 3, time: 2, space: 2 },
    ],
  },
  prepare(model, run) {
    checkStep(model, run, "leapfrog");
    return model;
  },
});
