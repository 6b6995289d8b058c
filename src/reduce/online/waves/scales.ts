import { lowerBound, upperBound } from "../coercivity.js";
import type { WaveConstants } from "./data.js";
import type { WaveRule } from "./rule.js";

const UNKNOWN = Number.POSITIVE_INFINITY;

/** A product in which nothing times an unknown constant is nothing. */
export const times = (a: number, b: number): number => (a === 0 || b === 0 ? 0 : a * b);

/** What is known of M, C, K and W = K + σ C + σ² M for one set of weights. An infinite constant is not known. */
export interface Scales {
  readonly rate: number;
  /** least · X ≤ W ≤ most · X. */
  readonly least: number;
  readonly most: number;
  /** M ≥ leastMass · N, or 0. */
  readonly leastMass: number;
  /** K ≥ stiffShare · W, or 0. */
  readonly stiffShare: number;
  /** W ≤ frequency² · M. */
  readonly frequency: number;
  /** |xᵀ C y| ≤ retardation · ‖x‖ ‖y‖ in W. */
  readonly retardation: number;
  /** The symmetric part of C is at most decay · M. */
  readonly decay: number;
  /** Whether the assumptions of the bound hold. */
  readonly isProved: boolean;
}

export function scalesOf(constants: WaveConstants, rule: WaveRule, orders: Int32Array, weights: Float64Array): Scales {
  const { rate, orientation, energy, mass, hasMassRanges, hasDampingRanges } = constants;
  const weighted = (...factors: number[]): number[] =>
    Array.from(weights, (weight, q) => orientation * weight * factors[orders[q]]);
  const [whole, stiffness, damping, inertia] = [
    weighted(1, rate, rate * rate),
    weighted(1, 0, 0),
    weighted(0, 1, 0),
    weighted(0, 0, 1),
  ];
  const proved = lowerBound(energy, whole);
  const most = Math.max(upperBound(energy, whole), Number.MIN_VALUE);
  const ratios = whole.map((weight, q) => weight / energy.reference[q]).filter((ratio) => ratio > 0);
  const least = proved > 0 ? proved : Math.min(most, ...ratios);
  const leastMass = hasMassRanges ? Math.max(0, lowerBound(mass, inertia)) : 0;
  const isUndamped = damping.every((weight) => weight === 0);
  const isProved =
    constants.isProved &&
    proved > 0 &&
    lowerBound(energy, stiffness) >= 0 &&
    (lowerBound(energy, damping) >= 0 || (hasDampingRanges && lowerBound(mass, damping) >= 0)) &&
    // A mass that is singular for these weights alone would change the way that the full model starts.
    (leastMass > 0 || ((constants.settles || rule.name === "three-level") && lowerBound(energy, inertia) >= 0));
  const retardation = Math.min(1 / rate, Math.max(0, upperBound(energy, damping)) / least);
  const decay = hasDampingRanges && leastMass > 0 ? Math.max(0, upperBound(mass, damping)) / leastMass : UNKNOWN;
  return {
    rate,
    least,
    most,
    leastMass,
    stiffShare: Math.max(0, 1 - Math.max(0, upperBound(energy, weighted(0, rate, rate * rate))) / least),
    frequency: constants.stiffest > 0 && leastMass > 0 ? Math.sqrt((most * constants.stiffest) / leastMass) : UNKNOWN,
    retardation: isUndamped ? 0 : constants.hasSymmetricDamping ? retardation : UNKNOWN,
    decay: isUndamped ? 0 : decay,
    isProved,
  };
}

/** Plausible values in place of those that are not known, for an estimate. */
export function guessed(scales: Scales, { step }: WaveRule): Scales {
  const known = (value: number, guess: number): number => (value < UNKNOWN ? value : guess);
  return {
    ...scales,
    frequency: known(scales.frequency, 1 / step),
    retardation: known(scales.retardation, 1 / scales.rate),
    isProved: false,
  };
}
