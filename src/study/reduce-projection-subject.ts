import type { Problem } from "../equation/problem.js";
import type { Bindings } from "../expression/compile.js";
import { TIME } from "../expression/tree.js";
import { column, type DenseMatrix, denseMatrix } from "../linalg/matrix.js";
import { delayAt } from "../model/memory.js";
import { isStatic, type Model, timeOperatorsOf } from "../model/model.js";
import { bindParameters } from "../model/parameters.js";
import type { Source } from "../model/source.js";
import type { ReduceOptions } from "../reduce/offline/reduction.js";
import { sideBySide } from "../reduce/orthonormal-set.js";
import { affineSource, interpolate, placesAmong, type Survey } from "../reduce/projection/offline/affine.js";
import { deimOptionsOf } from "../reduce/projection/offline/deim-options.js";
import { boundaryShapes, type InterpolatedTerm } from "../reduce/projection/offline/galerkin.js";
import type { Subject } from "../reduce/projection/offline/level.js";
import { Library, type Packed } from "../reduce/projection/offline/library.js";
import { isConstraint } from "../reduce/projection/offline/supremizers.js";
import { Sampler } from "../reduce/sampling.js";
import { randomNumbers } from "../support/random.js";
import type { Target } from "./reduce-projection-target.js";

/** Snapshots and data are resolved to these shares of the tolerance. */
const [SNAPSHOT_SHARE, DATA_SHARE] = [1e-3, 1e-2];
const FINEST = 1e-13;
const DRAWN = 48;

function surveyOf(
  problem: Problem,
  { positions }: Model,
  times: Float64Array,
  threshold: number,
  pause: Survey["pause"],
): Survey {
  const { mesh, arrays, parameters } = problem;
  const [sampler, random] = [new Sampler(parameters, 0xda7a), randomNumbers(2)];
  const nodes = mesh
    ? denseMatrix(mesh.dimension, mesh.points.length / mesh.dimension, mesh.points)
    : denseMatrix(1, 1);
  const timeAt = (k: number): number => {
    if (k < 2) return times[k * (times.length - 1)];
    const n = Math.floor(random() * times.length);
    return times[n] + random() * ((times[n + 1] ?? times[n]) - times[n]);
  };
  return {
    places: arrays
      ? (coefficient) => arrays.inputsOf(coefficient)
      : placesAmong(sideBySide([nodes, positions ?? nodes])),
    draw() {
      const points = sampler.probes(DRAWN);
      return Array.from({ length: DRAWN }, (_, k) => ({ ...points[k % points.length], [TIME]: timeAt(k) }));
    },
    threshold,
    pause,
  };
}

/** How far before t = 0 the delays reach, at the corners of the ranges. */
function reachOf(model: Model, times: Float64Array): number {
  let reach = times[1] ?? 0;
  for (const { delay } of timeOperatorsOf(model)) {
    for (const corner of delay ? new Sampler(model.parameters, 0).corners() : []) {
      const lagAt = delay && delayAt(delay, corner);
      for (const time of times) reach = Math.max(reach, (lagAt?.(time) ?? 0) - time);
    }
  }
  return reach;
}

async function withSplitSources(model: Model, times: Float64Array, survey: Survey): Promise<Model> {
  const initial: Source[] = [];
  for (const source of model.initial) initial.push(await affineSource(source, survey, () => 0));
  const before = (model.history?.unsplit ? -reachOf(model, times) : 0) / (times[times.length - 1] || 1);
  return {
    ...model,
    load: await affineSource(model.load, survey),
    prescribed: await affineSource(model.prescribed, survey),
    initial,
    history: model.history && (await affineSource(model.history, survey, (time) => before * time)),
  };
}

/** The shapes of the past and of the initial rate, which no state of a run need resemble. */
function extrasOf({ initial, history }: Model, library: Library, length: number): Packed[] {
  const given = [...initial.slice(1), ...(history ? [history] : [])].map(({ shapes }) => shapes);
  const shapes: DenseMatrix = sideBySide(given, length);
  return Array.from({ length: shapes.columns }, (_, j) => library.pack([column(shapes, j)])[0]);
}

/** The model with all of its data split, and an empty library for its runs. */
export async function subjectOf(
  problem: Problem,
  target: Target,
  { tolerance, deim }: ReduceOptions & { tolerance: number },
  { times, pause }: { times: Float64Array; pause(): Promise<void> },
): Promise<{ subject: Subject; extras: Packed[] }> {
  const { gram, fields, multiplier, extended } = target;
  const options = deimOptionsOf(deim);
  const survey = surveyOf(problem, target.model, times, Math.max(FINEST, DATA_SHARE * tolerance), pause);
  const model = await withSplitSources(target.model, times, survey);
  const interpolated: InterpolatedTerm[] = [];
  for (const term of model.unsplitTerms)
    interpolated.push({ term, interpolant: await interpolate(term.coefficients ?? [], survey) });
  const resolution = Math.max(FINEST, SNAPSHOT_SHARE * tolerance);
  const library = new Library(model.size, fields, gram, boundaryShapes(model), resolution);
  const start: Bindings = { ...bindParameters(problem.parameters), [TIME]: 0 };
  const isMultiplier = fields.map(
    (indices) => fields.length > 1 && (indices === multiplier || isConstraint(model, indices, start)),
  );
  const isSteady = !problem.time || isStatic(model);
  return {
    subject: { model, interpolated, gram, library, isMultiplier, isSteady, extended, deim: options, pause },
    extras: isSteady ? [] : extrasOf(model, library, gram.rows),
  };
}
