import { traitsOf } from "../model/model.js";
import { defineScheme } from "./define.js";
import { SUM_OPTION } from "./memory/options.js";
import { ruleStepper } from "./memory/stepper.js";
import { threeLevelRule } from "./memory/three-level-rule.js";
import type { Scheme } from "./scheme.js";
import type { Stepper } from "./stepper.js";
import { addScaled, type System } from "./system.js";

/** Solves for the increment. The first step is the same formula after a step of length zero. */
function linearStepper(system: System): Stepper {
  const [values, slope] = [system.initial(0), system.initial(1)];
  const [increment, known] = [system.newState(), system.newState()];
  const solved = new Float64Array(system.size);
  const lastStep = new Float64Array(1);
  const isCentred = system.run.options.load === "center";
  return {
    state: { values },
    memory: [values, slope, lastStep],
    advance(from, to, h) {
      const [back] = lastStep;
      const span = (h + back) / 2;
      const newWeight = back === 0 ? 1 : 1 / 2;
      system.moveTo(from);
      solved.fill(0);
      if (isCentred) system.addLoad(from, solved, span);
      else {
        system.addLoad(to, solved, newWeight * span);
        if (back > 0) system.addLoad(Math.max(0, from - back), solved, span / 2);
      }
      system.prescribe(to, 0, increment.fill(0));
      for (let i = system.size; i < values.length; i++) increment[i] -= values[i];
      for (let i = 0; i < known.length; i++) known[i] = slope[i] - increment[i] / h;
      system.apply(2, known, solved, 1);
      for (let i = 0; i < known.length; i++) known[i] = increment[i] + back * slope[i];
      system.apply(1, known, solved, -1 / 2);
      for (let i = 0; i < known.length; i++) known[i] = values[i] + newWeight * increment[i] - (back * slope[i]) / 2;
      system.apply(0, known, solved, -span);
      system.solve([newWeight * span, 1 / 2, 1 / h], solved);
      increment.set(solved);
      addScaled(values, 1, increment);
      system.prescribe(to, 0, values);
      addScaled(slope.fill(0), 1 / h, increment);
      lastStep[0] = h;
    },
  };
}

/** Central differences, with the stiffness on the mean of the outer levels (Luo and Teng, 2017; Wang et al., 2025). */
export const threeLevel: Scheme = defineScheme({
  name: "three-level",
  options: {
    load: { kind: "choice", choices: ["average", "center"], description: "How the load enters a step." },
    ...SUM_OPTION,
  },
  takes: ["caputo", "maxwell", "delay", "nonlinear"],
  equationOrder: 2,
  accuracy: () => 2,
  needsGivenSteps: () => true,
  stepper: (system) =>
    traitsOf(system.model).length > 0 ? ruleStepper(system, threeLevelRule) : linearStepper(system),
});
