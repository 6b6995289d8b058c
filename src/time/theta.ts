import { multistepScheme } from "./multistep.js";
import type { Scheme } from "./scheme.js";

export const backwardEuler: Scheme = multistepScheme({ name: "backward-euler", options: {}, accuracy: () => 1 });
export const crankNicolson: Scheme = multistepScheme({ name: "crank-nicolson", options: {}, accuracy: () => 2 });
export const theta: Scheme = multistepScheme({
  name: "theta",
  options: {
    theta: { kind: "number", min: 0, max: 1, default: 0.5, description: "The weight of the new time level." },
  },
  accuracy: (options) => (options.theta === 0.5 ? 2 : 1),
  limit: (options) => 2 / Math.max(0, 1 - 2 * Number(options.theta)),
});
