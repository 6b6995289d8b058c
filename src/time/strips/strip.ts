// The triangular strip matrices of Podlubny et al. (2009). Those of one triangle commute, and add, multiply and invert
// as their power series do. Nodes are numbered in ascending order here, so a left derivative is a lower strip.
import { type DenseMatrix, denseMatrix } from "../../linalg/matrix.js";
import { InputError, SingularMatrixError } from "../../support/errors.js";

/** A triangular Toeplitz matrix. */
export interface StripMatrix {
  readonly kind: "strip";
  readonly triangle: "lower" | "upper";
  /** The main diagonal's entry, then those of the others in turn. Its length is the size of the matrix. */
  readonly series: Float64Array;
}

const MOST_ENTRIES = 2 ** 26;

export function checkCount(name: string, value: number, least: number, most = MOST_ENTRIES): void {
  if (Number.isInteger(value) && value >= least && value <= most) return;
  throw new InputError(`${name} must be a whole number from ${least} to ${most}, but is ${value}`);
}

export function checkStep(step: number): void {
  if (!(step > 0 && Number.isFinite(step)))
    throw new InputError(`the step must be positive and finite, but is ${step}`);
}

export function checkStrip(strip: StripMatrix): void {
  if (strip?.kind === "strip") return;
  throw new InputError("expected a strip matrix", { hint: "Make one with stripMatrix or grunwaldStrip." });
}

function checkAlike(strips: readonly StripMatrix[]): void {
  strips.forEach(checkStrip);
  const [{ triangle, series }] = strips;
  const misfit = strips.find((other) => other.triangle !== triangle || other.series.length !== series.length);
  if (!misfit) return;
  throw new InputError(
    `the ${triangle} strip of size ${series.length} and the ${misfit.triangle} one of size ${misfit.series.length} give no strip matrix`,
  );
}

export function stripMatrix(series: ArrayLike<number>, triangle: StripMatrix["triangle"] = "lower"): StripMatrix {
  checkCount("the length of the series", series?.length, 1);
  if (triangle !== "lower" && triangle !== "upper")
    throw new InputError(`the triangle must be "lower" or "upper", but is ${JSON.stringify(triangle)}`);
  const values = Float64Array.from(series);
  const fault = values.findIndex((value) => !Number.isFinite(value));
  if (fault >= 0) throw new InputError(`entry ${fault} of the strip's series is ${values[fault]}`);
  return { kind: "strip", triangle, series: values };
}

/** The left derivative of any real order, with the series ((1 − z) / step)^order. A negative order integrates. */
export function grunwaldStrip(order: number, size: number, step: number): StripMatrix {
  if (!Number.isFinite(order)) throw new InputError(`the order must be a finite number, but is ${order}`);
  checkCount("the size", size, 1);
  checkStep(step);
  const series = new Float64Array(size).fill(step ** -order, 0, 1);
  for (let k = 1; k < size; k++) series[k] = series[k - 1] * (1 - (order + 1) / k);
  return stripMatrix(series);
}

/** Turns a left derivative into the right one, and back. */
export function stripTranspose(strip: StripMatrix): StripMatrix {
  checkStrip(strip);
  return stripMatrix(strip.series, strip.triangle === "lower" ? "upper" : "lower");
}

export function stripSum(parts: readonly { readonly weight: number; readonly strip: StripMatrix }[]): StripMatrix {
  if (!Array.isArray(parts) || parts.length === 0)
    throw new InputError("a sum needs a list of one or more { weight, strip }");
  checkAlike(parts.map((part) => part?.strip));
  const { series, triangle }: StripMatrix = parts[0].strip;
  return stripMatrix(
    series.map((_, k) => parts.reduce((sum, { weight, strip }) => sum + weight * strip.series[k], 0)),
    triangle,
  );
}

/** Σⱼ a[j] · b[k − j], from j = first. */
function convolvedAt(a: Float64Array, b: Float64Array, k: number, first = 0): number {
  let sum = 0;
  for (let j = first; j <= k; j++) sum += a[j] * b[k - j];
  return sum;
}

export function stripProduct(a: StripMatrix, b: StripMatrix): StripMatrix {
  checkAlike([a, b]);
  return stripMatrix(
    a.series.map((_, k) => convolvedAt(a.series, b.series, k)),
    a.triangle,
  );
}

export function stripInverse(strip: StripMatrix): StripMatrix {
  checkStrip(strip);
  const { series, triangle } = strip;
  if (series[0] === 0) throw new SingularMatrixError("a strip matrix with a zero diagonal has no inverse");
  const inverse = new Float64Array(series.length);
  for (let k = 0; k < series.length; k++)
    inverse[k] = (Number(k === 0) - convolvedAt(series, inverse, k, 1)) / series[0];
  return stripMatrix(inverse, triangle);
}

/** Multiplies the series by z^steps, which delays a lower strip by that many steps. */
export function stripShift(strip: StripMatrix, steps: number): StripMatrix {
  checkStrip(strip);
  checkCount("the number of steps", steps, 0);
  return stripMatrix(
    strip.series.map((_, k, series) => (k < steps ? 0 : series[k - steps])),
    strip.triangle,
  );
}

/** The matrix times a vector. */
export function applyStrip(strip: StripMatrix, vector: ArrayLike<number>): Float64Array {
  checkStrip(strip);
  const { series, triangle } = strip;
  if (vector?.length !== series.length)
    throw new InputError(`a strip matrix of size ${series.length} cannot take ${vector?.length} numbers`);
  const oriented = (values: Float64Array): Float64Array => (triangle === "lower" ? values : values.reverse());
  const given = oriented(Float64Array.from(vector));
  return oriented(series.map((_, k) => convolvedAt(series, given, k)));
}

/** The Toeplitz matrix whose entry (i, j) is `diagonalAt(i − j)`. */
export function toeplitzMatrix(size: number, diagonalAt: (offset: number) => number): DenseMatrix {
  checkCount("the size of a matrix that is written out", size, 1, Math.sqrt(MOST_ENTRIES));
  return denseMatrix(
    size,
    size,
    new Float64Array(size * size).map((_, k) => diagonalAt((k % size) - Math.floor(k / size))),
  );
}

export function stripToDense(strip: StripMatrix): DenseMatrix {
  checkStrip(strip);
  return toeplitzMatrix(
    strip.series.length,
    (offset) => strip.series[strip.triangle === "lower" ? offset : -offset] ?? 0,
  );
}
