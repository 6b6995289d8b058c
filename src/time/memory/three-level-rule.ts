import { type Cells, productRule, type Quadrature } from "../../model/kernel/quadrature.js";
import { exactOrder } from "../../model/memory.js";
import type { TimeOperator } from "../../model/time-operator.js";
import { stepLength } from "../grid.js";
import { addScaled, type System } from "../system.js";
import { rowsLacking } from "./equation.js";
import type { Formula, Rule } from "./rule.js";
import { consistentStart } from "./start.js";

/**
 * Step n is centred at times[n], and the first is the same formula after a step of length zero. Damping of an order
 * above 1 is the L1 formula on the central velocities (He et al., 2025). Every other kernel is averaged from the middle
 * of the last step to that of this one, which is stable without the help of dtt.
 */
export function threeLevelRule(system: System): Rule {
  const { times, options, parameters } = system.run;
  const [values, slope, central] = [consistentStart(system), system.initial(1), system.initial(1)];
  const step = (n: number): number => (n < 0 ? 0 : stepLength(times, n));
  const span = (n: number): number => (step(n) + step(n - 1)) / 2;
  const newWeight = (n: number): number => (n === 0 ? 1 : 1 / 2);
  const derivatives: Formula[] = [
    (n) => ({
      factor: newWeight(n),
      parts: [
        [1, values],
        [-step(n - 1) / 2, slope],
      ],
    }),
    (n) => ({ factor: 1 / (2 * span(n)), parts: [[step(n - 1) / (2 * span(n)), slope]] }),
    (n) => ({ factor: 1 / (step(n) * span(n)), parts: [[-1 / span(n), slope]] }),
  ];
  const lastAcceleration: Formula = (n) => {
    if (n === 0) return { factor: 1 / step(0) ** 2, parts: [[-1 / step(0), slope]] };
    const parts = [[1 / (2 * span(n)), slope] as const, [-1 / step(n - 1), central] as const];
    return { factor: 1 / (2 * span(n) * step(n - 1)), parts };
  };
  const around: Cells = { edges: times.map((time, n) => time - step(n - 1) / 2), width: span };
  const behind: Cells = { edges: times.map((_, n) => times[Math.max(0, n - 1)]), width: (n) => step(n - 1) };
  const averaged = (order: number): Quadrature => productRule(order, around, { mean: 1 });
  const trailing = (order: number): Quadrature => {
    const rule = productRule(order, behind, { end: 1 });
    // The first step has no cell behind it. It borrows the weight of the second, and so has a multiple of its matrix.
    return { ...rule, weight: (n, j) => (n === 0 ? rule.weight(1, 1) : rule.weight(n, j)) };
  };
  const isMass = (time: TimeOperator): boolean => !time.delay && exactOrder(time, parameters) === 2;
  const isOnlyDamping = (): boolean =>
    rowsLacking(system, isMass).length === rowsLacking(system, (time) => exactOrder(time, parameters) > 1).length;
  return {
    times,
    values,
    memory: [slope, central],
    at: (n) => times[n],
    addLoad(n, target) {
      if (options.load === "center") return system.addLoad(times[n], target);
      system.addLoad(times[n + 1], target, newWeight(n));
      if (n > 0) system.addLoad(times[n - 1], target, 1 / 2);
    },
    derivative: (order) => derivatives[order],
    caputo: (order) =>
      order > 1 && isOnlyDamping()
        ? { integrand: lastAcceleration, quadrature: trailing(2 - order) }
        : { integrand: derivatives[Math.ceil(order)], quadrature: averaged(Math.ceil(order) - order) },
    maxwell: averaged,
    accept(n, increment) {
      const [back, whole] = [step(n - 1), 2 * span(n)];
      if (n > 0) for (let i = 0; i < slope.length; i++) central[i] = (increment[i] + back * slope[i]) / whole;
      addScaled(slope.fill(0), 1 / step(n), increment);
    },
  };
}
