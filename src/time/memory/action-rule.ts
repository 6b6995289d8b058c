import { productRule } from "../../model/kernel/quadrature.js";
import { stepCells } from "../grid.js";
import { loadMoments } from "../load-moments.js";
import { addScaled, type System } from "../system.js";
import type { Rule } from "./rule.js";
import { thetaRule } from "./theta-rule.js";

/**
 * The convolved action is the trapezoidal rule, but for the load: a step moves by the load's early moment, while the
 * momentum gains the whole impulse. What the momentum has beyond the rule's is carried along.
 */
export function actionRule(system: System): Rule {
  const { size, run } = system;
  const rule = thetaRule(system, 1 / 2);
  const cells = stepCells(run.times);
  const momentsOver = loadMoments(system, 2, [(s) => 1 - s, () => 1], system.addLoad);
  const massless = system.rowsWithout(2);
  const surplus = new Float64Array(size);
  const mass = run.rates ? system.factorizeMass(run.times.length) : undefined;
  const velocity = mass && rule.velocity.slice();
  return {
    ...rule,
    state: { values: rule.values, velocity },
    memory: [...rule.memory, surplus, ...(velocity ? [velocity] : [])],
    addLoad(n, target) {
      const h = cells.width(n);
      const [early, impulse] = momentsOver(run.times[n], run.times[n + 1], h);
      for (const i of massless) early[i] = impulse[i] / 2;
      for (let i = 0; i < size; i++) {
        target[i] += (2 / h) * (early[i] + surplus[i]);
        surplus[i] = impulse[i] - 2 * early[i] - surplus[i];
      }
    },
    maxwell(order) {
      if (run.options.history !== "frozen" || order === 1) return productRule(order, cells, { mean: 1 });
      run.log?.warn(
        "With history: frozen the error falls only as the step to the power 1 − beta, and steps far longer than the " +
          "relaxation time are unstable. The default, averaged, is of second order.",
      );
      return productRule(order, cells, { start: 1 }, { mean: 1 });
    },
    accept(n, increment) {
      rule.accept(n, increment);
      if (!velocity) return;
      const free = velocity.subarray(0, size);
      free.set(surplus);
      mass.solve(free);
      addScaled(free, 1, rule.velocity);
      system.prescribe(run.times[n + 1], 1, velocity);
    },
    dispose: () => mass?.dispose(),
  };
}
