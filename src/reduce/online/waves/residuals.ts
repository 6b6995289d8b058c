import type { Algebra } from "../../../linalg/algebra.js";
import { column, type DenseMatrix, denseMatrix } from "../../../linalg/matrix.js";
import { dot } from "../../../linalg/vector.js";
import { ROUNDING } from "../data.js";
import type { WaveCertificate } from "./data.js";
import type { Residuals } from "./energy-bound.js";
import { apply, combine, type StageLayout } from "./operators.js";
import type { WaveRule } from "./rule.js";

/** So many steps share a product. */
const BATCH = 64;

/** Measures the residuals of stages in the dual norm. Each call overwrites the last. */
export class ResidualMeter implements Residuals {
  readonly norms: Float64Array;
  readonly changes: Float64Array;
  readonly floors: Float64Array;
  readonly floorChanges: Float64Array;
  private readonly operator: DenseMatrix;
  private readonly noise: Float64Array;
  /** The part of that which is new at every step: from the product with the operator, and the update of the state. */
  private readonly jitter: Float64Array;
  private readonly batch: Float64Array;

  constructor(
    private readonly certificate: WaveCertificate,
    private readonly layout: StageLayout,
    private readonly rule: WaveRule,
    private readonly algebra: Algebra,
  ) {
    const { height } = certificate.residual;
    this.norms = new Float64Array(rule.times.length - 1);
    this.changes = this.norms.slice();
    this.floors = this.norms.slice();
    this.floorChanges = this.norms.slice();
    this.operator = denseMatrix(height, layout.size);
    this.noise = new Float64Array(layout.size);
    this.jitter = this.noise.slice();
    this.batch = new Float64Array(height * BATCH);
  }

  /** `scale` takes norms in the dual of X to those in the dual of W. */
  prepare(weights: Float64Array, scale: number): void {
    const { layout, noise: sums, operator } = this;
    const { residual, noise } = this.certificate;
    const { width, orders } = residual;
    const scaled = weights.map((weight) => scale * weight);
    combine(residual, layout, scaled, operator);
    for (let k = 0; k < layout.loads * operator.rows; k++) operator.values[k] *= scale;
    sums.fill(0);
    for (let k = 0; k < layout.loads; k++) sums[k] = scale * noise[orders.length * width + k];
    for (const [q, order] of orders.entries())
      for (let j = 0; j < width; j++) sums[layout.place(order, j)] += Math.abs(scaled[q]) * noise[q * width + j];
    const root = Math.sqrt(this.certificate.constants.diagonal?.energy ?? 1);
    for (let j = 0; j < layout.size; j++) {
      const length = Math.sqrt(dot(column(operator, j), column(operator, j)));
      this.jitter[j] = ROUNDING * Math.sqrt(layout.size) * length + sums[j] / root;
    }
  }

  /** What rounding can add to the residual of one stage, whose rates make up its values over a time `span`. */
  private floorOf(stages: Float64Array, start: number, span: number): number {
    const { noise } = this;
    const { known, modes } = this.layout;
    let floor = 0;
    for (let j = 0; j < known; j++) floor += noise[j] * Math.abs(stages[start + j]);
    for (let j = known; j < known + modes; j++) {
      const a = Math.abs(stages[start + j + 2 * modes]);
      const v = Math.abs(stages[start + j + modes]) + span * a;
      const u = Math.abs(stages[start + j]) + span * v;
      floor += noise[j] * u + noise[j + modes] * v + noise[j + 2 * modes] * (span > 0 ? v / span : a);
    }
    return floor;
  }

  /** The operator's own rounding is the same at every step, so it counts with the change of the stage alone. */
  private floorChangeOf(stages: Float64Array, start: number): number {
    const { noise, jitter } = this;
    let change = 0;
    for (let j = 0, at = start; j < noise.length; j++, at++) {
      const before = start > 0 ? stages[at - noise.length] : 0;
      change += noise[j] * Math.abs(stages[at] - before) + 2 * jitter[j] * Math.abs(stages[at]);
    }
    return change;
  }

  private vectorOf(stage: Float64Array): Float64Array {
    const vector = new Float64Array(this.operator.rows);
    apply(this.algebra, this.operator, stage, vector);
    return vector;
  }

  /** A bound on the residual of one stage. */
  ofStage(stage: Float64Array, span: number): number {
    const square = this.vectorOf(stage).reduce((sum, entry) => sum + entry * entry, 0);
    return Math.sqrt(square) + this.floorOf(stage, 0, span);
  }

  /** Newmark's equation holds at the levels, and its energy sees their means. Without `first`, that at t = 0 is zero. */
  ofSteps({ rows, columns, values }: DenseMatrix, first?: Float64Array): void {
    const { operator, batch, norms, changes, floors, rule } = this;
    const height = operator.rows;
    const share = rule.name === "newmark" ? 1 / 2 : 0;
    const lastLevel = first ? this.vectorOf(first) : new Float64Array(height);
    const last = new Float64Array(height);
    let lastFloor = first ? this.floorOf(first, 0, 0) : 0;
    for (let start = 0; start < columns; start += BATCH) {
      const end = Math.min(columns, start + BATCH);
      apply(
        this.algebra,
        operator,
        values.subarray(start * rows, end * rows),
        batch.subarray(0, (end - start) * height),
      );
      for (let n = start, at = 0; n < end; n++) {
        let square = 0;
        let change = 0;
        for (let i = 0; i < height; i++, at++) {
          const entry = (1 - share) * batch[at] + share * lastLevel[i];
          const step = entry - last[i];
          square += entry * entry;
          change += step * step;
          lastLevel[i] = batch[at];
          last[i] = entry;
        }
        const floor = this.floorOf(values, n * rows, rule.step);
        norms[n] = Math.sqrt(square);
        changes[n] = Math.sqrt(change);
        floors[n] = (1 - share) * floor + share * lastFloor;
        this.floorChanges[n] = this.floorChangeOf(values, n * rows) + (n === 0 ? 2 * lastFloor : 0);
        lastFloor = floor;
      }
    }
  }
}
