import type { OptionValues } from "../support/options.js";
import { stepLength } from "./grid.js";
import type { MultistepRule } from "./scheme.js";

function thetaRule(theta: number): MultistepRule {
  return (times, n) => {
    const step = stepLength(times, n);
    return {
      at: (1 - theta) * times[n] + theta * times[n + 1],
      rate: [1 / step, -1 / step],
      value: [theta, 1 - theta],
    };
  };
}

/** Below the limit of zero-stability, 1 + √2. */
const LARGEST_STEP_RATIO = 2;

/** With θ = 2/3 the starting step has the matrix of the others, and its error keeps the run second order. */
const start = thetaRule(2 / 3);

const bdf2Rule: MultistepRule = (times, n) => {
  if (n === 0) return start(times, n);
  const step = stepLength(times, n);
  const ratio = step / stepLength(times, n - 1);
  if (ratio > LARGEST_STEP_RATIO) return start(times, n);
  const rate = [(1 + 2 * ratio) / (1 + ratio), -(1 + ratio), (ratio * ratio) / (1 + ratio)];
  return { at: times[n + 1], rate: rate.map((weight) => weight / step), value: [1, 0, 0] };
};

/** The stencils that define the multistep schemes. Error bounds rest on them, and need nothing else of a scheme. */
export const MULTISTEP_RULES: ReadonlyMap<string, (options: OptionValues) => MultistepRule> = new Map([
  ["bdf2", () => bdf2Rule],
  ["backward-euler", () => thetaRule(1)],
  ["crank-nicolson", () => thetaRule(0.5)],
  ["theta", (options: OptionValues) => thetaRule(Number(options.theta))],
]);
