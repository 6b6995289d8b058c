import { vectorProduct } from "../../linalg/dense/products.js";
import { column, type Matrix } from "../../linalg/matrix.js";
import { dot } from "../../linalg/vector.js";
import type { Measurement } from "../../model/outputs.js";
import type { Projection } from "../../model/recorder.js";
import { times } from "../../space/mixed/products.js";
import { addScaled, type System } from "../../time/system.js";
import type { Basis } from "./basis.js";
import type { NormPart } from "./metric.js";

/** Beyond this many rows, a measurement reads the expanded state. */
const MOST_ROWS = 256;
/** What is added to the diagonal of a projected product, which may be singular. It can only lower a norm. */
const LIFT = 1e-10;

/** A state as the amplitudes of the prescribed shapes, and its coordinates in the basis. */
export interface ReducedState {
  readonly boundary: Float64Array;
  readonly coordinates: Float64Array;
}

/** Writes A x, for a symmetric A that is given by the rows of its lower triangle. */
function symmetricProduct(rows: readonly Float64Array[], x: Float64Array, target: Float64Array): void {
  for (let i = 0; i < rows.length; i++) {
    const row = rows[i];
    let sum = row[i] * x[i];
    for (let j = 0; j < i; j++) {
      sum += row[j] * x[j];
      target[j] += row[j] * x[i];
    }
    target[i] = sum;
  }
}

/** Overwrites x with R⁻¹ x, for the rows of a lower triangular R. */
function substitute(rows: readonly Float64Array[], x: Float64Array): void {
  for (let i = 0; i < rows.length; i++) {
    const row = rows[i];
    let rest = x[i];
    for (let j = 0; j < i; j++) rest -= row[j] * x[j];
    x[i] = rest / row[i];
  }
}

/**
 * A lower bound of a state's squared norm: that of its projection on the modes, which needs only the free rows of the
 * product.
 */
export class ProjectedNorm {
  private readonly gram: Float64Array[] = [];
  private readonly factor: Float64Array[] = [];
  private readonly coupled: Float64Array[] = [];
  private readonly moments: Float64Array;

  /** `isUnit` tells that the product is the basis's own. */
  constructor(
    private readonly basis: Basis,
    readonly part: NormPart,
    private readonly isUnit: boolean,
  ) {
    this.moments = new Float64Array(basis.capacity);
  }

  private grow(): void {
    const { basis, part } = this;
    const k = this.coupled.length;
    const mode = basis.member(k);
    this.coupled.push(Float64Array.from(part.coupled, (vector) => dot(vector, mode)));
    if (this.isUnit) return;
    const row = vectorProduct(basis.members(0, k + 1), times(part.matrix, mode), { left: "transpose" });
    const next = row.slice();
    substitute(this.factor, next);
    const pivot = (1 + LIFT) * row[k] - dot(next.subarray(0, k), next);
    // A mode on which the product vanishes is left out of the projection.
    next[k] = pivot > Math.max(0, (LIFT / 2) * row[k]) ? Math.sqrt(pivot) : Number.POSITIVE_INFINITY;
    this.gram.push(row);
    this.factor.push(next);
  }

  square({ boundary, coordinates }: ReducedState): number {
    const { modes } = this.basis;
    while (this.coupled.length < modes) this.grow();
    const moments = this.moments.subarray(0, modes);
    if (this.isUnit) moments.set(coordinates.subarray(0, modes));
    else symmetricProduct(this.gram, coordinates, moments);
    if (boundary.length === 0) return Math.max(0, dot(moments, coordinates));
    for (let k = 0; k < modes; k++) moments[k] += dot(boundary, this.coupled[k]);
    substitute(this.factor, moments);
    return dot(moments, moments);
  }
}

/** Reads states through the basis: by projected measurements where that is cheap, and else by expanding them. */
export class Readout {
  /** For each matrix, what it gives on the prescribed shapes and then on the modes. */
  private readonly projections = new Map<Matrix, Float64Array[]>();
  private readonly weights: Float64Array;
  private readonly image: Float64Array;
  private readonly state: Float64Array;
  private readonly expanded: Float64Array[];

  constructor(
    private readonly system: System,
    private readonly basis: Basis,
    private readonly rates: number,
  ) {
    this.expanded = Array.from({ length: rates + 1 }, () => system.newState());
    this.weights = new Float64Array(system.model.prescribed.shapes.columns + basis.capacity);
    this.image = this.weights.slice();
    this.state = system.newState();
  }

  /** For a state and its time derivatives. It is valid until they change. */
  of(levels: readonly ReducedState[]): Projection {
    const vectors: Float64Array[] = [];
    return {
      rates: this.rates,
      measure: (measurement, order) => this.measure(measurement, levels[order]),
      expand: (order) => {
        vectors[order] ??= this.expand(levels[order], this.expanded[order]);
        return vectors[order];
      },
    };
  }

  private expand({ boundary, coordinates }: ReducedState, target: Float64Array): Float64Array {
    this.basis.expand(coordinates, target);
    const prescribed = target.subarray(this.system.size).fill(0);
    for (const [k, amplitude] of boundary.entries())
      addScaled(prescribed, amplitude, column(this.system.model.prescribed.shapes, k));
    return target;
  }

  private project(matrix: Matrix, isGram: boolean): Float64Array[] {
    const { basis, state } = this;
    const { size, model } = this.system;
    const { shapes } = model.prescribed;
    const known = this.projections.get(matrix) ?? [];
    this.projections.set(matrix, known);
    for (let k = known.length; k < shapes.columns + basis.modes; k++) {
      const mode = k - shapes.columns;
      state.fill(0).set(mode < 0 ? column(shapes, k) : basis.member(mode), mode < 0 ? size : 0);
      const image = times(matrix, state);
      if (!isGram) known.push(image);
      else {
        const row = new Float64Array(k + 1);
        for (let q = 0; q < shapes.columns && q <= k; q++) row[q] = dot(column(shapes, q), image.subarray(size));
        const into = row.subarray(shapes.columns);
        if (mode >= 0) vectorProduct(basis.members(0, mode + 1), image.subarray(0, size), { left: "transpose", into });
        known.push(row);
      }
    }
    return known;
  }

  private measure(measurement: Measurement, { boundary, coordinates }: ReducedState): ArrayLike<number> | undefined {
    if (measurement.kind === "general") return undefined;
    const { weights } = this;
    weights.set(boundary);
    weights.set(coordinates, boundary.length);
    if ("gram" in measurement) {
      const rows = this.project(measurement.gram, true);
      symmetricProduct(rows, weights, this.image);
      const square = dot(this.image.subarray(0, rows.length), weights);
      return [measurement.kind === "norm" ? Math.sqrt(Math.max(0, square)) : square];
    }
    if (measurement.rows.rows > MOST_ROWS) return undefined;
    const values = new Float64Array(measurement.rows.rows);
    for (const [k, image] of this.project(measurement.rows, false).entries()) addScaled(values, weights[k], image);
    if (measurement.kind === "linear") return values;
    return [measurement.kind === "max" ? Math.max(...values) : Math.min(...values)];
  }
}
