import { collocationStepper } from "./collocation.js";
import { defineScheme } from "./define.js";
import { newmarkCollocation } from "./newmark.js";
import type { Scheme } from "./scheme.js";

/** Central differences with a Taylor start, in the one-step form that keeps its digits and takes uneven steps. */
export const leapfrog: Scheme = defineScheme({
  name: "leapfrog",
  options: {},
  equationOrder: 2,
  accuracy: () => 2,
  limit: () => 2,
  stepper: (system) => collocationStepper(system, newmarkCollocation(0, 1 / 2)),
});
