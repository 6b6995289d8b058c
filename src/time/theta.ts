import type { OptionSpecs, OptionValues } from "../support/options.js";
import { stepLength } from "./grid.js";
import { multistepScheme } from "./multistep.js";
import type { MultistepRule, Scheme } from "./scheme.js";

export function thetaRule(theta: number): MultistepRule {
  return (times, n) => {
    const step = stepLength(times, n);
    return {
      at: (1 - theta) * times[n] + theta * times[n + 1],
      rate: [1 / step, -1 / step],
      value: [theta, 1 - theta],
    };
  };
}

const THETA_OPTIONS: OptionSpecs = {
  theta: { kind: "number", min: 0, max: 1, default: 0.5, description: "The weight of the new time level." },
};

export const backwardEuler: Scheme = multistepScheme("backward-euler", {}, () => thetaRule(1));
export const crankNicolson: Scheme = multistepScheme("crank-nicolson", {}, () => thetaRule(0.5));
export const theta: Scheme = multistepScheme("theta", THETA_OPTIONS, (options: OptionValues) =>
  thetaRule(Number(options.theta)),
);
