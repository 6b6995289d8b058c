import { columnRange } from "../../linalg/dense/matrix.js";
import type { Parameter } from "../../model/parameters.js";
import type { Discretization } from "../../space/discretization.js";
import { InputError } from "../../support/errors.js";
import { pacer, type RunControl } from "../../support/progress.js";
import { Journal } from "../journal.js";
import type { Inputs } from "../online/data.js";
import { NOT_PROVED } from "../online/engine.js";
import type { ModelData } from "../online/family.js";
import { firstOrderBody } from "../online/first-order.js";
import { forcingOf } from "../online/schedule.js";
import { OrthonormalSet } from "../orthonormal-set.js";
import { checkChoice, checkCount, checkSnapshotOptions, type SnapshotOptions, snapshotKeys } from "../pod-options.js";
import type { DeimOptions } from "../projection/offline/deim-options.js";
import { SAMPLINGS, Sampler, type Sampling } from "../sampling.js";
import { CERTIFYING_SHARE, type Compressed, compress } from "./compression.js";
import { someSteps } from "./enrichment.js";
import { fullOrder, isInterpolated, stateBasis } from "./full-order.js";
import { INTERPOLATED, interpolationOf } from "./interpolation.js";
import { reduceMeasurements } from "./measurements.js";
import {
  FieldBasis,
  fillInOrder,
  INDEPENDENT,
  type Ordering,
  type Runs,
  snapshotModes,
  spacesOf,
} from "./snapshots.js";
import { Norms } from "./stability.js";
import { Subspace } from "./subspace.js";
import { growFromSnapshots, growGreedily, type Training } from "./training.js";

const METHODS = ["greedy", "pod", "two-level"] as const;

export interface ReduceOptions extends RunControl, SnapshotOptions {
  /** The largest L² error over time, over the largest L² norm of the solution. Default: 1e-4. */
  tolerance?: number;
  /** `greedy` (the default) adds modes where the bound is worst. `pod` solves the full model at every sample. */
  method?: (typeof METHODS)[number];
  /** The size of the training set, to which the corners of the ranges are added. */
  samples?: number;
  sampling?: Sampling;
  /** The most modes that may answer a query. */
  modes?: number;
  /** For nonlinear terms: the size of the basis of each, or more options. False keeps all of their points. */
  deim?: boolean | number | DeimOptions;
  /** False leaves out the basis and the mesh, which fields and `check` need. */
  fields?: boolean;
  /** Names under `define` whose course in time a query may replace. */
  signals?: readonly string[];
  /** @internal Where the full runs of `pod` come from, if they are not made here. */
  runs?: Runs;
  /** @internal Keeps the costly pieces for checkpoints. */
  journal?: Journal;
}

export type Built = Omit<ModelData, "title" | "fingerprint" | "offlineSeconds">;

/** Where the search for modes ends at the latest, unless more were asked for. */
export const MOST_MODES = 400;
const MOST_SAMPLES = 100_000;
/** How often the search goes on after the last check has found a point that it had missed. */
const MOST_RETRIES = 5;
const SEED = 0x5eed;

export { checkCount };

/** Whether the basis is the POD of chosen snapshots, which the bound judges but does not steer. */
export const isFrozen = (options: ReduceOptions): boolean =>
  options.runs !== undefined || snapshotKeys(options).length > 0;

/** Where the search for modes ends. */
export function mostModes({ modes, rank }: ReduceOptions): number {
  const most = modes === undefined ? MOST_MODES : 2 * modes + 20;
  return typeof rank === "number" ? Math.max(most, rank) : most;
}

export function checkOptions(options: ReduceOptions): void {
  const { tolerance, method, samples, sampling, modes, signals = [] } = options;
  if (tolerance !== undefined && !(typeof tolerance === "number" && tolerance > 0 && tolerance < 1)) {
    throw new InputError(`the tolerance must be a number between 0 and 1, not ${tolerance}`);
  }
  checkChoice("method", method, METHODS);
  checkChoice("sampling", sampling, SAMPLINGS);
  checkCount("samples", samples, MOST_SAMPLES);
  checkCount("modes", modes);
  checkSnapshotOptions(options);
  if (!Array.isArray(signals)) throw new InputError(`signals must be a list of names, not ${signals}`);
  if (method === "greedy" && isFrozen(options)) {
    const what = options.runs ? "a place for the full runs" : `"${snapshotKeys(options)[0]}"`;
    throw new InputError(`${what} is an option of the method pod, and not of greedy`, {
      hint: "Take the method pod, or leave the option out.",
    });
  }
}

export function shortfallWarning(
  options: ReduceOptions,
  modes: number,
  isFull: boolean,
  isUndersampled: boolean,
): string {
  const { method, modes: cap, window, rank = "bound" } = options;
  if (modes === cap) return `The limit of ${cap} modes is too low.`;
  if (isFrozen(options)) {
    const remedies = [window && "widen the window", rank !== "bound" && "keep more modes", "take more snapshots"];
    return `The snapshots' modes are not shown to hold the solution: ${remedies.filter(Boolean).join(", ")}, or leave the basis to the greedy method.`;
  }
  if (isFull) return "The solutions vary too much for a small basis: narrow the ranges, or raise the tolerance.";
  if (method === "pod") return "Take more samples, or the greedy method.";
  if (isUndersampled) return "Take more samples, or narrow the ranges.";
  return "More modes do not help: what is left is rounding error, times the growth that the equation allows.";
}

/** The parameters to train on, and a source of new ones to validate on. */
export function trainingSet(
  parameters: readonly Parameter[],
  options: ReduceOptions,
): Pick<Training, "points" | "fresh"> {
  const { method = "greedy", sampling = SAMPLINGS[0] } = options;
  const sampler = new Sampler(parameters, SEED);
  const usualCount = Math.min(400, 40 * sampler.dimension);
  const count = options.samples ?? (method === "pod" ? usualCount / 8 : usualCount);
  const points = [...sampler.corners(), ...(sampler.dimension > 0 ? sampler.draw(sampling, count) : [])];
  if (method === "greedy" && sampler.dimension > 1) points.push(...sampler.edges(usualCount / 2));
  const fresh = (): ReturnType<Training["fresh"]> => (sampler.dimension > 0 ? sampler.probes(usualCount) : []);
  return { points, fresh };
}

/** Builds a certified reduced model over the ranges of the parameters. */
export async function reduceModel(
  discretization: Discretization,
  { times, scheme }: Pick<Inputs, "times" | "scheme">,
  options: ReduceOptions,
): Promise<Built> {
  const { model } = discretization;
  if (model.size === 0) {
    throw new InputError("every unknown is prescribed, so there is nothing to reduce", { hint: "Refine the mesh." });
  }
  const { tolerance = 1e-4, method = "greedy", modes: cap = MOST_MODES } = options;
  const pace = pacer(options);
  await pace({ stage: "bounding the terms", done: 0 });
  const full = fullOrder(
    model,
    discretization.l2Product(),
    times,
    scheme,
    interpolationOf(discretization, 1e-3 * tolerance),
  );
  const { inputs, schedule } = full;
  const forcingAt = forcingOf(inputs, schedule);
  const { points, fresh } = trainingSet(model.parameters, options);

  const weights = [...points.slice(0, 500), ...fresh()].flatMap((point) => {
    const { stretches } = forcingAt(point);
    return someSteps(stretches.length).map((k) => stretches[k].weights);
  });
  const norms = new Norms(full, weights);
  try {
    const stability = { ...norms.stability, isProved: norms.stability.isProved && !isInterpolated(full) };
    const { journal = new Journal() } = options;
    const training = { schedule, stability, forcingAt, points, fresh, pace, journal };
    const most = mostModes(options);
    const basis = new OrthonormalSet(model.size, full.product);
    let ordering: Ordering | undefined;
    if (isFrozen(options)) {
      const fieldBasis = new FieldBasis(basis, spacesOf(discretization, options));
      const snapshots = await snapshotModes(full, norms.energy.matrix, training, { ...options, tolerance, most });
      ordering = fillInOrder(fieldBasis, snapshots, [full.initial]);
    } else basis.appendRelative(full.initial, INDEPENDENT);
    if (!ordering) journal.watch([basis]);
    const subspace = new Subspace(full, norms, basis);
    const search = async (target: number, retries = MOST_RETRIES): Promise<Compressed> => {
      if (ordering) return compress(subspace, training, { tolerance, target, cap, ordering });
      if (method === "pod") await growFromSnapshots(subspace, training, points, 0.95 * target, most);
      else await growGreedily(subspace, training, 0.95 * target, most);
      const compressed = await compress(subspace, training, { tolerance, target, cap });
      const { misjudged, unseen, bound } = compressed;
      if (misjudged) {
        points.push(misjudged);
        return search((target * CERTIFYING_SHARE * tolerance) / Math.min(bound, 1), retries);
      }
      if (!unseen || method === "pod" || retries === 0) return compressed;
      // One miss shows that the samples are too few for the ranges, so the others need some room too.
      points.push(unseen);
      return search(target / 2, retries - 1);
    };
    const { basis: allModes, misjudged: _, unseen, ...system } = await search(CERTIFYING_SHARE * tolerance);
    const warnings = system.certified ? [] : [isInterpolated(full) ? INTERPOLATED : NOT_PROVED];
    if (!(system.bound <= tolerance)) {
      const reached = `the ${system.certified ? "bound" : "estimate"} is ${system.bound.toPrecision(3)}`;
      const advice = shortfallWarning(options, system.modes, subspace.basis.count >= most, unseen !== undefined);
      warnings.push(`The tolerance ${tolerance} was not reached: ${reached} with ${system.modes} modes. ${advice}`);
    }
    const fields = options.fields !== false && {
      basis: stateBasis(full, columnRange(allModes, 0, system.modes)),
      picture: discretization.picture(),
    };
    const { modes, galerkin, certificate, bound, certified } = system;
    const measurements = reduceMeasurements(full, norms, stateBasis(full, allModes));
    return {
      unknowns: model.size,
      modes,
      certifyingModes: galerkin.height,
      tolerance,
      bound,
      certified,
      warnings,
      parameters: model.parameters,
      times,
      body: firstOrderBody({ modes, galerkin, certificate, inputs, measurements, formulas: model.outputs.formulas }),
      fields: fields ? constantly(fields) : undefined,
    };
  } finally {
    norms.dispose();
  }
}

/** Made here, so that the function holds nothing else of a reduction in memory. */
export function constantly<Value>(value: Value): () => Value {
  return () => value;
}
