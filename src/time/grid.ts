import type { Cells } from "../model/kernel/quadrature.js";
import { InputError } from "../support/errors.js";

export const MOST_STEPS = 50_000_000;
/** Below this, step control would measure rounding. */
export const SMALLEST_TOLERANCE = 1e-12;

export function evenTimes(end: number, steps: number): Float64Array {
  return Float64Array.from({ length: steps + 1 }, (_, n) => (n === steps ? end : (end * n) / steps));
}

/** The shortest step, as a share of the run, whose square is still far from underflow. */
const SHORTEST_SHARE = 1e-100;

/** Even steps in s from 0 to 1, mapped by `grading`. A grading that is a constant r stands for s^r. */
export function gradedTimes(end: number, steps: number, grading: (s: number) => number): Float64Array {
  const exponent = grading(0) === grading(1) && grading(0) === grading(0.5) ? grading(0) : undefined;
  const shares = evenTimes(1, steps).map((s) => (exponent === undefined ? grading(s) : s ** exponent));
  const hint = "Give a positive number r for s^r, or a map such as s^2 that rises from 0 to 1.";
  if (!(Math.abs(shares[0]) + Math.abs(shares[steps] - 1) <= 1e-9))
    throw new InputError(`the grading must go from 0 to 1, but goes from ${shares[0]} to ${shares[steps]}`, { hint });
  shares.fill(0, 0, 1).fill(1, steps);
  const fault = shares.findIndex(
    (share, n) => n > 0 && !(share - shares[n - 1] > Math.max(SHORTEST_SHARE, 1e-13 * share)),
  );
  if (fault > 0) throw new InputError(`the grading leaves step ${fault} of ${steps} no length`, { hint });
  return shares.map((share) => end * share);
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

export const stepCells = (times: Float64Array): Cells => ({ edges: times, width: (n) => stepLength(times, n) });

export function longestStep(times: Float64Array): number {
  let step = 0;
  for (let n = 1; n < times.length; n++) step = Math.max(step, times[n] - times[n - 1]);
  return step;
}

export function isEven(times: Float64Array): boolean {
  for (let n = 1; n + 1 < times.length; n++) if (stepLength(times, n) !== stepLength(times, 0)) return false;
  return true;
}
