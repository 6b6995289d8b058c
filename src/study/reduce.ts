import type { Problem } from "../equation/problem.js";
import { nativeKernels } from "../linalg/reduced-kernels.js";
import type { Model } from "../model/model.js";
import { bindParameters } from "../model/parameters.js";
import { checkOptions, type ReduceOptions } from "../reduce/offline/reduction.js";
import { ReducedModel } from "../reduce/reduced-model.js";
import { discretize } from "../space/discretize/index.js";
import { InputError } from "../support/errors.js";
import { checkWellPosed, explained } from "./plan.js";
import type { Reducer } from "./reducer.js";
import { REDUCERS } from "./reducers.js";

export type { ReduceOptions };

function chooseReducer(problem: Problem, model: Model, options: ReduceOptions): Reducer {
  const objections: string[] = [];
  for (const reducer of REDUCERS) {
    const objection = reducer.objection(problem, model, options);
    if (!objection) return reducer;
    objections.push(`${reducer.family.kind}: ${objection}.`);
  }
  throw new InputError(`no kind of reduced model fits this problem\n${objections.join("\n")}`);
}

/** Builds a reduced model over the ranges of the problem's parameters. Options override the problem's `reduce`. */
export async function reduce(problem: Problem, options: ReduceOptions = {}): Promise<ReducedModel> {
  const start = performance.now();
  const given = Object.entries(options).filter(([, value]) => value !== undefined);
  const settings: ReduceOptions = { ...problem.reduce, ...Object.fromEntries(given) };
  checkOptions(settings);
  try {
    checkWellPosed(problem, bindParameters(problem.parameters));
    const discretization = discretize(problem);
    const reducer = chooseReducer(problem, discretization.model, settings);
    const data = await reducer.build(problem, discretization, settings);
    const { title, fingerprint } = problem;
    const warnings = [...problem.warnings, ...(discretization.warnings ?? []), ...data.warnings];
    const offlineSeconds = (performance.now() - start) / 1000;
    return new ReducedModel({ ...data, title, fingerprint, warnings, offlineSeconds }, nativeKernels);
  } catch (error) {
    throw explained(error, problem);
  }
}
