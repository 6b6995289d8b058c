import type { Bindings } from "../../../expression/compile.js";
import { denseAlgebra } from "../../../linalg/dense/algebra.js";
import { columnRange } from "../../../linalg/dense/matrix.js";
import type { DenseMatrix } from "../../../linalg/matrix.js";
import { measurementOrder } from "../../../model/outputs.js";
import type { Discretization } from "../../../space/discretization.js";
import { pacer } from "../../../support/progress.js";
import { Journal } from "../../journal.js";
import type { Inputs, ReducedMeasurement } from "../../online/data.js";
import { WaveCertifier } from "../../online/waves/certifier.js";
import { WAVES_NOT_PROVED } from "../../online/waves/engine.js";
import { secondOrderBody } from "../../online/waves/family.js";
import { Motion } from "../../online/waves/motion.js";
import { leadingWaves } from "../../online/waves/operators.js";
import { type WaveRule, waveForcingOf } from "../../online/waves/rule.js";
import { OrthonormalSet } from "../../orthonormal-set.js";
import { smallestCount } from "../compression.js";
import { absolute, asSparse, isInterpolated, stateBasis } from "../full-order.js";
import { INTERPOLATED, interpolationOf } from "../interpolation.js";
import { reduceMeasurements } from "../measurements.js";
import {
  type Built,
  constantly,
  isFrozen,
  MOST_MODES,
  mostModes,
  type ReduceOptions,
  shortfallWarning,
  trainingSet,
} from "../reduction.js";
import { snapshotModes, spacesOf } from "../snapshots.js";
import { type FullWaves, fullWaves } from "./full-order.js";
import { WaveNorms } from "./norms.js";
import { grow, type OrderedModes, orderedByRuns, orderedBySnapshots } from "./search.js";
import { leadingSystem, WaveSubspace, type WaveSystem } from "./subspace.js";

/** The shares of the tolerance that the certifying model and the whole bound may take. */
const [CERTIFYING_SHARE, WHOLE_SHARE] = [0.5, 0.9];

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
  const { tolerance = 1e-4, method = "greedy", modes: cap = MOST_MODES, journal = new Journal() } = options;
  const pace = pacer(options);
  await pace({ stage: "bounding the terms", done: 0 });
  // The errors of the data add up from step to step in this bound.
  const full = fullWaves(
    discretization,
    rule,
    scheme,
    interpolationOf(discretization, (1e-3 * tolerance) / Math.sqrt(rule.times.length)),
  );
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
  try {
    const subspace = new WaveSubspace(full, norms);
    const most = mostModes(options);
    const training = { points, fresh, pace, runner };
    const order = async (): Promise<OrderedModes> => {
      if (!isFrozen(options)) {
        const runAt = await grow(subspace, training, { tolerance, isGreedy: method === "greedy", most, journal });
        return orderedByRuns(subspace, runAt, training);
      }
      const spaces = spacesOf(discretization, options);
      const snapshots = await snapshotModes(full, norms.energy.matrix, training, { ...options, tolerance, most });
      return orderedBySnapshots(subspace, snapshots, spaces, { points, most });
    };
    const { modes: ordered, gram, fields: allFields, stops, rank } = await order();
    const whole = subspace.project(ordered, allFields, gram);
    let current = { stop: stops.length - 1, run: runner(whole) };
    const fineBound = (point: Bindings, stop: number): number => {
      if (current.stop !== stop) current = { stop, run: runner(leadingSystem(whole, stops[stop])) };
      const certifier = current.run(point);
      return certifier.relative(certifier.errors);
    };
    const reached = points.reduce((worst, point) => Math.max(worst, fineBound(point, stops.length - 1)), 0);
    const batches = [...points, ...fresh()].map((point) => [point]);
    const limit = Math.max(CERTIFYING_SHARE * tolerance, 1.1 * reached);
    const dropping = { most: stops.length - 1, limit, stage: "dropping modes" };
    const fineBounds =
      ([point]: Bindings[]) =>
      (stop: number) => [fineBound(point, stop)];
    // Without a finite bound to keep, every mode still narrows the absolute ones.
    const last = Number.isFinite(limit)
      ? (await smallestCount(batches, dropping, fineBounds, pace)).count
      : dropping.most;
    const size = stops[last];
    const system =
      size < ordered.columns ? subspace.project(columnRange(ordered, 0, size), allFields.slice(0, size), gram) : whole;
    const run = runner(system);
    const counts = (rank === undefined ? stops.slice(0, last + 1) : [rank]).map((count) => Math.min(cap, count));
    let certified = true;
    const answerBounds = ([point]: Bindings[]) => {
      const certifier = run(point);
      certified &&= certifier.isProved;
      return (choice: number) => {
        const answer = new Motion(leadingWaves(system.galerkin, counts[choice]), norms.constants, rule, denseAlgebra);
        return [
          answer.run(forcingAt(point)) ? certifier.relative(certifier.errorsOf(answer)) : Number.POSITIVE_INFINITY,
        ];
      };
    };
    const answering = { most: counts.length - 1, limit: WHOLE_SHARE * tolerance, stage: "certifying" };
    const { count: choice, bound } = await smallestCount(batches, answering, answerBounds, pace);
    const modes = counts[choice];
    const warnings = certified ? [] : [isInterpolated(full) ? INTERPOLATED : WAVES_NOT_PROVED];
    if (!(bound <= tolerance)) {
      const advice = shortfallWarning(options, modes, ordered.columns >= most, reached <= tolerance);
      const what = `the ${certified ? "bound" : "estimate"} is ${bound.toPrecision(3)}`;
      warnings.push(`The tolerance ${tolerance} was not reached: ${what} with ${modes} modes. ${advice}`);
    }
    const states = stateBasis(full, columnRange(ordered, 0, size));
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
      certifyingModes: size,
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
