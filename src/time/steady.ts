import { stateSize, traitObjection } from "../model/model.js";
import { sourceAdder } from "../model/source.js";
import type { Scheme } from "./scheme.js";
import { SolverCache } from "./solver-cache.js";
import { blowUp } from "./stepper.js";
import { combination, termsAt } from "./terms.js";

/** Drops the time derivatives, and solves what is left with the data of each time. */
export const steady: Scheme = {
  name: "steady",
  options: {},
  equationOrder: 0,
  objection: (model) => traitObjection(model),
  *states(model, { times, parameters, solver: options, log }) {
    const { algebra, size } = model;
    const weighted = termsAt(model, parameters);
    const [addLoad, addPrescribed] = [sourceAdder(model.load, parameters), sourceAdder(model.prescribed, parameters)];
    const solvers = new SolverCache(algebra, { expectedSolves: times.length, positions: model.positions, ...options });
    const values = new Float64Array(stateSize(model));
    const [free, prescribed] = [values.subarray(0, size), values.subarray(size)];
    try {
      for (const time of times) {
        const terms = weighted(time);
        values.fill(0);
        addLoad(time, free);
        addPrescribed(time, prescribed);
        for (const term of terms)
          if (term.time.order === 0) algebra.multiply(term.coupling, prescribed, free, -term.weight, 1);
        const solver = solvers.solverFor(combination(terms, [1]));
        log?.solver(solver.method);
        solver.solve(free);
        if (!free.every(Number.isFinite)) throw blowUp(time);
        yield { time, values };
      }
    } finally {
      solvers.dispose();
    }
  },
};
