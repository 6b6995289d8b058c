import type { Algebra } from "../../linalg/algebra.js";
import { denseMatrix } from "../../linalg/matrix.js";
import { InputError } from "../../support/errors.js";
import { type Exponentials, powerAsExponentials } from "./exponentials.js";
import type { Quadrature } from "./quadrature.js";

/** So many cells join the exponentials at once, which makes the work on those a product of matrices. */
const BLOCK = 16;
/** So many of the last cells always keep their own weights, since the kernel is singular. */
const NEAR = 4;
/** 8 GB. */
const MOST_NUMBERS = 2 ** 30;

/** Room for `count` states. */
export function keptStates(count: number, length: number, hint: string): Float64Array {
  if (count * length <= MOST_NUMBERS) return new Float64Array(count * length);
  const size = ((8 * count * length) / 2 ** 30).toFixed(0);
  throw new InputError(`the ${count} past states that this run needs would take ${size} GB`, { hint });
}

/**
 * The past of a fractional integral, Σ weight(n, j) · xⱼ over j < n, for vectors that come one after another. The fast
 * way keeps the last few of them and a state for each exponential of the kernel, whose number grows as log(steps).
 */
export class HistorySum {
  /** All that it knows of the past. */
  readonly memory: readonly Float64Array[];
  private readonly block: number;
  private readonly near: number;
  private readonly exponentials: Exponentials = { rates: [], weights: [] };
  /** The vectors since the cut. */
  private readonly recent: Float64Array;
  /** For each exponential, its convolution with the vectors before the cut, at the cut. */
  private readonly modes: Float64Array;
  /** What those contribute to each step up to the next cut. */
  private readonly far: Float64Array;

  constructor(
    private readonly algebra: Algebra,
    private readonly quadrature: Quadrature,
    private readonly length: number,
    isDirect = false,
  ) {
    const { edges } = quadrature.cells;
    const count = edges.length - 1;
    [this.block, this.near] = isDirect ? [count, 1] : quadrature.order === 1 ? [1, 0] : [BLOCK, NEAR];
    const capacity = this.block + this.near;
    const hasFarPart = count > capacity;
    if (hasFarPart) {
      let shortest = Number.POSITIVE_INFINITY;
      for (let n = capacity; n < count; n += this.block) shortest = Math.min(shortest, edges[n] - edges[n - this.near]);
      this.exponentials = powerAsExponentials(quadrature.order, shortest, edges[count] - edges[0]);
    }
    const hint = isDirect ? "Leave out time.sum: direct." : "Take fewer unknowns.";
    this.recent = keptStates(Math.min(capacity, count), length, hint);
    this.modes = keptStates(this.exponentials.rates.length, length, hint);
    this.far = new Float64Array(hasFarPart ? this.block * length : 0);
    this.memory = [this.recent, this.modes, this.far];
  }

  /** The first cell whose vector is still at hand in step n. */
  private cutAt(n: number): number {
    return Math.max(0, Math.floor((n - this.near) / this.block)) * this.block;
  }

  /** Writes the sum for step n, once the vectors of all cells before it are in. */
  past(n: number, target: Float64Array): void {
    const { length, quadrature } = this;
    const cut = this.cutAt(n);
    const place = (n - cut - this.near) * length;
    if (cut === 0) target.fill(0);
    else target.set(this.far.subarray(place, place + length));
    if (n === cut || length === 0) return;
    const weights = new Float64Array(n - cut);
    for (let j = cut; j < n; j++) weights[j - cut] = quadrature.weight(n, j);
    this.algebra.multiply(
      denseMatrix(length, n - cut, this.recent.subarray(0, (n - cut) * length)),
      weights,
      target,
      1,
      1,
    );
  }

  /** Takes the vector of cell n. */
  push(n: number, vector: Float64Array): void {
    const cut = this.cutAt(n);
    this.recent.set(vector, (n - cut) * this.length);
    const isLast = n + 2 === this.quadrature.cells.edges.length;
    if (isLast || this.cutAt(n + 1) === cut || this.length === 0) return;
    this.absorb(cut);
    this.foresee(cut + this.block);
  }

  /** Moves the cut on by a block. */
  private absorb(cut: number): void {
    const { block, length, modes, recent, quadrature } = this;
    const { edges } = quadrature.cells;
    const { rates } = this.exponentials;
    const shares = new Float64Array(block * rates.length);
    for (const [i, rate] of rates.entries()) {
      const decayFrom = (edge: number): number => Math.exp(-rate * (edges[cut + block] - edges[edge]));
      for (let k = 0; k < block; k++)
        shares[k + i * block] = flushed(quadrature.entry(rate, cut + k) * decayFrom(cut + k + 1));
      const decay = flushed(decayFrom(cut));
      for (let entry = i * length, end = entry + length; entry < end; entry++) modes[entry] *= decay;
    }
    this.algebra.multiply(denseMatrix(length, block, recent.subarray(0, block * length)), shares, modes, 1, 1);
    recent.copyWithin(0, block * length);
  }

  private foresee(cut: number): void {
    const { length, quadrature } = this;
    const { edges } = quadrature.cells;
    const { rates, weights } = this.exponentials;
    const first = cut + this.near;
    const count = Math.min(this.block, edges.length - 1 - first);
    const readings = new Float64Array(rates.length * count);
    for (let k = 0; k < count; k++) {
      const lag = edges[first + k] - edges[cut];
      for (const [i, rate] of rates.entries())
        readings[i + k * rates.length] = flushed(
          weights[i] * Math.exp(-rate * lag) * quadrature.reading(rate, first + k),
        );
    }
    this.algebra.multiply(
      denseMatrix(length, rates.length, this.modes),
      readings,
      this.far.subarray(0, count * length),
    );
  }
}

/** Products that underflow are slow on most processors. */
function flushed(factor: number): number {
  return Math.abs(factor) < 1e-140 ? 0 : factor;
}
