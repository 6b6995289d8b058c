import { ROUNDING } from "../online/data.js";
import type { Metric } from "./metric.js";
import type { LinearScheme, Lyapunov } from "./tableau.js";

/** The square of a smaller number underflows, as it does in the foot of a Gaussian pulse. */
const TINY = 1e-150;

/** The account of a run's error: what has been spent of the tolerance, and what may be. */
export class Guard {
  /** At least √H of the error, in the norm of the tolerance. */
  private error = 0;
  /** At most the largest norm of the full solution so far. */
  private peak = 0;
  /** What a defect of norm 1 adds to the error, and what such a change of each level does. */
  readonly perDefect: number;
  readonly perLevel: readonly number[];
  private readonly growth: number;

  constructor(
    scheme: LinearScheme,
    private readonly metric: Metric,
    private readonly tolerance: number,
    private readonly steps: number,
  ) {
    const lyapunov = scheme.lyapunov(metric.shift);
    const { gains } = scheme.tableau;
    this.growth = lyapunov.growth;
    this.perDefect = this.weigh(lyapunov, gains);
    this.perLevel = gains.map((_, level) =>
      this.weigh(
        lyapunov,
        gains.map((_, l) => Number(l === level)),
      ),
    );
  }

  /** The most that the levels `multiples × z` can add to the error, for a z of norm 1. */
  private weigh({ squares, reach }: Lyapunov, multiples: readonly number[]): number {
    const { shares, scale } = this.metric;
    const totals = shares.map(() => 0);
    for (const { order, weights } of squares) {
      totals[order] += weights.reduce((sum, weight, l) => sum + weight * multiples[l], 0) ** 2;
    }
    return reach * scale * Math.sqrt(Math.max(...totals.map((total, order) => total && total / shares[order])));
  }

  get spent(): number {
    return this.error;
  }

  /** Relative, as the tolerance is. */
  get bound(): number {
    return this.error && this.error / this.peak;
  }

  /** The error at times[n] that would grow into the tolerance by the end. */
  private limit(n: number): number {
    return (1 - ROUNDING) * this.tolerance * this.peak * this.growth ** (n - this.steps);
  }

  /** The part of the limit that may be spent by times[n]. */
  allowance(n: number): number {
    return (this.limit(n) * n) / this.steps;
  }

  /** What rounding adds in one step: in its solve, and in its levels of these norms. */
  floor(solve: number, sizes: readonly number[]): number {
    return sizes.reduce((sum, size, level) => sum + ROUNDING * size * this.perLevel[level], this.perDefect * solve);
  }

  /** Whether the step to times[n] may leave out this much. A defect below the floor is not worth a mode. */
  admits(n: number, loss: number, floor: number): boolean {
    if (loss < TINY) return true;
    return this.growth * this.error + loss + floor <= (loss <= floor ? this.limit(n) : this.allowance(n));
  }

  spend(loss: number): void {
    this.error += loss;
  }

  step(loss: number): void {
    this.error = this.growth * this.error + loss;
  }

  /** Takes note of a computed state with at least this norm. */
  observe(norm: number): void {
    if (!Number.isFinite(norm)) return;
    const peak = Math.max(this.peak, norm - this.error);
    // Without a proof of stability, errors are taken to grow as the solution does.
    if (this.metric.doubt && this.peak > 0) this.error *= peak / this.peak;
    this.peak = peak;
  }

  /** For a run that has not left the full model after all. */
  reset(): void {
    this.error = 0;
  }

  isOverdrawn(n: number): boolean {
    return !(this.error <= this.limit(n) + n * TINY);
  }

  /**
   * Leaves the steps from times[n] on to the full model. They count as exact, and their rounding is allowed for as far
   * as the tolerance has room.
   */
  close(n: number, floor: number): void {
    const left = this.steps - n;
    this.error = Math.min((this.error + left * floor) * this.growth ** left, this.limit(this.steps));
  }
}
