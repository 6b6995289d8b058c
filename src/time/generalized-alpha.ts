import { type Collocation, collocationStepper } from "./collocation.js";
import { defineScheme } from "./define.js";
import type { Scheme } from "./scheme.js";

/** The two alphas weigh the old level. */
export function alphaCollocation(radius: number): Collocation {
  const [alphaM, alphaF] = [(2 * radius - 1) / (radius + 1), radius / (radius + 1)];
  const [beta, gamma, reach] = [1 / (radius + 1) ** 2, 1 / 2 - alphaM + alphaF, 1 - alphaF];
  const gains = [reach * beta, reach * gamma, 1 - alphaM] as const;
  return { beta, gamma, reach, curvature: reach / 2, gains, lead: alphaM - alphaF };
}

/** Chung and Hulbert (1993). */
export const generalizedAlpha: Scheme = defineScheme({
  name: "generalized-alpha",
  options: {
    radius: { kind: "number", min: 0, max: 1, default: 0.5, description: "What a step leaves of the highest modes." },
  },
  equationOrder: 2,
  takes: ["nonlinear"],
  trailsBoundary: true,
  largestSwing: 4,
  accuracy: () => 2,
  stepper: (system) => collocationStepper(system, alphaCollocation(Number(system.run.options.radius))),
});
