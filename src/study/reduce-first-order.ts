import type { Problem } from "../equation/problem.js";
import { timeOrder, traitObjection } from "../model/model.js";
import { unsplitObjection } from "../reduce/offline/full-order.js";
import { reduceModel } from "../reduce/offline/reduction.js";
import { firstOrder } from "../reduce/online/first-order.js";
import { schemeObjection } from "../reduce/online/schedule.js";
import { planRun } from "./plan.js";
import type { Reducer } from "./reducer.js";

export function pointsObjection({ time }: Problem): string | undefined {
  return time?.points && "it reports at every step, and not at given points";
}

export const firstOrderReducer: Reducer = {
  family: firstOrder,
  objection(problem, model) {
    const general = traitObjection(model) ?? pointsObjection(problem);
    if (general) return general;
    if (problem.time && timeOrder(model) > 1) return "it is for equations of first order in time";
    const { times, scheme, options } = planRun(problem, model);
    return schemeObjection(times, { name: scheme.name, options }) ?? unsplitObjection(model, problem.hasFields);
  },
  async build(problem, discretization, settings) {
    const { times, scheme, options, warnings } = planRun(problem, discretization.model);
    const built = await reduceModel(discretization, { times, scheme: { name: scheme.name, options } }, settings);
    return { ...built, warnings: [...warnings, ...built.warnings] };
  },
};
