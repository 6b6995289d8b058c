import type { Bindings } from "../../../expression/compile.js";
import type { Algebra } from "../../../linalg/algebra.js";
import type { DenseMatrix } from "../../../linalg/matrix.js";
import {
  compileFormulas,
  differentiateSeries,
  type FormulaEvaluator,
  type Series,
  undefinedOutputs,
} from "../../../model/recorder.js";
import type { ReducedMeasurement } from "../data.js";
import { singularAt } from "../engine.js";
import type { Answer, BoundedAnswer, Engine, QueryOptions, ReducedRun } from "../family.js";
import { type Enclosure, measure, measurementRadius, outputBounds } from "../measure.js";
import { cut } from "../trajectory.js";
import { WaveCertifier } from "./certifier.js";
import type { WaveData } from "./data.js";
import { Motion } from "./motion.js";
import { leadingWaves } from "./operators.js";
import { type WaveForcing, type WaveRule, waveForcingOf } from "./rule.js";

export const WAVES_NOT_PROVED =
  "The errors are estimates, not bounds: the mass and the stiffness could not be shown to be symmetric and " +
  "semidefinite, or the damping to take energy out, or some data are interpolated.";

/** Answers queries of a model of second order, in memory that it keeps from one to the next. */
export class WaveEngine implements Engine {
  private readonly forcingAt: (values: Bindings) => WaveForcing;
  private readonly motion: Motion;
  private readonly measurements: readonly ReducedMeasurement[];
  private readonly evaluate: FormulaEvaluator;
  private certifier?: WaveCertifier;

  constructor(
    private readonly data: WaveData,
    private readonly rule: WaveRule,
    private readonly algebra: Algebra,
  ) {
    const { galerkin, modes } = data;
    this.forcingAt = waveForcingOf(data.inputs, rule);
    this.motion = new Motion(leadingWaves(galerkin, modes), data.certificate.constants, rule, algebra);
    this.measurements = data.measurements.map((measurement) => ({
      ...measurement,
      rows: cut(measurement.rows, measurement.rows.rows, modes, galerkin.height),
    }));
    this.evaluate = compileFormulas(data.formulas);
  }

  private march(values: Bindings): WaveForcing {
    const forcing = this.forcingAt(values);
    if (!this.motion.run(forcing)) throw singularAt(values);
    return forcing;
  }

  run(values: Bindings): ReducedRun {
    this.march(values);
    const [states, velocities] = this.motion.levels;
    return { times: this.rule.times, states, velocities };
  }

  /** As in the full model, it reads the highest derivative that the scheme has, and differences make up the rest. */
  private measure(measurement: ReducedMeasurement, { levels }: Motion): Series {
    const { times, rates } = this.rule;
    const given = Math.min(measurement.order, rates);
    const order = measurement.order - given;
    let states: DenseMatrix = levels[given];
    if (measurement.kind === "norm" && order > 0) {
      const { values } = differentiateSeries(times, { width: states.rows, values: states.values }, order);
      states = { ...states, values };
    }
    return measure({ ...measurement, order }, states, times, this.algebra);
  }

  private enclose(measurement: ReducedMeasurement, { motion, parts, scales }: WaveCertifier): Enclosure {
    const { times, rates } = this.rule;
    const series = this.measure(measurement, motion);
    const given = Math.min(measurement.order, rates);
    const { rows: width, values: states } = motion.levels[given];
    const sizes = new Float64Array(times.length);
    for (let n = 0, at = 0; n < sizes.length; n++)
      for (let j = 0; j < width; j++) sizes[n] += this.data.sizes[j] * Math.abs(states[at++]);
    const unknown = times.map(() => Number.POSITIVE_INFINITY);
    const scale = 1 / Math.sqrt(given === 0 ? scales.least : scales.leastMass);
    const known = parts[given].map((error) => (error === 0 ? 0 : scale * error));
    const errors = given === 0 ? { l2: unknown, energy: known, sizes } : { l2: known, energy: unknown, sizes };
    const radii = measurementRadius({ ...measurement, order: measurement.order - given }, series.values, errors, times);
    if (measurement.sensitivity.values.some((factor) => factor < 0)) radii.fill(Number.POSITIVE_INFINITY);
    return { ...series, radii };
  }

  query(values: Bindings, options: QueryOptions): Answer | BoundedAnswer {
    const { data, rule, motion } = this;
    const { times } = rule;
    const forcing = this.march(values);
    const measured = new Map(this.measurements.map((one) => [one.symbol, this.measure(one, motion)]));
    const series = this.evaluate(times, measured, values);
    const answer = { times: times.slice(), ...series, modes: data.modes, warnings: undefinedOutputs(times, series) };
    if (options.bounds === false) return answer;

    this.certifier ??= new WaveCertifier(data.galerkin, data.certificate, rule, this.algebra);
    const { certifier } = this;
    certifier.run(forcing);
    const enclosures = new Map(data.measurements.map((one) => [one.symbol, this.enclose(one, certifier)]));
    const stateBounds = certifier.errorsOf(motion);
    if (!certifier.isProved) answer.warnings.push(WAVES_NOT_PROVED);
    const bounds = outputBounds(data.formulas, times, series.outputs, enclosures, values);
    return { ...answer, bound: certifier.relative(stateBounds), stateBounds, bounds, certified: certifier.isProved };
  }
}
