import { isRational, type Patch } from "./patch.js";
import { gather, type Stations, TensorBasis } from "./tensor.js";

/** For each row and column of a small matrix, its entry at many points. */
export type MatrixField = readonly (readonly Float64Array[])[];

/** The first derivatives of a map, at many points. */
export interface Metric {
  readonly determinant: Float64Array;
  /** Row a holds the gradient of parameter a. */
  readonly inverse: MatrixField;
}

function cofactor(matrix: MatrixField, i: number, j: number): Float64Array {
  const result = new Float64Array(matrix[0][0].length);
  if (matrix.length === 1) return result.fill(1);
  if (matrix.length === 2) {
    const [entry, sign] = [matrix[1 - i][1 - j], i === j ? 1 : -1];
    for (let q = 0; q < result.length; q++) result[q] = sign * entry[q];
    return result;
  }
  const [[a, b], [c, d]] = [1, 2].map((r) => [1, 2].map((s) => matrix[(i + r) % 3][(j + s) % 3]));
  for (let q = 0; q < result.length; q++) result[q] = a[q] * d[q] - b[q] * c[q];
  return result;
}

function metricOf(jacobian: MatrixField): Metric {
  const inverse = jacobian.map((_, a) => jacobian.map((_, k) => cofactor(jacobian, k, a)));
  const determinant = new Float64Array(jacobian[0][0].length);
  jacobian[0].forEach((entry, a) => {
    const minor = inverse[a][0];
    for (let q = 0; q < entry.length; q++) determinant[q] += entry[q] * minor[q];
  });
  for (const entry of inverse.flat()) for (let q = 0; q < entry.length; q++) entry[q] /= determinant[q];
  return { determinant, inverse };
}

/** A patch's map at a grid of stations. */
export class SampledMap {
  /** An array for each coordinate. */
  readonly points: readonly Float64Array[];
  /** The denominator of the map. */
  readonly weight: Float64Array;
  readonly isRational: boolean;
  private readonly basis: TensorBasis;
  private known?: Metric;

  constructor(
    private readonly patch: Patch,
    stations: readonly Stations[],
  ) {
    this.basis = new TensorBasis(patch.bases, stations);
    this.isRational = isRational(patch);
    const weight = this.denominator();
    if (!this.isRational) weight.fill(patch.weights[0]);
    this.weight = weight;
    this.points = patch.net.map((_, k) => {
      const values = this.numerator(k);
      for (let q = 0; q < values.length; q++) values[q] /= weight[q];
      return values;
    });
  }

  /** The numerator of coordinate k, differentiated along each of the given axes. */
  numerator(k: number, ...axes: number[]): Float64Array {
    return this.spline(this.patch.net[k], axes);
  }

  denominator(...axes: number[]): Float64Array {
    return this.spline(this.patch.weights, axes);
  }

  point(q: number): number[] {
    return this.points.map((coordinate) => coordinate[q]);
  }

  get metric(): Metric {
    this.known ??= metricOf(this.jacobian());
    return this.known;
  }

  private jacobian(): MatrixField {
    const { weight, points } = this;
    const slopes = points.map((_, a) => (this.isRational ? this.denominator(a) : new Float64Array(weight.length)));
    return points.map((x, k) =>
      slopes.map((slope, a) => {
        const entry = this.numerator(k, a);
        for (let q = 0; q < entry.length; q++) entry[q] = (entry[q] - x[q] * slope[q]) / weight[q];
        return entry;
      }),
    );
  }

  private spline(coefficients: Float64Array, axes: readonly number[]): Float64Array {
    const orders = this.patch.bases.map((_, axis) => axes.filter((other) => other === axis).length);
    return this.basis.evaluate(gather(coefficients, this.basis.functions), orders);
  }
}
