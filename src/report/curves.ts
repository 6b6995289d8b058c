import type { TimeSeries } from "../io/series.js";
import type { Curve } from "./content.js";
import { spreadIndices } from "./ranges.js";

export const MOST_CHARTS = 24;
/** A list with more entries gets no curve for each. */
export const MOST_ENTRIES = 8;
const STRETCHES = 600;

/** A long curve with only the extremes of each of its stretches, so that no peak is lost, and their widest band. */
export function thinned(curve: Curve): Curve {
  const { x, y, radius } = curve;
  if (x.length <= 2 * STRETCHES) return curve;
  const ends = spreadIndices(x.length, STRETCHES + 1);
  const kept = new Map([[0, radius?.[0] ?? 0]]);
  for (let k = 0; k < STRETCHES; k++) {
    let [low, high, widest] = [ends[k] + 1, ends[k] + 1, 0];
    for (let i = ends[k] + 1; i <= ends[k + 1]; i++) {
      if (y[i] < y[low]) low = i;
      if (y[i] > y[high]) high = i;
      if (radius) widest = Math.max(widest, radius[i]);
    }
    kept.set(Math.min(low, high), widest).set(Math.max(low, high), widest);
  }
  if (!kept.has(x.length - 1)) kept.set(x.length - 1, radius?.at(-1) ?? 0);
  const take = (values: Float64Array): Float64Array => Float64Array.from(kept.keys(), (i) => values[i]);
  return { ...curve, x: take(x), y: take(y), radius: radius && Float64Array.from(kept.values()) };
}

/** An output over time: a curve for each entry, or for some of a long list. */
export function outputCurves({ times, outputs, widths, bounds }: TimeSeries, name: string): Curve[] {
  const isList = Object.hasOwn(widths, name);
  const width = isList ? widths[name] : 1;
  return spreadIndices(width, MOST_ENTRIES).map((entry) => {
    const course = (values: Float64Array): Float64Array => times.map((_, step) => values[step * width + entry]);
    const label = isList ? `${name}[${entry}]` : name;
    return { label, x: times, y: course(outputs[name]), radius: bounds && course(bounds[name]) };
  });
}

export const counting = (length: number, first = 0): Float64Array => Float64Array.from({ length }, (_, k) => first + k);

/** The entries of a list at one time. */
export function profileCurve({ outputs, widths, bounds }: TimeSeries, name: string, step: number): Curve {
  const slice = (values: Float64Array): Float64Array => values.slice(step * widths[name], (step + 1) * widths[name]);
  return { label: name, x: counting(widths[name]), y: slice(outputs[name]), radius: bounds && slice(bounds[name]) };
}
