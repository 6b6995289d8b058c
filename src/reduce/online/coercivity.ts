import type { Ranges, Stability } from "./data.js";

/** Σ wᵢ Aᵢ = t X + Σ (wᵢ − t · reference[i]) Aᵢ, and the ranges bound the second sum. Any t will do. */
function boundWith({ reference, lower, upper }: Ranges, weights: readonly number[], t: number, own = -1): number {
  let sum = t;
  for (let i = 0; i < weights.length; i++) {
    const rest = weights[i] - t * reference[i];
    if (i !== own) sum += rest * (rest > 0 ? lower[i] : upper[i]);
  }
  return sum;
}

/** A number c with Σ weights[i] · Aᵢ ≥ c X. The best t is one that makes a summand vanish. */
export function lowerBound(ranges: Ranges, weights: readonly number[]): number {
  let best = boundWith(ranges, weights, 0);
  for (let i = 0; i < weights.length; i++) {
    if (ranges.reference[i] !== 0)
      best = Math.max(best, boundWith(ranges, weights, weights[i] / ranges.reference[i], i));
  }
  return best;
}

export function upperBound(ranges: Ranges, weights: readonly number[]): number {
  return -lowerBound(
    ranges,
    weights.map((weight) => -weight),
  );
}

/** The weights of the terms of one order, as `Ranges` lists them, with 0 for its last matrix. */
export function weightsOfOrder(orders: Int32Array, weights: Float64Array, order: number, sign: number): number[] {
  const chosen: number[] = [];
  for (let q = 0; q < orders.length; q++) if (orders[q] === order) chosen.push(sign * weights[q]);
  chosen.push(0);
  return chosen;
}

/** What is known of the mass M and the stiffness K for one set of weights. */
export class Coercivity {
  readonly massWeights: number[];
  /** least · N ≤ M ≤ most · N. */
  readonly least: number;
  readonly most: number;
  private readonly weights: number[];
  private readonly ranges: Ranges;

  constructor({ orientation, mass, stiffness }: Stability, orders: Int32Array, weights: Float64Array) {
    this.massWeights = weightsOfOrder(orders, weights, 1, orientation);
    this.least = lowerBound(mass, this.massWeights);
    this.most = upperBound(mass, this.massWeights);
    this.weights = weightsOfOrder(orders, weights, 0, orientation);
    this.ranges = stiffness;
  }

  /** A number α with K + shift · M ≥ α X. */
  alpha(shift: number): number {
    this.weights[this.weights.length - 1] = shift * (shift > 0 ? this.least : this.most);
    return lowerBound(this.ranges, this.weights);
  }

  /** About the shift at which α becomes positive: minus the slowest rate of decay. It only guides the choice of shifts. */
  criticalShift(): number {
    const { ranges, weights } = this;
    const last = weights.length - 1;
    let least = Number.POSITIVE_INFINITY;
    for (let i = 0; i < last; i++) {
      const t = weights[i] / ranges.reference[i];
      const room = Number.isFinite(t) ? boundWith(ranges, weights, t, last) : 0;
      if (room > 0) least = Math.min(least, t * ranges.reference[last] - room / ranges.upper[last]);
    }
    const shift = least / (least > 0 ? this.least : this.most);
    return Number.isFinite(shift) ? shift : 0;
  }

  /** The size of K beside X, which stands in for α in an estimate. */
  typical(): number {
    const ratios = this.weights.slice(0, -1).map((weight, i) => weight / this.ranges.reference[i]);
    const least = Math.min(...ratios.filter((ratio) => ratio > 0));
    return Number.isFinite(least) ? least : 1;
  }
}
