import { stepLength } from "./grid.js";
import { multistepScheme } from "./multistep.js";
import type { MultistepRule, Scheme } from "./scheme.js";
import { thetaRule } from "./theta.js";

/** Below the limit of zero-stability, 1 + √2 (Grigorieff, 1983). */
const LARGEST_STEP_RATIO = 2;

/** With θ = 2/3 the starting step has the matrix of the others, and its error keeps the run second order. */
const start = thetaRule(2 / 3);

const rule: MultistepRule = (times, n) => {
  if (n === 0) return start(times, n);
  const step = stepLength(times, n);
  const ratio = step / stepLength(times, n - 1);
  if (ratio > LARGEST_STEP_RATIO) return start(times, n);
  const rate = [(1 + 2 * ratio) / (1 + ratio), -(1 + ratio), (ratio * ratio) / (1 + ratio)];
  return { at: times[n + 1], rate: rate.map((weight) => weight / step), value: [1, 0, 0] };
};

export const bdf2: Scheme = multistepScheme("bdf2", {}, () => rule);
