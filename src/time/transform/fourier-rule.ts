import { InputError } from "../../support/errors.js";
import { randomNumbers } from "../../support/random.js";
import type { Band } from "./band.js";
import { addRealPart, norm } from "./complex.js";
import { FOURIER_RULES, nodeFactor, type Rule } from "./rules.js";

export interface FourierSettings {
  readonly kind: keyof typeof FOURIER_RULES;
  readonly cutoff?: number;
  readonly nodes?: number;
  readonly tolerance: number;
  /** The most solves to spend. */
  readonly budget: number;
  /** The times at which the error is judged, and the highest derivative that is read there. */
  readonly times: readonly number[];
  readonly rates: number;
  /** The longest time between one of those and the peak of a pulse. */
  readonly reach: number;
}

export interface FourierRule {
  readonly rule: Rule;
  readonly vectors: Float64Array[];
  readonly cutoff: number;
  /** Of the error, relative to the largest norm of the solution. */
  readonly estimate: number;
}

/** A rule on some frequencies, with its solutions and their share of the inverse. */
interface Piece {
  readonly low: number;
  readonly high: number;
  readonly rule: Rule;
  readonly vectors: Float64Array[];
  /** For each derivative and time, a sketch of the inverse. */
  readonly share: Float64Array[];
  /** For each derivative, ∫ ‖U‖ ωᵏ dω / π over all of it and over its upper half. */
  readonly mass: number[];
  readonly upperMass: number[];
  error: number[];
}

const PANEL_NODES = 16;
const SKETCH = 12;
/** Where all the times miss the pulse, errors are measured against this share of a limit on the solution's peak. */
const LEAST_PEAK = 0.01;

/** A few signed sums of a complex vector's entries, which keep its length about. */
function sketchOf(vector: Float64Array): Float64Array {
  if (vector.length <= 2 * SKETCH) return vector;
  const [sketch, random] = [new Float64Array(2 * SKETCH), randomNumbers(1)];
  for (let i = 0; i < vector.length; i += 2) {
    const draw = Math.floor(random() * 2 * SKETCH);
    const [slot, sign] = [draw & ~1, draw & 1 ? 1 : -1];
    sketch[slot] += sign * vector[i];
    sketch[slot + 1] += sign * vector[i + 1];
  }
  return sketch;
}

const total = (values: readonly number[]): number => values.reduce((sum, value) => sum + value, 0);

function added(pieces: readonly Piece[], index: number): Float64Array {
  const sum = new Float64Array(pieces[0].share[index].length);
  for (const { share } of pieces) for (let i = 0; i < sum.length; i++) sum[i] += share[index][i];
  return sum;
}

class Refinement {
  private pieces: Piece[] = [];
  private solves = 0;
  private readonly orders: number[];

  constructor(
    private readonly solve: (rule: Rule) => Float64Array[],
    private readonly band: Band,
    private readonly settings: FourierSettings,
  ) {
    this.orders = Array.from({ length: settings.rates + 1 }, (_, order) => order);
  }

  private piece(low: number, high: number, count: number): Piece {
    const rule = FOURIER_RULES[this.settings.kind](count, high, low);
    const vectors = this.solve(rule);
    this.solves += count;
    const [sketches, norms] = [vectors.map(sketchOf), vectors.map(norm)];
    const share = this.orders.flatMap((order) =>
      this.settings.times.map((time) => {
        const sum = new Float64Array(sketches[0].length / 2);
        for (const [k, node] of rule.entries()) addRealPart(sum, nodeFactor(node, time, order), sketches[k]);
        return sum;
      }),
    );
    const massAbove = (least: number): number[] =>
      this.orders.map((order) =>
        total(rule.map(({ z, weight }, k) => (z.im < least ? 0 : weight.re * z.im ** order * norms[k]))),
      );
    return { low, high, rule, vectors, share, mass: massAbove(0), upperMass: massAbove((low + high) / 2), error: [] };
  }

  /** For each derivative, the largest over the times of something that is found from the index of a share. */
  private largest(measure: (index: number) => number): number[] {
    const { times } = this.settings;
    return this.orders.map((order) =>
      times.reduce((most, _, n) => Math.max(most, measure(order * times.length + n)), 0),
    );
  }

  private distance(coarse: Piece, fine: readonly Piece[]): number[] {
    return this.largest((index) => norm(added(fine, index).map((entry, i) => entry - coarse.share[index][i])));
  }

  /** Lobatto panels are halved. The midpoint rule converges fastest when it is even throughout, so its nodes double. */
  private refined(coarse: Piece): Piece[] {
    const { low, high, rule } = coarse;
    const middle = (low + high) / 2;
    const fine =
      this.settings.kind === "midpoint"
        ? [this.piece(low, high, 2 * rule.length)]
        : [this.piece(low, middle, rule.length), this.piece(middle, high, rule.length)];
    const error = this.distance(coarse, fine).map((distance) => distance / fine.length);
    for (const piece of fine) piece.error = error;
    return fine;
  }

  /** Covers more frequencies, from panels that are short enough for exp(iωt). */
  private cover(low: number, high: number): void {
    const turns = (high - low) * this.settings.reach;
    if (turns / 2 > this.settings.budget) throw this.refusal(`about ${Math.ceil(turns)} solves would be needed`);
    const count = this.settings.kind === "midpoint" ? 1 : Math.ceil(turns / (2 * PANEL_NODES));
    for (let k = 0; k < count; k++) {
      const [from, to] = [k, k + 1].map((edge) => low + ((high - low) * edge) / count);
      this.pieces.push(...this.refined(this.piece(from, to, Math.max(PANEL_NODES, Math.ceil(turns / (2 * count))))));
    }
  }

  private refusal(reason: string): InputError {
    return new InputError(`the scheme fourier does not reach the tolerance ${this.settings.tolerance}: ${reason}`, {
      hint: "It needs smooth pulses, and a response that dies away soon after them. Take a larger time.tolerance, contour, or a scheme with steps.",
    });
  }

  /** What lies beyond the cutoff, if the response to the signals stays as strong as it is just below. */
  private truncation(): number[] {
    const { low, high, upperMass } = this.pieces.reduce((a, b) => (b.high > a.high ? b : a));
    const [beyond, below] = [this.band.tail(high), this.band.tail(0.98 * ((low + high) / 2))];
    const recent = this.pieces.filter((piece) => piece.low >= high / 2);
    if (recent.length < 2)
      return upperMass.map((mass) => (beyond && mass * beyond) / Math.max(below - beyond, 1e-3 * beyond));
    const earlier = this.band.tail(Math.min(...recent.map((piece) => piece.low)));
    return this.orders.map(
      (order) =>
        (beyond && total(recent.map(({ mass }) => mass[order])) * beyond) / Math.max(earlier - beyond, 1e-3 * beyond),
    );
  }

  private peaks(): number[] {
    return this.largest((index) => norm(added(this.pieces, index))).map((peak, order) =>
      Math.max(peak, LEAST_PEAK * total(this.pieces.map(({ mass }) => mass[order])), Number.MIN_VALUE),
    );
  }

  run(): FourierRule {
    const { nodes, tolerance, budget, kind } = this.settings;
    const isOpen = this.settings.cutoff === undefined && nodes === undefined && kind === "lobatto";
    let cutoff =
      this.settings.cutoff ?? this.band.cutoff(isOpen && !this.band.isSmooth ? Math.sqrt(tolerance) : tolerance / 10);
    if (nodes === undefined) this.cover(0, cutoff);
    else {
      const given = this.piece(0, cutoff, nodes);
      given.error = this.distance(given, [this.piece(0, cutoff, Math.ceil(1.5 * nodes) + 1)]);
      this.pieces = [given];
    }
    for (;;) {
      const peaks = this.peaks();
      const relative = (errors: readonly number[]): number =>
        Math.max(...errors.map((error, order) => error / peaks[order]));
      const errors = this.pieces.map(({ error }) => relative(error));
      const [quadrature, truncation] = [total(errors), relative(this.truncation())];
      if (nodes !== undefined || (quadrature <= tolerance / 2 && !(isOpen && truncation > tolerance / 2))) {
        const pieces = this.pieces.sort((a, b) => a.low - b.low);
        return {
          rule: pieces.flatMap(({ rule }) => rule),
          vectors: pieces.flatMap(({ vectors }) => vectors),
          cutoff,
          estimate: quadrature + truncation,
        };
      }
      if (this.solves > budget)
        throw this.refusal(
          `after ${this.solves} solves the error is about ${(quadrature + truncation).toExponential(1)}`,
        );
      if ((isOpen && truncation > Math.max(quadrature, tolerance / 2)) || quadrature <= tolerance / 2) {
        this.cover(cutoff, 1.5 * cutoff);
        cutoff *= 1.5;
        continue;
      }
      const worst = Math.max(...errors);
      this.pieces = this.pieces.flatMap((piece, k) => {
        if (errors[k] < worst / 8) return [piece];
        if (piece.high - piece.low < 1e-8 * piece.low)
          throw this.refusal(`the model has an undamped resonance near the frequency ${piece.low.toPrecision(4)}`);
        return this.refined(piece);
      });
    }
  }
}

/**
 * A rule for the frequencies of a band, with `cutoff` and `nodes` as given or else chosen to meet the tolerance. `solve`
 * gives the transform of the solution at the nodes of a rule.
 */
export function fourierRule(solve: (rule: Rule) => Float64Array[], band: Band, settings: FourierSettings): FourierRule {
  return new Refinement(solve, band, settings).run();
}

export const coarseRuleWarning = (estimate: number): string =>
  `The inversion errs by an estimated ${estimate.toExponential(1)}. Raise "cutoff" and "nodes", or leave them out.`;
