import { collocationStepper } from "./collocation.js";
import { defineScheme } from "./define.js";
import type { Scheme } from "./scheme.js";

/** Wilson's θ method: the acceleration and the load are linear over θ steps. It has no step limit from θ = 1.37. */
export const wilson: Scheme = defineScheme({
  name: "wilson",
  options: {
    theta: { kind: "number", min: 1.37, max: 2, default: 1.4, description: "How many steps ahead the equation holds." },
  },
  equationOrder: 2,
  takes: ["nonlinear"],
  trailsBoundary: true,
  largestSwing: 1.5,
  accuracy: () => 2,
  stepper(system) {
    const reach = Number(system.run.options.theta);
    const gains = [reach ** 3 / 6, reach ** 2 / 2, reach] as const;
    return collocationStepper(system, { beta: 1 / 6, gamma: 1 / 2, reach, curvature: reach ** 2 / 2, gains, lead: 0 });
  },
});
