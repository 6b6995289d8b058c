import type { Algebra } from "../../../linalg/algebra.js";
import { type DenseMatrix, denseMatrix } from "../../../linalg/matrix.js";
import { SingularMatrixError } from "../../../support/errors.js";
import { relativeError } from "../certifier.js";
import { MARGIN, ROUNDING } from "../data.js";
import type { WaveCertificate, WaveGalerkin } from "./data.js";
import { boundMotion, type MotionErrors, type Rounding } from "./energy-bound.js";
import { Motion, type Start } from "./motion.js";
import { apply, columnsOf, gramOf, normIn } from "./operators.js";
import { ResidualMeter } from "./residuals.js";
import { SETTLING, type WaveForcing, type WaveRule } from "./rule.js";
import { guessed, type Scales, scalesOf, times } from "./scales.js";
import { balanced, joined, type StartError, settled } from "./start-error.js";

/** Runs the model of all the modes, and bounds its distance from the full model. Each run overwrites the last. */
export class WaveCertifier {
  readonly motion: Motion;
  readonly parts: MotionErrors;
  /** In the energy norm, at each time: the bound, and the size of the reduced solution. */
  readonly errors: Float64Array;
  readonly sizes: Float64Array;
  scales!: Scales;
  isProved = false;
  readonly meter: ResidualMeter;
  /** The modes' products in W and in M. */
  private grams: DenseMatrix[] = [];
  /** Room for coefficients of the modes at each time, and for their images. */
  private readonly vectors: Float64Array;
  private readonly images: Float64Array;

  constructor(
    galerkin: WaveGalerkin,
    readonly certificate: WaveCertificate,
    private readonly rule: WaveRule,
    private readonly algebra: Algebra,
  ) {
    const { length } = rule.times;
    this.motion = new Motion(galerkin, certificate.constants, rule, algebra);
    this.meter = new ResidualMeter(certificate, this.motion.layout, rule, algebra);
    this.parts = [0, 1, 2].map(() => new Float64Array(length));
    this.errors = new Float64Array(length);
    this.sizes = new Float64Array(length);
    this.vectors = new Float64Array(galerkin.height * length);
    this.images = this.vectors.slice();
  }

  run(forcing: WaveForcing): void {
    const { motion, rule, errors, parts, sizes } = this;
    const { constants } = this.certificate;
    const { galerkin } = motion;
    const { rate } = constants;
    this.scales = scalesOf(constants, rule, galerkin.orders, forcing.weights);
    this.isProved = this.scales.isProved;
    this.grams = [
      [1, rate, rate * rate],
      [0, 0, 1],
    ].map((factors) => gramOf(galerkin, constants, forcing.weights, factors));
    if (!motion.run(forcing)) {
      for (const bounds of [errors, ...parts]) bounds.fill(Number.POSITIVE_INFINITY);
      for (const { values } of [{ values: sizes }, ...motion.levels]) values.fill(0);
      return;
    }
    this.meter.prepare(forcing.weights, MARGIN / Math.sqrt(this.scales.least));
    this.measureSizes();
    this.bound(forcing);
    if (errors.every(Number.isFinite)) return;
    this.scales = guessed(this.scales, rule);
    this.isProved = false;
    this.bound(forcing);
  }

  private bound(forcing: WaveForcing): void {
    const { motion, rule, meter, scales, parts, errors } = this;
    const { settles, hasConstraint } = this.certificate.constants;
    const reported = this.reportedStart(forcing);
    const { start, isBalanced } = this.trueStart(reported);
    const first = rule.name === "newmark" && !settles && isBalanced ? motion.start.stages[0] : undefined;
    meter.ofSteps(motion.stages, first);
    if (rule.name === "newmark" && !first) meter.changes[0] += start.imbalance;
    const startResidual = first ? reported.imbalance : 0;
    boundMotion(rule, scales, { start, startResidual, hasConstraint, rounding: this.rounding() }, meter, parts);
    [parts[0][0], parts[1][0], parts[2][0]] = [reported.u + reported.defect, reported.vMass, reported.aMass];
    // A slope is a difference of two rounded levels.
    const cancellation = rule.name === "three-level" ? ROUNDING / (scales.rate * rule.step) : ROUNDING;
    for (let n = 0; n < errors.length; n++)
      errors[n] = Math.sqrt(parts[0][n] ** 2 + parts[1][n] ** 2) + cancellation * this.sizes[n];
  }

  private rounding(): Rounding | undefined {
    const { diagonal } = this.certificate.constants;
    const { least, most, leastMass } = this.scales;
    if (!(diagonal && leastMass > 0)) return undefined;
    const root = Math.sqrt(diagonal.energy);
    return {
      perMass: Math.sqrt((least * diagonal.mass) / leastMass) / root,
      perSize: ROUNDING * root * Math.sqrt(most / least),
      sizes: this.sizes,
    };
  }

  private settledError(before: StartError, { stages }: Start, first: number): StartError {
    const short = this.rule.instants[first];
    const residuals = stages.map((stage) => this.meter.ofStage(stage, 0));
    return settled(before, residuals, short, this.scales);
  }

  /** The error of the state at t = 0. */
  private reportedStart({ weights, displacement, velocity }: WaveForcing): StartError {
    const { scales, motion } = this;
    const { constants, initialErrors, residual } = this.certificate;
    const sumOf = (row: number, amplitudes: Float64Array, first: number): number =>
      amplitudes.reduce(
        (sum, amplitude, k) =>
          sum + MARGIN * Math.abs(amplitude) * initialErrors.values[row + (first + k) * initialErrors.rows],
        0,
      );
    // The dual norm of the terms of an order times the error of the displacement or the velocity.
    const push = (order: number, amplitudes: Float64Array, first: number): number =>
      weights.reduce(
        (sum, weight, q) => sum + (residual.orders[q] === order ? Math.abs(weight) * sumOf(q, amplitudes, first) : 0),
        0,
      ) / Math.sqrt(scales.least);
    const [u, v] = [sumOf(weights.length, displacement, 0), sumOf(weights.length, velocity, displacement.length)].map(
      (error) => Math.sqrt(scales.most) * error,
    );
    const elastic = push(0, displacement, 0);
    const [defect, rateDefect] = constants.hasConstraint ? [elastic, push(0, velocity, displacement.length)] : [0, 0];
    const given = { u: u + defect, v: v + rateDefect, a: 0, vMass: v / scales.rate, aMass: 0, imbalance: 0, defect };
    if (this.rule.name === "three-level") return given;
    if (constants.settles) return this.settledError(given, motion.start, SETTLING.singular);
    const imbalance = this.meter.ofStage(motion.start.stages[0], 0);
    return balanced(given, imbalance + elastic + push(1, velocity, displacement.length), imbalance, scales);
  }

  /** Whether the full model finds its first acceleration fleeting, where the error leaves no doubt of that. */
  private fullChoice({ a, aMass }: StartError): boolean | undefined {
    const { decay, rate } = this.scales;
    const root = Math.sqrt(this.rule.step / 3);
    if (MARGIN * root * Math.sqrt(decay) <= 1) return false;
    const [damping, inertia] = this.motion.startingQuotient();
    const doubt = Math.min(a / Math.sqrt(rate), times(Math.sqrt(decay), aMass));
    const gap = root * damping - inertia;
    const room = root * doubt + aMass + 1e-9 * inertia;
    return gap > room ? true : gap <= -room ? false : undefined;
  }

  /** The error that the first step starts from, and whether both models start it as they reported. */
  private trueStart(reported: StartError): { start: StartError; isBalanced: boolean } {
    const { settled: other, start, isFleeting } = this.motion;
    if (!other) return { start: reported, isBalanced: true };
    const choice = this.fullChoice(reported);
    if (choice === false && !isFleeting) return { start: reported, isBalanced: true };
    const fleeting = this.settledError(reported, other, SETTLING.fleeting);
    if (choice === true && isFleeting) return { start: fleeting, isBalanced: false };
    // The full model may go the other way, so the distance between the two ways is part of the error.
    const [u, v, a] = start.state.map((part, order) => part.map((entry, i) => entry - other.state[order][i]));
    const [uSize, vSize, aSize] = [u, v, a].map((part) => MARGIN * normIn(this.grams[0], part));
    const [vMass, aMass] = [v, a].map((part) => MARGIN * normIn(this.grams[1], part));
    const imbalance = uSize + times(this.scales.retardation, vSize) + aMass / this.scales.rate;
    const distance = { u: uSize, v: vSize, a: aSize, vMass, aMass, imbalance, defect: 0 };
    const [taken, untaken] = isFleeting ? [fleeting, reported] : [reported, fleeting];
    if (this.certificate.constants.hasConstraint) this.isProved = false;
    const far = joined(untaken, distance, (x, y) => x + y);
    return { start: joined(taken, far, Math.max), isBalanced: false };
  }

  /** Adds at each time the squared norm of `vectors`: in W for order 0, and in M for order 1. */
  private addSquares(order: number, squares: Float64Array): void {
    const { vectors, images } = this;
    const { height } = this.motion.galerkin;
    apply(this.algebra, columnsOf(this.grams[order], 0, height), vectors, images);
    for (let n = 0, at = 0; n < squares.length; n++) {
      let square = 0;
      for (let i = 0; i < height; i++, at++) square += vectors[at] * images[at];
      squares[n] += Math.abs(square);
    }
  }

  /** Minus the extension of each boundary shape that is least in W, as far as the modes hold it. */
  private liftings(): DenseMatrix {
    const { height, width } = this.motion.galerkin;
    const liftings = denseMatrix(height, width - height, this.grams[0].values.slice(height * height));
    try {
      if (liftings.values.length > 0)
        this.algebra.factorize(columnsOf(this.grams[0], 0, height)).solve(liftings.values);
    } catch (error) {
      if (!(error instanceof SingularMatrixError)) throw error;
      this.isProved = false;
      liftings.values.fill(0);
    }
    return liftings;
  }

  private measureSizes(): void {
    const { vectors, sizes } = this;
    const { galerkin, levels } = this.motion;
    const { height, width } = galerkin;
    const { values: liftings } = this.liftings();
    sizes.fill(0);
    for (const order of [0, 1]) {
      const { values } = levels[order];
      for (let n = 0; n < sizes.length; n++) {
        for (let i = 0; i < height; i++) vectors[n * height + i] = values[n * width + i];
        for (let k = height; k < width && order === 0; k++) {
          const amplitude = values[n * width + k];
          for (let i = 0; i < height; i++) vectors[n * height + i] += amplitude * liftings[i + (k - height) * height];
        }
      }
      this.addSquares(order, sizes);
    }
    for (let n = 0; n < sizes.length; n++) sizes[n] = Math.sqrt(sizes[n]);
  }

  /** Bounds the error of a run with the first few modes, at each time, by way of the last run of this model. */
  errorsOf(answer: Motion): Float64Array {
    const { vectors, errors } = this;
    const { height, width } = this.motion.galerkin;
    const { height: modes, width: answerWidth } = answer.galerkin;
    const squares = new Float64Array(errors.length);
    for (const order of [0, 1]) {
      const [fine, coarse] = [this.motion.levels[order].values, answer.levels[order].values];
      for (let n = 0; n < errors.length; n++) {
        for (let i = 0; i < height; i++)
          vectors[n * height + i] = fine[n * width + i] - (i < modes ? coarse[n * answerWidth + i] : 0);
      }
      this.addSquares(order, squares);
    }
    return squares.map((square, n) => errors[n] + MARGIN * Math.sqrt(square));
  }

  /** The largest of these errors, over a lower bound on the largest size of the full solution. */
  relative(errors: Float64Array): number {
    let [error, size] = [0, 0];
    for (let n = 0; n < errors.length; n++) {
      error = Math.max(error, errors[n]);
      size = Math.max(size, this.sizes[n] / MARGIN - this.errors[n]);
    }
    return relativeError(error, size);
  }
}
