import { blockMatrix } from "./blocks.js";
import { defineScheme } from "./define.js";
import { LOAD_OPTION } from "./load-moments.js";
import { momentumStepper } from "./momentum.js";
import type { Scheme } from "./scheme.js";
import { isSameWeight, RecentSolvers } from "./solver-cache.js";
import { factorizeBlocks } from "./step-solvers.js";

/** Kim (2014): a quadratic displacement and a linear impulse. It has the step limit of jquad. */
export const uquad: Scheme = defineScheme({
  name: "uquad",
  options: LOAD_OPTION,
  equationOrder: 2,
  needsConstantMatrices: true,
  accuracy: () => 2,
  limit: () => Math.sqrt(12),
  stepper(system) {
    const solvers = new RecentSolvers(isSameWeight, (h: number) => {
      const coupling = system.matrix([h / 2, 1]);
      const blocks = [
        { row: 0, column: 0, matrix: system.matrix([h / 4, 1 / 2, 1 / h]) },
        { row: 0, column: 1, matrix: coupling },
        { row: 1, column: 0, matrix: coupling },
        { row: 1, column: 1, matrix: system.matrix([h, 0, -12 / h]) },
      ];
      return factorizeBlocks(system, blockMatrix(system.model.algebra, 2, blocks));
    });
    return momentumStepper(system, {
      hasBulge: true,
      solve: (step, vector) => solvers.solverFor(step).solve(vector),
      dispose: () => solvers.dispose(),
    });
  },
});
