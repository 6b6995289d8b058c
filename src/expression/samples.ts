import { InputError } from "../support/errors.js";

export const EXTENSIONS = ["hold", "zero"] as const;

/** A piecewise linear function of time. */
export interface Samples {
  readonly name: string;
  readonly times: readonly number[];
  readonly values: readonly number[];
  /** What it is before the first time and after the last: the value there, or zero. */
  readonly outside: (typeof EXTENSIONS)[number];
}

export function checkSamples({ times, values }: Samples): void {
  if (times.length < 2 || values.length !== times.length)
    throw new InputError("a signal needs a value at each of two times or more");
  if (!times.every((time, k) => Number.isFinite(time) && Number.isFinite(values[k]) && !(time <= times[k - 1])))
    throw new InputError("a signal needs finite values at ascending times");
}

/** A step's time that is this near to a sample's is meant to be the same. */
export function timeRounding({ times }: Samples): number {
  return 16 * Number.EPSILON * Math.max(Math.abs(times[0]), Math.abs(times[times.length - 1]));
}

/** The value, or the slope. Where two pieces meet, the slope is the mean of theirs. */
export function sampleAt(samples: Samples, isSlope: boolean, time: number): number {
  const { times, values, outside } = samples;
  const [last, rounding] = [times.length - 1, timeRounding(samples)];
  if (time < times[0] - rounding || time > times[last] + rounding)
    return isSlope || outside === "zero" ? 0 : values[time < times[0] ? 0 : last];
  let piece = 0;
  for (let end = last; end - piece > 1; ) {
    const middle = (piece + end) >> 1;
    if (times[middle] <= time + rounding) piece = middle;
    else end = middle;
  }
  const slopeOf = (k: number): number => (values[k + 1] - values[k]) / (times[k + 1] - times[k]);
  if (!isSlope) return values[piece] + slopeOf(piece) * (time - times[piece]);
  return piece > 0 && time <= times[piece] + rounding ? (slopeOf(piece - 1) + slopeOf(piece)) / 2 : slopeOf(piece);
}
