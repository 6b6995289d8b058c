import { gamma } from "../../expression/special.js";

/** Σ weights[i] · exp(−rates[i] · t). */
export interface Exponentials {
  readonly rates: readonly number[];
  readonly weights: readonly number[];
}

/** The trapezoidal rule with this spacing errs by about 1e-13. */
const SPACING = 0.3;
/** exp(−this) is nothing. */
const NEGLIGIBLE = 34;

/**
 * The kernel t^(order − 1) / Γ(order) of a fractional integral, for 0 < order ≤ 1 and t from `shortest` to `longest`.
 * It is the Laplace transform of s^(−order), which the trapezoidal rule takes after the substitution
 * s = exp(x − exp(−x)) / longest.
 */
export function powerAsExponentials(order: number, shortest: number, longest: number): Exponentials {
  if (order === 1) return { rates: [0], weights: [1] };
  const scale = (SPACING * longest ** (order - 1)) / (gamma(order) * gamma(1 - order));
  // Rates so slow that nothing decays within the run share the first term.
  const [rates, weights] = [[0], [0]];
  for (let x = -Math.log((2 * NEGLIGIBLE) / (1 - order)); ; x += SPACING) {
    const logarithm = x - Math.exp(-x);
    const rate = Math.exp(logarithm) / longest;
    if (rate * shortest > NEGLIGIBLE) return { rates, weights };
    const weight = scale * Math.exp((1 - order) * logarithm) * (1 + Math.exp(-x));
    if (logarithm < -NEGLIGIBLE) weights[0] += weight;
    else {
      rates.push(rate);
      weights.push(weight);
    }
  }
}
