import { productRule, type Quadrature, type Reading } from "../../model/kernel/quadrature.js";
import { stepCells } from "../grid.js";
import { addScaled, type System } from "../system.js";
import { boundOrder, type Formula, type Rule } from "./rule.js";
import { consistentStart } from "./start.js";

/** The reading that is exact over the step for θ = 1/2, and at its end for θ = 1. */
export const meanReading = (theta: number): Reading => ({ mean: 2 - 2 * theta, end: 2 * theta - 1 });

export interface ThetaRule extends Rule {
  /** Of a model of second order. */
  readonly velocity: Float64Array;
}

/**
 * The θ-method on the state and, in a model of second order, on its velocity. A fractional derivative is an integral
 * of the slopes of either over the steps.
 */
export function thetaRule(system: System, theta: number, integral?: (order: number) => Quadrature): ThetaRule {
  const { times } = system.run;
  const cells = stepCells(times);
  const values = consistentStart(system);
  const velocity = boundOrder(system) === 2 ? system.initial(1) : new Float64Array(0);
  const derivatives: Formula[] = [
    () => ({ factor: theta, parts: [[1, values]] }),
    (n) => ({ factor: 1 / cells.width(n), parts: [] }),
    (n) => ({ factor: 1 / (theta * cells.width(n) ** 2), parts: [[-1 / (theta * cells.width(n)), velocity]] }),
  ];
  const averaged = (order: number): Quadrature => productRule(order, cells, meanReading(theta));
  return {
    times,
    values,
    velocity,
    memory: [velocity],
    at: (n) => (1 - theta) * times[n] + theta * times[n + 1],
    addLoad(n, target) {
      if (theta < 1) system.addLoad(times[n], target, 1 - theta);
      system.addLoad(times[n + 1], target, theta);
    },
    derivative: (order) => derivatives[order],
    caputo: (order) => ({
      integrand: derivatives[Math.ceil(order)],
      quadrature: (integral ?? averaged)(Math.ceil(order) - order),
    }),
    maxwell: averaged,
    accept(n, increment) {
      addScaled(velocity, -1 / theta, velocity);
      addScaled(velocity, 1 / (theta * cells.width(n)), increment);
    },
  };
}
