export const MOST_STEPS = 50_000_000;
/** Below this, step control would measure rounding. */
export const SMALLEST_TOLERANCE = 1e-12;

export function evenTimes(end: number, steps: number): Float64Array {
  return Float64Array.from({ length: steps + 1 }, (_, n) => (n === steps ? end : (end * n) / steps));
}

/** Whether two steps that end by `time` differ by no more than the rounding of the times. */
export function isSameStep(a: number, b: number, time: number): boolean {
  return Math.abs(a - b) <= 8 * Number.EPSILON * time;
}

/** The length of the step from times[n]. Steps that equal the first one up to rounding get exactly its length. */
export function stepLength(times: Float64Array, n: number): number {
  const [first, step] = [times[1] - times[0], times[n + 1] - times[n]];
  return isSameStep(first, step, times[n + 1]) ? first : step;
}

export function longestStep(times: Float64Array): number {
  let step = 0;
  for (let n = 1; n < times.length; n++) step = Math.max(step, times[n] - times[n - 1]);
  return step;
}

export function isEven(times: Float64Array): boolean {
  for (let n = 1; n + 1 < times.length; n++) if (stepLength(times, n) !== stepLength(times, 0)) return false;
  return true;
}
