import { lowerBound } from "../online/coercivity.js";
import type { Stability } from "./data.js";

const SEARCH_ROUNDS = 3;
/** Where the first search finds nothing, the good angles are few or lie elsewhere. */
const LONGEST_SEARCH = 12;

/** The middle of the shortest arc that holds all these angles, and its length. */
function arcOf(angles: number[]): { middle: number; length: number } {
  angles.sort((a, b) => a - b);
  let arc = { middle: 0, length: angles.length > 0 ? 2 * Math.PI : 0 };
  for (const [k, from] of angles.entries()) {
    const to = k === 0 ? angles[angles.length - 1] : angles[k - 1] + 2 * Math.PI;
    if (to - from < arc.length) arc = { middle: (from + to) / 2, length: to - from };
  }
  return arc;
}

/**
 * A number β with |vᴴ T v| ≥ β ‖v‖² in X, for T = Σ (real + i · imaginary) × term. Every angle φ gives one, from the
 * real part of exp(−iφ) vᴴ T v. It proves nothing unless it is positive.
 */
export function rotatedCoercivity(stability: Stability, real: Float64Array, imaginary: Float64Array): number {
  const { pieces, ratios, ranges, skews, doubt } = stability;
  const [re, im] = [new Float64Array(skews.length), new Float64Array(skews.length)];
  let extent = 0;
  for (const [q, i] of pieces.entries()) {
    re[i] += ratios[q] * real[q];
    im[i] += ratios[q] * imaginary[q];
    const size = Math.abs(ratios[q]) * (Math.abs(real[q]) + Math.abs(imaginary[q]));
    extent += size * (ranges.upper[i] - ranges.lower[i] + skews[i]);
  }
  const weights = Array.from(ranges.reference, () => 0);
  const at = (angle: number): number => {
    const [cosine, sine] = [Math.cos(angle), Math.sin(angle)];
    let loss = doubt * extent;
    for (let i = 0; i < skews.length; i++) {
      weights[i] = cosine * re[i] + sine * im[i];
      loss += Math.abs(cosine * im[i] - sine * re[i]) * skews[i];
    }
    return lowerBound(ranges, weights) - loss;
  };

  const phases: number[] = [];
  for (let i = 0; i < skews.length; i++) {
    const sign = Math.sign(ranges.reference[i]);
    if (sign !== 0 && (re[i] !== 0 || im[i] !== 0)) phases.push(Math.atan2(sign * im[i], sign * re[i]));
  }
  const { middle, length } = arcOf(phases);
  let [angle, best] = [middle, at(middle)];
  let step = best > 0 && length < Math.PI ? (Math.PI - length) / 4 : Math.PI / 4;
  for (let round = 0; round < (best > 0 ? SEARCH_ROUNDS : LONGEST_SEARCH); round++, step /= 2) {
    for (const other of [angle - step, angle + step]) {
      const value = at(other);
      if (!(value > best)) continue;
      angle = other;
      best = value;
      break;
    }
  }
  return best;
}
