import type { Stepper } from "./stepper.js";
import { addScaled, type System } from "./system.js";

/** Whole states. */
export interface Motion {
  readonly values: Float64Array;
  readonly velocity: Float64Array;
  readonly acceleration: Float64Array;
}

export function prescribeMotion(system: System, time: number, { values, velocity, acceleration }: Motion): void {
  system.prescribe(time, 0, values);
  system.prescribe(time, 1, velocity);
  system.prescribe(time, 2, acceleration);
}

/** The initial state, with the acceleration that the equation gives it. */
export function startingMotion(system: System): Motion {
  const motion = { values: system.initial(0), velocity: system.initial(1), acceleration: system.newState() };
  const [u, v, a] = [motion.values, motion.velocity, motion.acceleration].map((part) => part.subarray(0, system.size));
  system.prescribe(0, 2, motion.acceleration);
  const writeResidual = (time: number): void => {
    system.addForce(time, a.fill(0));
    system.apply(0, u, a, -1);
    system.apply(1, v, a, -1);
  };
  system.moveTo(0);
  const mass = system.factorizeMass(1);
  const { times, tolerance } = system.run;
  const tiny = (tolerance ? 1e-6 : 1e-3) * (times[1] ?? 1);
  const solver = mass ?? system.factorize([tiny * tiny, tiny, 1], 3);
  try {
    if (mass) {
      writeResidual(0);
      mass.solve(a);
      return motion;
    }
    // The equation fixes the rates of unknowns without mass. Three tiny backward Euler steps find them.
    for (let k = 1; k <= 3; k++) {
      addScaled(u, tiny, v);
      writeResidual(k * tiny);
      solver.solve(a);
      addScaled(v, tiny, a);
      addScaled(u, tiny * tiny, a);
    }
    addScaled(u, -3 * tiny, v);
    addScaled(v, -3 * tiny, a);
    return motion;
  } finally {
    solver.dispose();
  }
}

/**
 * A scheme with Newmark's updates, whose equation holds at `reach` steps after the start. With Δ the step's change in
 * acceleration, the acceleration there is a + gains[2]·Δ, the velocity v + reach·h·a + gains[1]·h·Δ, and the
 * displacement u + reach·h·v + curvature·h²·a + gains[0]·h²·Δ.
 */
export interface Collocation {
  readonly beta: number;
  readonly gamma: number;
  readonly reach: number;
  readonly curvature: number;
  readonly gains: readonly [number, number, number];
  /** By how many steps the scheme's acceleration is ahead of its time. */
  readonly lead: number;
}

/** Past this growth of the step, extrapolating the acceleration does more harm than good. */
const LARGEST_CORRECTED_GROWTH = 4;

export function collocationStepper(
  system: System,
  { beta, gamma, reach, curvature, gains, lead }: Collocation,
): Stepper {
  const motion = startingMotion(system);
  const { values: u, velocity: v, acceleration: a } = motion;
  const { size } = system;
  const [change, position, rate, solved] = [0, 1, 2, 3].map(() => new Float64Array(size));
  const lastStep = new Float64Array(1);
  const [byPosition, byRate] = [gains[0] / gains[2], gains[1] / gains[2]];
  return {
    state: lead === 0 ? motion : { values: u, velocity: v },
    memory: [u, v, a, change, lastStep],
    advance(from, to, h) {
      const factors = [byPosition * h * h, byRate * h, 1];
      const growth = h / lastStep[0];
      lastStep[0] = h;
      if (lead !== 0 && Math.abs(growth - 1) > 1e-9 && growth <= LARGEST_CORRECTED_GROWTH) {
        // A new step length moves the time that the acceleration belongs to, so it is extrapolated. The solve keeps
        // stiff modes out of that, which would otherwise grow.
        system.apply(2, change, solved.fill(0), lead * (growth - 1));
        system.solve(factors, solved);
        addScaled(a.subarray(0, size), 1, solved);
      }
      for (let i = 0; i < size; i++) {
        position[i] = u[i] + h * (reach * v[i] + (curvature - byPosition) * h * a[i]);
        rate[i] = v[i] + (reach - byRate) * h * a[i];
      }
      const at = (1 - reach) * from + reach * to;
      solved.fill(0);
      if (reach > 1) {
        system.addForce(from, solved, 1 - reach);
        system.addForce(to, solved, reach);
        system.moveTo(at);
      } else system.addForce(at, solved);
      system.apply(0, position, solved, -1);
      system.apply(1, rate, solved, -1);
      system.solve(factors, solved);
      for (let i = 0; i < size; i++) {
        change[i] = (solved[i] - a[i]) / gains[2];
        u[i] += h * (v[i] + h * (a[i] / 2 + beta * change[i]));
        v[i] += h * (a[i] + gamma * change[i]);
        a[i] += change[i];
      }
      prescribeMotion(system, to, motion);
    },
  };
}
