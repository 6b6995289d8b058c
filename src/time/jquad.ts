import { defineScheme } from "./define.js";
import { LOAD_OPTION } from "./load-moments.js";
import { momentumStepper, straightShape } from "./momentum.js";
import type { Scheme } from "./scheme.js";

/** Kim (2014): a linear displacement and a quadratic impulse. It has a step limit, which the paper overlooks. */
export const jquad: Scheme = defineScheme({
  name: "jquad",
  options: LOAD_OPTION,
  equationOrder: 2,
  needsConstantMatrices: true,
  accuracy: () => 2,
  limit: () => Math.sqrt(12),
  stepper: (system) => momentumStepper(system, straightShape(system, 1 / 6)),
});
