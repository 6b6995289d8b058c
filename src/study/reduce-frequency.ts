import type { Problem } from "../equation/problem.js";
import { type Model, traitObjection } from "../model/model.js";
import { measurementOrder } from "../model/outputs.js";
import { frequency } from "../reduce/frequency/family.js";
import { reduceOverFrequency } from "../reduce/frequency/reduction.js";
import { InputError } from "../support/errors.js";
import type { Run } from "../time/scheme.js";
import { type Plan, planSolve } from "./plan.js";
import type { Reducer } from "./reducer.js";

/** How `solve` runs a scheme without steps. */
export function steplessRun(problem: Problem, model: Model, plan: Plan): Omit<Run, "parameters"> {
  const rates = Math.max(0, ...model.outputs.measurements.map(measurementOrder));
  return { ...plan, rates, transforms: problem.time?.transforms };
}

export const frequencyReducer: Reducer = {
  family: frequency,
  objection(problem, model) {
    const trait = traitObjection(model, ["caputo", "maxwell", "delay"]);
    if (trait) return trait;
    const isEntangled = [model.load, model.prescribed, ...model.initial].some(
      ({ unsplit }) => unsplit && !Array.isArray(unsplit.apartFromParameters()),
    );
    if (isEntangled || model.unsplitTerms.length > 0) return "it takes only data whose parameters split off";
    const isStepless = ["fourier", "contour"].includes(problem.time?.scheme ?? "");
    return isStepless && planSolve(problem, model).scheme.isStepless
      ? undefined
      : "it is for the schemes fourier and contour";
  },
  async build(problem, discretization, settings) {
    const plan = planSolve(problem, discretization.model);
    const scheme = plan.scheme.name === "fourier" ? "fourier" : "contour";
    if (settings.signals?.length)
      throw new InputError(`the signals of a model under the scheme ${scheme} cannot be replaced`, {
        hint: "Its nodes are fitted to them. Give a signal parameters, or take a scheme with steps.",
      });
    const built = await reduceOverFrequency(
      discretization,
      scheme,
      steplessRun(problem, discretization.model, plan),
      settings,
    );
    return { ...built, warnings: [...plan.warnings, ...built.warnings] };
  },
};
