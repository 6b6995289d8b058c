import type { Problem } from "../equation/problem.js";
import { nativeKernels } from "../linalg/reduced-kernels.js";
import { requireTraits } from "../model/model.js";
import { bindParameters } from "../model/parameters.js";
import { checkOptions, type ReduceOptions, reduceModel } from "../reduce/offline/reduction.js";
import { ReducedModel } from "../reduce/reduced-model.js";
import { discretize } from "../space/discretize/index.js";
import { checkWellPosed, explained, planRun } from "./plan.js";

export type { ReduceOptions };

/** Builds a reduced model over the ranges of the problem's parameters. Options override the problem's `reduce`. */
export async function reduce(problem: Problem, options: ReduceOptions = {}): Promise<ReducedModel> {
  const start = performance.now();
  const given = Object.entries(options).filter(([, value]) => value !== undefined);
  const settings: ReduceOptions = { ...problem.reduce, ...Object.fromEntries(given) };
  checkOptions(settings);
  try {
    checkWellPosed(problem, bindParameters(problem.parameters));
    const discretization = discretize(problem);
    requireTraits(discretization.model, "reduce");
    const plan = planRun(problem, discretization.model);
    const scheme = { name: plan.scheme.name, options: plan.options };
    const data = await reduceModel(discretization, { times: plan.times, scheme }, settings);
    const { title, fingerprint } = problem;
    const warnings = [...problem.warnings, ...(discretization.warnings ?? []), ...plan.warnings, ...data.warnings];
    const offlineSeconds = (performance.now() - start) / 1000;
    return new ReducedModel({ ...data, title, fingerprint, warnings, offlineSeconds }, nativeKernels);
  } catch (error) {
    throw explained(error, problem);
  }
}
