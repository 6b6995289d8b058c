import { type Collocation, collocationStepper } from "./collocation.js";
import { defineScheme } from "./define.js";
import type { Scheme } from "./scheme.js";

export function newmarkCollocation(beta: number, gamma: number): Collocation {
  return { beta, gamma, reach: 1, curvature: 1 / 2, gains: [beta, gamma, 1], lead: 0 };
}

/** Newmark (1959). The defaults are the trapezoidal rule. */
export const newmark: Scheme = defineScheme({
  name: "newmark",
  options: {
    beta: {
      kind: "number",
      min: 0,
      max: 1,
      default: 0.25,
      description: "The new acceleration's weight in the displacement.",
    },
    gamma: {
      kind: "number",
      min: 0.5,
      max: 1.5,
      default: 0.5,
      description: "The new acceleration's weight in the velocity.",
    },
  },
  equationOrder: 2,
  takes: ["nonlinear"],
  accuracy: ({ gamma }) => (gamma === 0.5 ? 2 : 1),
  limit: ({ beta, gamma }) => 1 / Math.sqrt(Math.max(0, Number(gamma) / 2 - Number(beta))),
  stepper(system) {
    const { beta, gamma } = system.run.options;
    return collocationStepper(system, newmarkCollocation(Number(beta), Number(gamma)));
  },
});
