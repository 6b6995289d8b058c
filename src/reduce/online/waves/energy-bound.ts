import type { WaveRule } from "./rule.js";
import { type Scales, times } from "./scales.js";
import type { StartError } from "./start-error.js";

/** The residuals of a run's steps, in the dual norm of W. */
export interface Residuals {
  readonly norms: Float64Array;
  /** The norm of the change from the step before, or for the first step from zero. */
  readonly changes: Float64Array;
  /** What the residual of each step may hold beside that. */
  readonly floors: Float64Array;
  /** How far that can change from the step before, without the errors that are small in the dual of M. */
  readonly floorChanges: Float64Array;
}

/** A finer account of the floors, for a definite mass. */
export interface Rounding {
  /** What a floor of 1 is in the dual norm of M. */
  readonly perMass: number;
  /** What the update of a displacement can add to the error, over the size of the state. */
  readonly perSize: number;
  readonly sizes: Float64Array;
}

/** Bounds at each time on the error of the displacement in W, and of the velocity and the acceleration in M. */
export type MotionErrors = readonly Float64Array[];

/** How a scheme's discrete energy E relates to its states. The inequalities are proved in docs/bounds.md. */
interface Energy {
  readonly initial: number;
  /** The first z less the first displacement, in W. */
  readonly offset: number;
  /** ‖u‖ ≤ stretch · E in K, and the velocities are at most speed · E in M. */
  readonly stretch: number;
  readonly speed: number;
  /** The displacement goes at most so many times as far as z. */
  readonly detour: number;
}

function energyOf({ name, step: h, beta, gamma, reach }: WaveRule, { u, v, a, vMass, aMass }: StartError): Energy {
  if (name === "three-level")
    return { initial: Math.hypot(u, vMass), offset: 0, stretch: Math.SQRT2, speed: 1, detour: 2 };
  if (name === "newmark") {
    const [lag, excess] = [(gamma - 0.5) * h, (beta - gamma / 2) * h * h];
    const offset = times(excess, a);
    const initial = Math.hypot(vMass + times(lag, aMass), u + offset, times(Math.sqrt(excess), v + times(lag, a)));
    return { initial, offset, stretch: 1, speed: Math.max(1, 2 * gamma - 1), detour: 1 };
  }
  const tau = (reach - 0.5) * h;
  if (tau === 0) return { initial: Math.hypot(u, vMass), offset: 0, stretch: 1, speed: 1, detour: 1 };
  const offset = tau * (v + tau * a);
  const initial = Math.hypot(vMass + tau * aMass, Math.SQRT2 * tau * aMass, u + offset, offset, 2 * tau * tau * a);
  return { initial, offset, stretch: Math.SQRT2, speed: Math.sqrt(1.5), detour: 1.5 };
}

/**
 * Under Newmark's scheme the acceleration's norm in M + δ h C + b h² K is at most inverse · (R + E) + damped · E, and
 * its norm in W at most `inverse` times that.
 */
function accelerationFactors({ step: h, beta, gamma }: WaveRule, scales: Scales): { inverse: number; damped: number } {
  const { rate, frequency, stiffShare, retardation, decay } = scales;
  const [lag, excess] = [(gamma - 0.5) * h, (beta - gamma / 2) * h * h];
  const undamped = Math.min(frequency ** 2, 1 / (stiffShare * excess), Math.max(1 / excess, rate * (rate + decay)));
  const inverse = Math.sqrt(Math.min(undamped, Math.max(1 / excess, rate * rate, rate / lag)));
  if (!Number.isFinite(retardation)) return { inverse, damped: retardation };
  const damping = Math.min(times(retardation, undamped), decay);
  return { inverse, damped: Math.sqrt(times(damping, Math.min(damping, 1 / lag))) };
}

/**
 * Writes the errors from the second time on. `startResidual` is the norm of the residual at t = 0 that Newmark's first
 * mean has taken in.
 */
export function boundMotion(
  rule: WaveRule,
  scales: Scales,
  {
    start,
    startResidual,
    hasConstraint,
    rounding,
  }: { start: StartError; startResidual: number; hasConstraint: boolean; rounding?: Rounding },
  { norms, changes, floors, floorChanges }: Residuals,
  [displacements, velocities, accelerations]: MotionErrors,
): void {
  const { step: h, beta, gamma } = rule;
  const { rate, stiffShare, frequency, retardation, decay } = scales;
  const { initial, offset, stretch, speed, detour } = energyOf(rule, start);
  const isNewmark = rule.name === "newmark";
  const [lag, excess] = isNewmark ? [(gamma - 0.5) * h, (beta - gamma / 2) * h * h] : [0, 0];
  const { inverse, damped } = accelerationFactors(rule, scales);
  const [origin, coercive] = [start.u + offset, 1 / Math.sqrt(stiffShare)];
  const viscous = retardation === 0 ? 0 : 1 / 2;
  let [variation, drive, velocity, acceleration] = [0, 0, start.vMass, start.aMass];
  const fine = { variation: 0, drive: 0, impulse: 0 };
  const energyFrom = (force: number, gain: number): number =>
    gain + Math.sqrt(gain * gain + initial * initial + 2 * force * origin);
  for (let n = 0; n < norms.length; n++) {
    variation += changes[n] + 2 * floors[n];
    drive = Math.max(drive, variation + norms[n]);
    const elapsed = rate * rule.times[n + 1];
    const path = Math.sqrt((speed * elapsed) ** 2 + viscous * elapsed);
    const reach = Math.min(coercive, Math.sqrt(1 + path * path));
    let energy = energyFrom(drive, drive * reach);
    if (rounding) {
      fine.variation += changes[n] + floorChanges[n] + rounding.perSize * rounding.sizes[n + 1];
      fine.drive = Math.max(fine.drive, fine.variation + norms[n] + floors[n]);
      fine.impulse += speed * h * rounding.perMass * floors[n];
      energy = Math.min(energy, energyFrom(fine.drive, fine.drive * reach + fine.impulse));
    }
    const drift = origin + offset + detour * path * energy;
    let displacement = Math.min(times(coercive, stretch * energy), Math.sqrt((stretch * energy) ** 2 + drift * drift));
    const before = velocity;
    velocity = isNewmark ? energy : speed * energy;
    const residual = 2 * variation + startResidual;
    if (lag > 0 || excess > 0) {
      const size = times(inverse, residual + energy) + times(damped, energy);
      displacement += times(times(excess, inverse), size);
      velocity += times(lag, size);
    }
    acceleration = ((before + velocity) / h + times(Math.abs(1 - gamma), acceleration)) / gamma;
    if (isNewmark && Number.isFinite(retardation))
      acceleration = Math.min(acceleration, times(frequency, residual + displacement) + times(decay, velocity));
    displacements[n + 1] = displacement + (hasConstraint ? 3 * variation + start.defect : 0);
    velocities[n + 1] = velocity;
    accelerations[n + 1] = acceleration;
  }
}
