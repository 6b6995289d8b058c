import type { Problem } from "../equation/problem.js";
import { nativeKernels } from "../linalg/reduced-kernels.js";
import { type Model, refuseFlow } from "../model/model.js";
import { bindParameters } from "../model/parameters.js";
import { Journal } from "../reduce/journal.js";
import { checkOptions, isFrozen, type ReduceOptions } from "../reduce/offline/reduction.js";
import type { Runs } from "../reduce/offline/snapshots.js";
import { firstOrder } from "../reduce/online/first-order.js";
import { hiddenNames } from "../reduce/online/signal-names.js";
import { signalRewrite } from "../reduce/online/signals.js";
import { secondOrder } from "../reduce/online/waves/family.js";
import { snapshotKeys } from "../reduce/pod-options.js";
import { projection } from "../reduce/projection/family.js";
import { ReducedModel } from "../reduce/reduced-model.js";
import { discretize } from "../space/discretize/index.js";
import { InputError } from "../support/errors.js";
import type { Checkpoint } from "../support/keeper.js";
import { suggest } from "../support/suggest.js";
import { checkWellPosed, explained } from "./plan.js";
import { isTaken } from "./reduce-projection.js";
import type { Reducer } from "./reducer.js";
import { REDUCERS } from "./reducers.js";

export type { ReduceOptions };

/** Has the full runs of a problem made elsewhere. */
export type RunsOf = (problem: Problem) => Runs;

function chooseReducer(problem: Problem, model: Model, options: ReduceOptions): Reducer {
  const objections: string[] = [];
  for (const reducer of REDUCERS) {
    const objection = reducer.objection(problem, model, options);
    if (!objection) return reducer;
    objections.push(`${reducer.family.kind}: ${objection}.`);
  }
  throw new InputError(`no kind of reduced model fits this problem\n${objections.join("\n")}`);
}

/** The problem with each signal rewritten as `hiddenNames` describes. */
export function withOpenSignals(problem: Problem, signals: readonly string[]): Problem {
  const defined = new Map(Object.entries(problem.recipe.definition.define ?? {}));
  const set: Record<string, unknown> = {};
  for (const name of signals) {
    if (!defined.has(name))
      throw new InputError(`the signal "${name}" is not among the names under "define"`, {
        hint: suggest(name, defined.keys()),
      });
    const { keep, origin, jets } = hiddenNames(name);
    for (const hidden of [keep, origin, ...jets]) set[`parameters.${hidden}`] = hidden === keep ? 1 : 0;
    const series = jets.reduceRight((rest, jet, k) => `${jet} + (t - ${origin})*(${rest})/${k + 1}`);
    set[`define.${name}__given`] = defined.get(name);
    set[`define.${name}`] = `${keep}*${name}__given + ${series}`;
  }
  return signals.length > 0 ? problem.revised(set) : problem;
}

/** Builds a reduced model over the ranges of the problem's parameters. Options override the problem's `reduce`. */
export async function reduce(
  problem: Problem,
  options: ReduceOptions = {},
  runsOf?: RunsOf,
  checkpoint?: Checkpoint,
): Promise<ReducedModel> {
  const start = performance.now();
  const given = Object.entries(options).filter(([, value]) => value !== undefined);
  const settings: ReduceOptions = { ...problem.reduce, ...Object.fromEntries(given), runs: runsOf?.(problem) };
  checkOptions(settings);
  if (checkpoint) {
    settings.journal = new Journal(checkpoint);
    settings.onProgress = (progress) => {
      options.onProgress?.(progress);
      settings.journal?.offer();
    };
  }
  if (isFrozen(settings)) settings.method = "pod";
  try {
    checkWellPosed(problem, bindParameters(problem.parameters));
    const open = withOpenSignals(problem, [...new Set(settings.signals)]);
    settings.runs = runsOf?.(open);
    const discretization = discretize(open);
    refuseFlow(discretization.model, "reduce");
    const reducer = chooseReducer(open, discretization.model, settings);
    const keys = snapshotKeys(settings).filter((key) => reducer.family !== projection || !isTaken(key, settings));
    if ((settings.runs || keys.length > 0) && ![firstOrder, secondOrder].includes(reducer.family)) {
      const what = settings.runs ? "a place for the full runs" : `"${keys[0]}"`;
      const reason = `${what} is for linear models with a bound, and this one is of the kind ${reducer.family.kind}`;
      throw new InputError(reason, { hint: "Leave the option out." });
    }
    if (settings.method === "two-level" && !reducer.family.isStepless)
      throw new InputError("the method two-level is for the schemes fourier and contour", {
        hint: "Take greedy or pod.",
      });
    const data = await reducer.build(open, discretization, settings);
    const { title, fingerprint } = problem;
    const warnings = [...problem.warnings, ...(discretization.warnings ?? []), ...data.warnings];
    const offlineSeconds = (performance.now() - start) / 1000;
    return new ReducedModel({ ...data, title, fingerprint, warnings, offlineSeconds }, nativeKernels, signalRewrite);
  } catch (error) {
    if (options.signal?.aborted) settings.journal?.offer();
    throw explained(error, problem);
  }
}
