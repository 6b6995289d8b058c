import { stateSize, traitObjection } from "../model/model.js";
import { sourceAdder } from "../model/source.js";
import { keepInPlace, STEPS } from "../support/keeper.js";
import { SteadySolver } from "./nonlinear/steady.js";
import type { Scheme } from "./scheme.js";
import { SolverCache } from "./solver-cache.js";
import { blowUp } from "./stepper.js";
import { combination, initialState, termsAt } from "./terms.js";

/** Drops the time derivatives, and solves what is left with the data of each time. */
export const steady: Scheme = {
  name: "steady",
  options: {},
  equationOrder: 0,
  objection: (model) => traitObjection(model, ["nonlinear"]),
  *states(model, run) {
    const { times, parameters, solver: options, log } = run;
    const { algebra, size } = model;
    const weighted = termsAt(model, parameters);
    const [addLoad, addPrescribed] = [sourceAdder(model.load, parameters), sourceAdder(model.prescribed, parameters)];
    const solvers = new SolverCache(algebra, { expectedSolves: times.length, positions: model.positions, ...options });
    const values = model.nonlinear ? initialState(model, parameters) : new Float64Array(stateSize(model));
    const nonlinear = model.nonlinear && new SteadySolver(model, model.nonlinear, run);
    const right = new Float64Array(size);
    const [free, prescribed] = [values.subarray(0, size), values.subarray(size)];
    const solved = new Float64Array(1);
    try {
      if (times.length > 1) keepInPlace(run.keeper, STEPS, () => [solved, values]);
      for (const time of times.subarray(solved[0])) {
        const terms = weighted(time);
        addLoad(time, right.fill(0));
        addPrescribed(time, prescribed.fill(0));
        for (const term of terms)
          if (term.time.order === 0) algebra.multiply(term.coupling, prescribed, right, -term.weight, 1);
        if (nonlinear) nonlinear.solve(terms, right, time, values);
        else {
          const solver = solvers.solverFor(combination(terms, [1]));
          log?.solver(solver.method);
          solver.solve(right);
          free.set(right);
        }
        if (!free.every(Number.isFinite)) throw blowUp(time);
        solved[0]++;
        yield { time, values };
      }
    } finally {
      solvers.dispose();
      nonlinear?.dispose();
    }
  },
};
