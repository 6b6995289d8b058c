import type { Bindings } from "../../../expression/compile.js";
import { denseAlgebra } from "../../../linalg/dense/algebra.js";
import { columnRange } from "../../../linalg/dense/matrix.js";
import { svd } from "../../../linalg/dense/orthogonal.js";
import { product } from "../../../linalg/dense/products.js";
import { column, type DenseMatrix, denseMatrix } from "../../../linalg/matrix.js";
import { tallTriangle } from "../../../linalg/reduced-kernels.js";
import { measurementOrder } from "../../../model/outputs.js";
import type { Discretization } from "../../../space/discretization.js";
import { pacer } from "../../../support/progress.js";
import { relativeError } from "../../online/certifier.js";
import type { Inputs, ReducedMeasurement } from "../../online/data.js";
import { WaveCertifier } from "../../online/waves/certifier.js";
import { WAVES_NOT_PROVED } from "../../online/waves/engine.js";
import { secondOrderBody } from "../../online/waves/family.js";
import { Motion } from "../../online/waves/motion.js";
import { leadingWaves } from "../../online/waves/operators.js";
import { type WaveRule, waveForcingOf } from "../../online/waves/rule.js";
import { OrthonormalSet } from "../../orthonormal-set.js";
import { smallestCount } from "../compression.js";
import { someSteps } from "../enrichment.js";
import { absolute, asSparse, stateBasis } from "../full-order.js";
import { reduceMeasurements } from "../measurements.js";
import { identity, stacked } from "../projection.js";
import { type Built, constantly, MOST_MODES, type ReduceOptions, shortfallWarning, trainingSet } from "../reduction.js";
import { largest } from "../training.js";
import { type FullWaves, fullWaves } from "./full-order.js";
import { WaveNorms } from "./norms.js";
import { FieldBasis, START_WEIGHT, WaveSubspace, type WaveSystem } from "./subspace.js";

/** The shares of the tolerance that the search, the certifying model and the whole bound may take. */
const [SEARCH_SHARE, CERTIFYING_SHARE, WHOLE_SHARE] = [0.25, 0.5, 0.9];
const MOST_VALIDATIONS = 4;
const FINEST = 1e-14;

/** A rate is bounded in the mass, so a measurement of one has a sensitivity to N, unless it reads where N is zero. */
function waveMeasurements(
  full: FullWaves,
  { energy, mass, massless }: WaveNorms,
  basis: DenseMatrix,
): ReducedMeasurement[] {
  const lacksMass = new Set(massless);
  return full.model.outputs.measurements.flatMap((one) => {
    const isRate = Math.min(measurementOrder(one), full.rule.rates) > 0;
    const reduced = reduceMeasurements(full, { l2: isRate && mass ? mass : energy, energy }, basis, [one]);
    if (!isRate || one.kind !== "linear") return reduced;
    const { columnIndex, values } = asSparse(one.rows);
    if (!mass || columnIndex.some((j, k) => values[k] !== 0 && lacksMass.has(j)))
      reduced[0].sensitivity.values.fill(-1);
    return reduced;
  });
}

/** Builds a certified model of second order by the POD-greedy method, or from full runs at all the samples. */
export async function reduceWaves(
  discretization: Discretization,
  { rule, scheme }: { rule: WaveRule; scheme: Inputs["scheme"] },
  options: ReduceOptions,
): Promise<Built> {
  const { model } = discretization;
  const { tolerance = 1e-4, method = "greedy", modes: cap = MOST_MODES } = options;
  const pace = pacer(options);
  await pace({ stage: "bounding the terms", done: 0 });
  const full = fullWaves(discretization, rule, scheme);
  const forcingAt = waveForcingOf(full.inputs, rule);
  const { points, fresh } = trainingSet(model.parameters, options);
  const norms = new WaveNorms(
    full,
    [...points, ...fresh()].map((point) => forcingAt(point).weights.slice()),
  );
  const runner = ({ galerkin, certificate }: WaveSystem): ((point: Bindings) => WaveCertifier) => {
    const certifier = new WaveCertifier(galerkin, certificate, rule, denseAlgebra);
    return (point) => {
      certifier.run(forcingAt(point));
      return certifier;
    };
  };
  const shortfall = ({ errors, sizes }: WaveCertifier): number => relativeError(largest(errors), largest(sizes));
  try {
    const subspace = new WaveSubspace(full, norms);
    const { set, fields: allFields } = subspace.basis;
    const most = options.modes === undefined ? MOST_MODES : 2 * cap + 20;
    let runAt = runner(subspace.project(set.members(), allFields));
    let [target, fraction] = [SEARCH_SHARE * tolerance, Math.max(FINEST, tolerance / 1000)];
    const progress = () => ({ stage: "adding modes", done: set.count });
    /** Spans the run at a point ever more closely, until its bound is met or is only rounding. */
    const enrich = async (point: Bindings): Promise<void> => {
      for (let last = Number.POSITIVE_INFINITY; set.count < most; ) {
        await subspace.absorbRun(point, fraction, most, () => pace(progress()));
        runAt = runner(subspace.project(set.members(), allFields));
        const bound = shortfall(runAt(point));
        if (bound <= target / 2) return;
        if (fraction === FINEST || (bound < 1 && bound > 0.7 * last)) {
          target = Math.max(target, 2 * bound);
          return;
        }
        [last, fraction] = [bound, Math.max(FINEST, fraction * Math.max(1e-3, target / (8 * bound)))];
      }
    };
    if (method === "pod") for (const point of points) await enrich(point);
    const candidates = points.map((point) => ({ point, bound: Number.POSITIVE_INFINITY }));
    for (let validations = 0; method === "greedy" && set.count < most; ) {
      let worst = { point: points[0], bound: 0 };
      // Bounds mostly fall as modes come, so a point whose last one is below the worst so far can wait.
      for (const candidate of candidates.sort((a, b) => b.bound - a.bound || 0)) {
        if (worst.bound > target && candidate.bound <= worst.bound) break;
        candidate.bound = shortfall(runAt(candidate.point));
        if (candidate.bound > worst.bound) worst = candidate;
        await pace(progress());
      }
      const count = set.count;
      if (worst.bound > target) {
        await enrich(worst.point);
        if (set.count === count) target = Math.max(target, worst.bound);
        continue;
      }
      const failures = (validations++ < MOST_VALIDATIONS ? fresh() : []).filter(
        (point) => shortfall(runAt(point)) > target,
      );
      if (failures.length === 0) break;
      points.push(...failures);
      candidates.push(...failures.map((point) => ({ point, bound: Number.POSITIVE_INFINITY })));
    }

    // The modes after those of the initial data are ordered by a POD of the reduced runs.
    const [pinned, height] = [subspace.pinned, set.count];
    let [triangle, reached] = [denseMatrix(0, height), 0];
    for (const [done, point] of points.entries()) {
      const certifier = runAt(point);
      const { levels, layout, start, settled } = certifier.motion;
      reached = Math.max(reached, certifier.relative(certifier.errors));
      const starts = [...(start?.stages ?? []), ...(settled?.stages ?? [])];
      const snapshots = [
        ...someSteps(rule.times.length).map((n) => column(levels[0], n)),
        ...starts.map((stage) => stage.slice(layout.size - height).map((a) => START_WEIGHT * rule.step ** 2 * a)),
      ];
      const size = largest(certifier.sizes) || 1;
      const block = denseMatrix(snapshots.length, height);
      for (const [j, snapshot] of snapshots.entries())
        for (let i = pinned; i < height; i++) block.values[j + i * block.rows] = snapshot[i] / size || 0;
      if (height > 0) triangle = tallTriangle(stacked(triangle, block));
      await pace({ stage: "ordering modes", done, total: points.length });
    }
    const axes = new FieldBasis(new OrthonormalSet(height), Int32Array.from(allFields));
    const stops = [0];
    for (const vectors of height > 0 ? [columnRange(identity(height), 0, pinned), svd(triangle).right] : []) {
      for (let j = 0; j < vectors.columns && axes.set.count < height; j++) {
        axes.append(columnRange(vectors, j, j + 1));
        if (axes.set.count >= pinned && axes.set.count > stops[stops.length - 1]) stops.push(axes.set.count);
      }
    }
    const ordered = product(set.members(), axes.set.members());
    const batches = [...points, ...fresh()].map((point) => [point]);
    const systems = new Map<number, { system: WaveSystem; run: ReturnType<typeof runner> }>();
    const truncated = (count: number) => {
      const known = systems.get(count);
      if (known) return known;
      const system = subspace.project(columnRange(ordered, 0, count), axes.fields.slice(0, count));
      systems.clear();
      return systems.set(count, { system, run: runner(system) }).get(count) as NonNullable<typeof known>;
    };
    const dropping = {
      most: stops.length - 1,
      limit: Math.max(CERTIFYING_SHARE * tolerance, 1.1 * reached),
      stage: "dropping modes",
    };
    const fineBounds =
      ([point]: Bindings[]) =>
      (stop: number) => {
        const certifier = truncated(stops[stop]).run(point);
        return [certifier.relative(certifier.errors)];
      };
    const { count: last } = await smallestCount(batches, dropping, fineBounds, pace);
    const { system, run } = truncated(stops[last]);
    let certified = true;
    const answerBounds = ([point]: Bindings[]) => {
      const certifier = run(point);
      certified &&= certifier.isProved;
      return (stop: number) => {
        const answer = new Motion(
          leadingWaves(system.galerkin, Math.min(cap, stops[stop])),
          norms.constants,
          rule,
          denseAlgebra,
        );
        return [
          answer.run(forcingAt(point)) ? certifier.relative(certifier.errorsOf(answer)) : Number.POSITIVE_INFINITY,
        ];
      };
    };
    const answering = { most: last, limit: WHOLE_SHARE * tolerance, stage: "certifying" };
    const { count: stop, bound } = await smallestCount(batches, answering, answerBounds, pace);
    const modes = Math.min(cap, stops[stop]);
    const warnings = certified ? [] : [WAVES_NOT_PROVED];
    if (!(bound <= tolerance)) {
      const advice = shortfallWarning(options, modes, set.count >= most, reached <= tolerance);
      const what = `the ${certified ? "bound" : "estimate"} is ${bound.toPrecision(3)}`;
      warnings.push(`The tolerance ${tolerance} was not reached: ${what} with ${modes} modes. ${advice}`);
    }
    const states = stateBasis(full, columnRange(ordered, 0, stops[last]));
    const sizes = new OrthonormalSet(states.rows, absolute(full.stateProduct)).squares({
      ...states,
      values: states.values.map(Math.abs),
    });
    const data = {
      ...system,
      modes,
      inputs: full.inputs,
      formulas: model.outputs.formulas,
      sizes: sizes.map(Math.sqrt),
    };
    const fields = options.fields !== false && {
      basis: stateBasis(full, columnRange(ordered, 0, modes)),
      picture: discretization.picture(),
    };
    return {
      unknowns: model.size,
      modes,
      certifyingModes: stops[last],
      tolerance,
      bound,
      certified,
      warnings,
      parameters: model.parameters,
      times: rule.times,
      body: secondOrderBody({ ...data, measurements: waveMeasurements(full, norms, states) }),
      fields: fields ? constantly(fields) : undefined,
    };
  } finally {
    norms.dispose();
  }
}
