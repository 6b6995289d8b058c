// The integrands are interpolated before they are assembled, so a point costs one evaluation, in any space.
import type { Bindings } from "../../../expression/compile.js";
import { adjoint, columnRange } from "../../../linalg/dense/matrix.js";
import { leastSquares } from "../../../linalg/dense/orthogonal.js";
import { product } from "../../../linalg/dense/products.js";
import { column, type DenseMatrix, denseMatrix, fromColumns } from "../../../linalg/matrix.js";
import { scatter } from "../../../space/discretize/nonlinear/kernels.js";
import type { Input, Output, Part } from "../../../space/discretize/nonlinear/part.js";
import { Sweep } from "../../../space/discretize/nonlinear/sweep.js";
import { isPointwise, type PointwiseTerms } from "../../../space/discretize/nonlinear/terms.js";
import { countUp, pick } from "../../../space/indices.js";
import type { Taps } from "../../../space/stations.js";
import { identity } from "../../offline/projection.js";
import { inner, sideBySide } from "../../orthonormal-set.js";
import type { SampledTerm } from "../data.js";
import { someRows } from "../sampled-terms.js";
import type { DeimOptions } from "./deim-options.js";
import { selectPoints } from "./points.js";
import { BLOCK, type Compressed, Compressor, countFor, spectrumOf } from "./snapshots.js";

/** Reduced operands at which the nonlinear terms are to be right. */
export interface Example {
  readonly operands: readonly Float64Array[];
  readonly bindings: Bindings;
}

/** From reduced states to whole ones, and from whole rows to reduced ones. */
export interface Bases {
  readonly whole: DenseMatrix;
  readonly modes: DenseMatrix;
}

/** The points are chosen among at most about so many, so that the snapshots take no more room on a finer mesh. */
const MOST_CANDIDATES = 3000;
/** With no more points than this, all are kept. */
const FEW = 12;

/** What some taps read at each point, of each column of a basis. Entries past its rows count as zero. */
function tapped({ pointsPerCell }: Part, taps: Taps, points: Int32Array, basis: DenseMatrix): DenseMatrix {
  const result = denseMatrix(points.length, basis.columns);
  for (const [i, point] of points.entries()) {
    const cell = Math.floor(point / pointsPerCell);
    const start = taps.starts[cell] + (point % pointsPerCell) * taps.step;
    for (let k = 0; k < taps.width; k++) {
      const dof = taps.dofs[cell * taps.width + k];
      if (dof >= basis.rows) continue;
      for (let j = 0; j < basis.columns; j++)
        result.values[i + j * points.length] += taps.weights[start + k] * basis.values[dof + j * basis.rows];
    }
  }
  return result;
}

/** One output of one part, with its snapshots. */
class Integrand {
  private readonly sweep: Sweep;
  private readonly values: Float64Array;
  private candidates: Int32Array = new Int32Array(0);
  private scales: Float64Array = new Float64Array(0);
  private compressor?: Compressor;
  private readonly snapshots: Compressed[] = [];
  /** What the snapshots add to the reduced equations. */
  private readonly images: DenseMatrix[] = [];

  constructor(
    private readonly part: Part,
    private readonly output: Output,
    private readonly terms: PointwiseTerms,
    private readonly bases: Bases,
  ) {
    this.sweep = new Sweep(part, [output.expression], terms.operandOf);
    this.values = new Float64Array(part.measure.length);
  }

  /** Takes a block of examples, whose operands are whole states. The first must be spread over all of them. */
  take(examples: readonly Example[], threshold: number): void {
    const { modes } = this.bases;
    const rows = new Float64Array(modes.rows);
    if (!this.compressor) this.chooseCandidates(examples, rows);
    this.compressor ??= new Compressor(this.candidates.length, threshold / 4);
    const [vectors, assembled]: Float64Array[][] = [[], []];
    for (const example of examples) {
      if (!this.evaluate(example, rows.fill(0))) continue;
      vectors.push(pick(this.values, this.candidates).map((value, i) => value * this.scales[i]));
      assembled.push(rows.slice());
    }
    if (vectors.length === 0) return;
    this.snapshots.push(...this.compressor.compress(vectors));
    this.images.push(inner(modes, fromColumns(modes.rows, assembled)));
  }

  /** The term at all of its points. */
  exact(): SampledTerm {
    const { part, output, bases } = this;
    const points = countUp(part.measure.length);
    const weights = adjoint(tapped(part, output.taps, points, bases.modes));
    for (let k = 0; k < weights.values.length; k++) weights.values[k] *= part.measure[Math.floor(k / weights.rows)];
    return this.at(points, weights);
  }

  /** Nothing if the integrand was zero throughout. */
  interpolated(threshold: number, options: DeimOptions): SampledTerm | undefined {
    const { compressor, snapshots, part } = this;
    if (!compressor || compressor.set.count === 0) return undefined;
    const { selection = "qr", oversampling = 1.5 } = options;
    const coordinates = compressor.coordinates(snapshots);
    const spectrum = spectrumOf(coordinates);
    const wanted = options.modes ?? countFor(spectrum, threshold * spectrum.tails[0]);
    const rank = Math.max(1, Math.min(wanted, countFor(spectrum, 1e-13 * spectrum.tails[0])));
    const count = Math.ceil(oversampling * rank);
    if (part.measure.length <= Math.max(FEW, count)) return this.exact();
    const axes = columnRange(spectrum.axes, 0, rank);
    const modes = product(compressor.set.members(), axes);
    const chosen = selectPoints(modes, selection, count);
    // Each mode is a combination of snapshots, so what it adds to the equations is the same combination of theirs.
    const effects = product(sideBySide(this.images), inner(axes, coordinates), { right: "transpose" });
    for (let k = 0; k < effects.values.length; k++)
      effects.values[k] /= spectrum.values[Math.floor(k / effects.rows)] ** 2;
    const weights = product(effects, leastSquares(someRows(modes, chosen), identity(chosen.length)).solution);
    for (let k = 0; k < weights.values.length; k++)
      weights.values[k] *= this.scales[chosen[Math.floor(k / weights.rows)]];
    return this.at(
      Int32Array.from(chosen, (k) => this.candidates[k]),
      weights,
    );
  }

  private at(points: Int32Array, weights: DenseMatrix): SampledTerm {
    const { part, terms, bases } = this;
    const { expression } = this.output;
    const reactions = terms.byReaction?.reactions;
    const isUsed = ({ symbol }: Pick<Input, "symbol">): boolean => expression.symbols.has(symbol);
    return {
      expression,
      isReaction: isPointwise(reactions) && reactions.parts.includes(part),
      inputs: part.inputs.filter(isUsed).map((input) => ({
        symbol: input.symbol,
        operand: terms.operandOf(input),
        rows: tapped(part, input.taps, points, bases.whole),
      })),
      known: Object.entries(part.known)
        .map(([symbol, values]) => ({ symbol, values: pick(values, points) }))
        .filter(isUsed),
      weights,
    };
  }

  /** Fills `values`, and adds their integrals to `rows`. False if the integrand has no value somewhere. */
  private evaluate({ operands, bindings }: Example, rows: Float64Array): boolean {
    const { sweep, output } = this;
    for (sweep.start(bindings); sweep.next(operands); ) {
      const [results] = sweep.results;
      if (!scatter(sweep, output.taps, results, 1, rows, rows.length)) return false;
      const [start, end] = [sweep.first * sweep.pointsPerCell, sweep.last * sweep.pointsPerCell];
      this.values.set(results.subarray(0, end - start), start);
    }
    return this.values.every(Number.isFinite);
  }

  /** Half of the candidates are spread evenly and half go where the integrand is large. Their scales make up for it. */
  private chooseCandidates(examples: readonly Example[], rows: Float64Array): void {
    const { measure } = this.part;
    const energies = new Float64Array(measure.length);
    for (const example of examples) {
      if (!this.evaluate(example, rows)) continue;
      for (let i = 0; i < energies.length; i++) energies[i] += Math.abs(measure[i]) * this.values[i] ** 2;
    }
    const total = energies.reduce((sum, energy) => sum + energy, 0) || 1;
    const chanceOf = (i: number): number =>
      measure.length <= MOST_CANDIDATES
        ? 1
        : Math.min(1, (MOST_CANDIDATES * (1 / measure.length + energies[i] / total)) / 2);
    // Multiples of the golden ratio fall in step with no row of a grid.
    this.candidates = countUp(measure.length).filter((i) => (i * 0.6180339887498949) % 1 < chanceOf(i));
    this.scales = Float64Array.from(this.candidates, (i) => Math.sqrt(Math.abs(measure[i]) / chanceOf(i)));
  }
}

/**
 * The nonlinear terms on reduced states, to a relative threshold at the examples. Without options, all points are kept.
 */
export async function sampleTerms(
  terms: PointwiseTerms,
  bases: Bases,
  { examples, threshold, pause }: { examples: readonly Example[]; threshold: number; pause(): Promise<void> },
  options: DeimOptions | undefined,
): Promise<SampledTerm[]> {
  const integrands = terms.parts.flatMap((part) =>
    part.outputs.map((output) => new Integrand(part, output, terms, bases)),
  );
  if (!options) return integrands.map((integrand) => integrand.exact());
  const blocks = Math.ceil(examples.length / BLOCK);
  for (let block = 0; block < blocks; block++) {
    const some = examples.filter((_, k) => k % blocks === block);
    const states = terms.reads.map((_, k) => {
      const reduced = some.map(({ operands }) => operands[k]);
      return product(bases.whole, fromColumns(bases.whole.columns, reduced));
    });
    const whole = some.map(({ bindings }, j) => ({ bindings, operands: states.map((all) => column(all, j)) }));
    for (const integrand of integrands) integrand.take(whole, options.modes ? threshold / 30 : threshold);
    await pause();
  }
  return integrands.flatMap((integrand) => integrand.interpolated(threshold, options) ?? []);
}
