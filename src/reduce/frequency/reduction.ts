import type { Bindings } from "../../expression/compile.js";
import { columnRange } from "../../linalg/dense/matrix.js";
import { nativeAlgebra } from "../../linalg/native-algebra.js";
import { bindParameters } from "../../model/parameters.js";
import type { Discretization } from "../../space/discretization.js";
import { InputError } from "../../support/errors.js";
import { pacer } from "../../support/progress.js";
import type { Run } from "../../time/scheme.js";
import { reportedTimes } from "../../time/transform/inversion.js";
import { reduceMeasurements } from "../offline/measurements.js";
import {
  type Built,
  constantly,
  MOST_MODES,
  type ReduceOptions,
  shortfallWarning,
  trainingSet,
} from "../offline/reduction.js";
import { relativeError } from "../online/certifier.js";
import { Sampler } from "../sampling.js";
import { type CommonRule, commonRule } from "./common-rule.js";
import type { Inputs, Window } from "./data.js";
import { boundsOf, NOT_COERCIVE, peakOf, widened } from "./engine.js";
import { frequencyBody } from "./family.js";
import { FullSystem, separate } from "./full-system.js";
import { Greedy } from "./greedy.js";
import { Transforms } from "./nodes.js";
import { Response } from "./response.js";
import { Setting } from "./setting.js";

const EXAMINED_CORNERS = 8;
/** At how many points the nodes are fitted at first, and tried. */
const FITTED_POINTS = 12;
const MOST_ROUNDS = 3;
/** The share of the tolerance that the search aims at with all the modes. */
const CERTIFYING_SHARE = 0.1;
/** The share of the tolerance that the modes may use up at the samples, which leaves some for other points. */
const HEADROOM = 0.8;

/**
 * The least count up to `most` that passes at all the settings, or else `most`. Larger counts tend to pass too, so a
 * bisection at a few settings comes close. One that fails moves to the front, where it ends the next trial early.
 */
function leastCount(most: number, settings: Setting[], passes: (count: number, setting: Setting) => boolean): number {
  const allPass = (count: number, tried: number): boolean => {
    const failed = settings.slice(0, tried).findIndex((setting) => !passes(count, setting));
    if (failed > 0) settings.unshift(...settings.splice(failed, 1));
    return failed < 0;
  };
  let [low, high] = [1, most];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (allPass(middle, FITTED_POINTS)) high = middle;
    else low = middle + 1;
  }
  while (high < most && !allPass(high, settings.length)) high++;
  return high;
}

/** The largest relative distance between the reduced model's answers on two sets of nodes. */
function gapBetween(greedy: Greedy, rules: readonly (readonly Window[])[], points: readonly Bindings[]): number {
  const gaps = points.map((point) => {
    const [first, second] = rules.map((windows) => greedy.respond(windows, point));
    const [a, b] = [first, second].map((response) => response.states(greedy.modes));
    const zeros = new Float64Array(a.columns);
    const unit = widened(greedy.projected, second, { ...second.certified(greedy.modes), l2: zeros }, 1).l2;
    return relativeError(peakOf(first.distances(a, b)), peakOf(unit));
  });
  return Math.max(...gaps);
}

/** Fits the nodes and the modes to each other, and says how far a full solve on its own nodes may lie from them. */
async function settle(
  rule: CommonRule,
  greedy: Greedy,
  train: (windows: readonly Window[]) => Promise<void>,
  { points, fresh }: ReturnType<typeof trainingSet>,
  hasCount: boolean,
): Promise<{ windows: readonly Window[]; allowance: number }> {
  await train(rule.first);
  for (let round = 0; ; round++) {
    const fitted = rule.fit(points.slice(0, FITTED_POINTS * 3 ** round), greedy, round, false);
    if (rule.isShared) return { windows: rule.first, allowance: 0 };
    if (fitted !== rule.first) await train(fitted);
    const tried = [points[0], ...fresh().slice(0, FITTED_POINTS)];
    const gap = gapBetween(greedy, [fitted, rule.fit(tried, greedy, round + 1, true)], tried);
    if (gap <= rule.tolerance || hasCount || round + 1 === MOST_ROUNDS)
      return { windows: fitted, allowance: 2 * rule.tolerance + 3 * Math.min(gap, 1) };
  }
}

/** Builds a certified reduced model over the ranges of the parameters and the nodes of a scheme without steps. */
export async function reduceOverFrequency(
  discretization: Discretization,
  scheme: Inputs["scheme"],
  given: Omit<Run, "parameters" | "log">,
  options: ReduceOptions,
): Promise<Built> {
  const { model } = discretization;
  const { parameters } = model;
  if (model.size === 0)
    throw new InputError("every unknown is prescribed, so there is nothing to reduce", { hint: "Refine the mesh." });
  const { tolerance = 1e-4, method = "greedy", modes: cap = MOST_MODES } = options;
  const pace = pacer(options);
  await pace({ stage: "bounding the terms", done: 0 });
  const warnings = new Set<string>();
  const run = { ...given, log: { warn: (message: string): void => void warnings.add(message), solver(): void {} } };
  const times = reportedTimes({ ...run, parameters: {} });
  const separated = separate(discretization, { scheme, times, transforms: run.transforms ?? [] });
  const { inputs, parts } = separated;
  const transforms = new Transforms(inputs);
  const { points, fresh: probes } = trainingSet(parameters, options);
  const fresh = (): Bindings[] => probes().slice(0, options.samples && 2 * options.samples);
  const sampler = new Sampler(parameters, 1);
  const corners = sampler.corners();
  const examined = [
    ...corners.filter((_, k) => corners.length <= EXAMINED_CORNERS || k % 9 === 0 || k === corners.length - 1),
    ...(sampler.dimension > 0 ? [bindParameters(parameters)] : []),
  ];
  const rule = commonRule({ ...separated, transforms, run, examined, points: [...examined, ...points] });
  const full = new FullSystem(
    parts,
    [...points.slice(0, 500), ...fresh()].map((point) => new Setting(transforms, [], point)),
  );
  try {
    const most = options.modes === undefined ? MOST_MODES : 2 * cap + 20;
    const greedy = new Greedy(full, transforms, pace, most, method === "two-level", options.journal);
    const target = CERTIFYING_SHARE * tolerance;
    const train = (windows: readonly Window[]): Promise<void> =>
      method === "pod" ? greedy.absorb(windows, points, target / 100) : greedy.grow(windows, points, target);
    const { windows, allowance } = await settle(
      rule,
      greedy,
      train,
      { points, fresh },
      run.options.nodes !== undefined,
    );
    const all = [...points, ...fresh()];
    if (method !== "pod") await greedy.grow(windows, all, target);

    await pace({ stage: "compressing", done: 0 });
    const ordered = greedy.ordered(windows, points);
    const settings = all.map((point) => new Setting(transforms, windows, point));
    let projected = full.project(ordered);
    const responseAt = (setting: Setting): Response => new Response(projected, setting, nativeAlgebra);
    const boundAt = (setting: Setting, modes: number, certifying: number): number => {
      const response = responseAt(setting);
      return boundsOf(response, response.states(modes), response.certified(certifying)).bound;
    };
    const certifyingModes = leastCount(
      ordered.columns,
      settings,
      (count, at) => boundAt(at, count, count) <= 2 * target,
    );
    const basis = columnRange(ordered, 0, certifyingModes);
    if (certifyingModes < ordered.columns) projected = full.project(basis);
    const limit = HEADROOM * Math.max(tolerance - allowance, tolerance / 2);
    const suffices = (count: number, at: Setting): boolean => boundAt(at, count, certifyingModes) <= limit;
    const modes = leastCount(Math.min(cap, certifyingModes), settings, suffices);

    const judged = [...settings, ...fresh().map((point) => new Setting(transforms, windows, point))];
    let [bound, certified] = [0, true];
    for (const [done, setting] of judged.entries()) {
      const response = responseAt(setting);
      const fine = widened(projected, response, response.certified(certifyingModes), allowance);
      bound = Math.max(bound, boundsOf(response, response.states(modes), fine).bound);
      certified &&= response.isProved(certifyingModes);
      await pace({ stage: "validating", done, total: judged.length });
    }
    if (!certified) warnings.add(NOT_COERCIVE);
    if (!(bound <= tolerance)) {
      const advice =
        allowance > tolerance / 2
          ? `The inversion alone may err by ${allowance.toPrecision(2)}: lower time.tolerance, or take more nodes.`
          : shortfallWarning(
              options,
              modes,
              greedy.isFull,
              settings.every((at) => suffices(modes, at)),
            );
      const reached = `the ${certified ? "bound" : "estimate"} is ${bound.toPrecision(3)}`;
      warnings.add(`The tolerance ${tolerance} was not reached: ${reached} with ${modes} modes. ${advice}`);
    }
    const measurements = reduceMeasurements(parts, full.norms, full.states(basis));
    const { formulas } = model.outputs;
    const fields = options.fields !== false && {
      basis: full.states(columnRange(basis, 0, modes)),
      picture: discretization.picture(),
    };
    return {
      unknowns: model.size,
      modes,
      certifyingModes,
      tolerance,
      bound,
      certified,
      warnings: [...warnings],
      parameters,
      times,
      body: frequencyBody({ ...projected, modes, inputs, windows, allowance, measurements, formulas }),
      fields: fields ? constantly(fields) : undefined,
    };
  } finally {
    full.norms.dispose();
  }
}
