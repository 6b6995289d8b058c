import { type Scales, times } from "./scales.js";

/** Bounds on the error of a start: of its displacement, velocity and acceleration in W, and of the last two in M. */
export interface StartError {
  readonly u: number;
  readonly v: number;
  readonly a: number;
  readonly vMass: number;
  readonly aMass: number;
  /** The dual norm of M a + C v + K u. */
  readonly imbalance: number;
  /** How far a multiplier lies from what the constraint gives it. */
  readonly defect: number;
}

/** The error of an acceleration that both models take from their equation, given the dual norm of M times it. */
export function balanced(given: StartError, force: number, residual: number, { frequency }: Scales): StartError {
  return { ...given, aMass: times(frequency, force), a: times(frequency * frequency, force), imbalance: residual };
}

/** The error after three backward Euler steps with these residuals, and the way back. */
export function settled(before: StartError, residuals: readonly number[], short: number, scales: Scales): StartError {
  let energy = Math.hypot(before.u, before.vMass);
  const [first, second, third] = residuals.map((residual) => {
    energy = residual + Math.hypot(residual, energy);
    return energy;
  });
  const [vMass, aMass] = [Math.sqrt(10) * third, third / short];
  const a = Math.min((second + third) / short ** 2, times(scales.frequency, aMass));
  return {
    u: before.u + first + second + 2 * third,
    v: Math.min((3 * second + 2 * third) / short, times(scales.frequency, vMass)),
    a,
    vMass,
    aMass,
    imbalance: residuals[2] + 3 * third + 3 * short * times(scales.retardation, a),
    defect: 3 * residuals[1] + 2 * residuals[2],
  };
}

/** Entry by entry. */
export function joined(a: StartError, b: StartError, join: (a: number, b: number) => number): StartError {
  return {
    u: join(a.u, b.u),
    v: join(a.v, b.v),
    a: join(a.a, b.a),
    vMass: join(a.vMass, b.vMass),
    aMass: join(a.aMass, b.aMass),
    imbalance: join(a.imbalance, b.imbalance),
    defect: join(a.defect, b.defect),
  };
}
