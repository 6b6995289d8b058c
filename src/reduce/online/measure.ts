import type { Bindings } from "../../expression/compile.js";
import { type Expression, TIME } from "../../expression/tree.js";
import type { Algebra } from "../../linalg/algebra.js";
import type { DenseMatrix } from "../../linalg/matrix.js";
import type { Formula } from "../../model/outputs.js";
import { differentiateSeries, joinSeries, rateWeights, type Series } from "../../model/recorder.js";
import type { Certifier } from "./certifier.js";
import { MARGIN, type ReducedMeasurement, ROUNDING } from "./data.js";
import { Extremes } from "./extremes.js";
import { enclose, exactly, type Intervals } from "./intervals.js";

/** Built at the first query, and kept for as long as the rows are. */
const searches = new WeakMap<DenseMatrix, Extremes>();

/** A measurement at each time. */
export function measure(
  { kind, order, rows }: ReducedMeasurement,
  states: DenseMatrix,
  times: Float64Array,
  algebra: Algebra,
): Series {
  const [height, count] = [rows.rows, states.columns];
  if (kind === "max" || kind === "min") {
    const search = searches.get(rows) ?? new Extremes(rows, states);
    searches.set(rows, search);
    return { width: 1, values: search.of(states, kind === "max" ? 1 : -1, algebra) };
  }
  const series = { width: height, values: new Float64Array(height * count) };
  algebra.multiply(rows, states.values, series.values);
  if (kind === "linear") return order > 0 ? differentiateSeries(times, series, order) : series;
  const squares = new Float64Array(count);
  for (let n = 0, k = 0; n < count; n++) for (let i = 0; i < height; i++, k++) squares[n] += series.values[k] ** 2;
  return { width: 1, values: squares.map(Math.sqrt) };
}

/** How far the full model's measurement can lie from the certifying model's. */
export function measurementRadius(
  { kind, order, sensitivity }: ReducedMeasurement,
  values: Float64Array,
  { l2, energy, sizes }: Pick<Certifier, "l2" | "energy" | "sizes">,
  times: Float64Array,
): Float64Array {
  const { columns: width, values: factors } = sensitivity;
  const radii = new Float64Array(width * times.length);
  for (let n = 0; n < times.length; n++) {
    for (let i = 0; i < width; i++) {
      const change = factors[3 * i] > 0 ? Math.min(factors[3 * i] * l2[n], factors[3 * i + 1] * energy[n]) : 0;
      const size = factors[3 * i + 2] * sizes[n];
      // A norm is rounded as a square, which matters more the smaller it is.
      const loss = kind === "norm" && size > 0 ? Math.min(size / values[n], ROUNDING ** -0.5) : 1;
      radii[n * width + i] = MARGIN * change + ROUNDING * size * loss;
    }
  }
  if (order === 0) return radii;
  const rates = new Float64Array(radii.length);
  for (let n = 0; n < times.length; n++) {
    const { start, weights } = rateWeights(times, n, order);
    for (const [k, weight] of weights.entries()) {
      if (weight === 0) continue;
      for (let i = 0; i < width; i++) rates[n * width + i] += Math.abs(weight) * radii[(start + k) * width + i];
    }
  }
  return rates;
}

/** Values that lie within `radii` of the true ones. */
export interface Enclosure extends Series {
  readonly radii: Float64Array;
}

/** The low and the high end of a part of a formula, at each time. */
function partRange(
  part: Expression,
  measured: ReadonlyMap<string, Enclosure>,
  times: Float64Array,
  parameters: Bindings,
): [Series, Series] {
  let width = 1;
  for (const name of part.symbols) width = Math.max(width, measured.get(name)?.width ?? 1);
  const count = width * times.length;
  const { low, high } = enclose(part, count, (name): Intervals => {
    const series = name === TIME ? { width: 1, values: times, radii: undefined } : measured.get(name);
    if (!series) return exactly(parameters[name], count);
    const { values, radii } = series;
    const ends = { low: new Float64Array(count), high: new Float64Array(count) };
    for (let k = 0; k < count; k++) {
      const at = series.width === width ? k : Math.floor(k / width);
      const radius = radii ? radii[at] : 0;
      ends.low[k] = values[at] - radius;
      ends.high[k] = values[at] + radius;
    }
    return ends;
  });
  return [
    { width, values: low },
    { width, values: high },
  ];
}

/** How far the full model's outputs can lie from `outputs`, given enclosures of its measurements. */
export function outputBounds(
  formulas: readonly Formula[],
  times: Float64Array,
  outputs: Record<string, Float64Array>,
  measured: ReadonlyMap<string, Enclosure>,
  parameters: Bindings,
): Record<string, Float64Array> {
  const bounds: Record<string, Float64Array> = {};
  for (const { name, parts } of formulas) {
    const ranges = parts.map((part) => partRange(part, measured, times, parameters));
    const join = (end: number): Float64Array =>
      joinSeries(
        ranges.map((range) => range[end]),
        times.length,
      ).values;
    const [low, high, values] = [join(0), join(1), outputs[name]];
    for (let k = 0; k < high.length; k++) {
      const bound = Math.max(high[k] - values[k], values[k] - low[k]) + ROUNDING * Math.abs(values[k]);
      high[k] = Number.isNaN(bound) ? Number.POSITIVE_INFINITY : bound;
    }
    bounds[name] = high;
  }
  return bounds;
}
