import { dot } from "../linalg/vector.js";
import { StepError } from "../model/nonlinear.js";
import { InputError, SingularMatrixError } from "../support/errors.js";
import { LookAhead } from "./look-ahead.js";
import { AccelerationSolver, type Station } from "./nonlinear/acceleration.js";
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

/** Writes f − C·v − K·u in place of the acceleration, and returns that part of it. */
function residualOf(system: System, time: number, { values, velocity, acceleration }: Motion): Float64Array {
  const residual = acceleration.subarray(0, system.size).fill(0);
  system.addForce(time, residual);
  system.apply(0, values.subarray(0, system.size), residual, -1);
  system.apply(1, velocity.subarray(0, system.size), residual, -1);
  return residual;
}

function accelerationSolver(system: System): AccelerationSolver | undefined {
  const { nonlinear } = system.model;
  return nonlinear && new AccelerationSolver(system, nonlinear.reads);
}

/** Where the displacement and velocity are those of a motion, plus `factors` times the acceleration. */
function stationAt(system: System, motion: Motion, time: number, step: number, factors: number[]): Station {
  const [u, v] = [motion.values, motion.velocity].map((part) => part.subarray(0, system.size));
  return { time, step, nodes: [[time, 1]], known: [u, v], factors };
}

/** Rids the motion at t = 0 of what dies out well within `short`: three backward Euler steps, and straight back. */
function settle(system: System, motion: Motion, short: number): void {
  const [u, v, a] = [motion.values, motion.velocity, motion.acceleration].map((part) => part.subarray(0, system.size));
  const factors = [short * short, short, 1];
  const solver = accelerationSolver(system) ?? system.factorize(factors, 3);
  try {
    for (let k = 1; k <= 3; k++) {
      addScaled(u, short, v);
      const residual = residualOf(system, k * short, motion);
      if (solver instanceof AccelerationSolver)
        solver.solve(stationAt(system, motion, k * short, short, factors), residual);
      else solver.solve(residual);
      addScaled(v, short, a);
      addScaled(u, short * short, a);
    }
  } finally {
    solver.dispose();
  }
  addScaled(u, -3 * short, v);
  addScaled(v, -3 * short, a);
}

/** Writes the acceleration at t = 0, unless the mass is singular. */
function accelerate(system: System, motion: Motion, step: number): boolean {
  const solver = accelerationSolver(system) ?? system.factorizeMass(1);
  if (!solver) return false;
  try {
    const residual = residualOf(system, 0, motion);
    if (solver instanceof AccelerationSolver) solver.solve(stationAt(system, motion, 0, step, [0, 0, 1]), residual);
    else solver.solve(residual);
    return true;
  } catch (error) {
    if (error instanceof StepError && error.cause instanceof SingularMatrixError) return false;
    throw error;
  } finally {
    solver.dispose();
  }
}

/** The initial state, with the acceleration that the equation gives it. */
export function startingMotion(system: System): Motion {
  const motion = { values: system.initial(0), velocity: system.initial(1), acceleration: system.newState() };
  system.prescribe(0, 2, motion.acceleration);
  system.moveTo(0);
  const isBalanced = !system.model.nonlinear && residualOf(system, 0, motion).every((force) => force === 0);
  if (isBalanced && system.rowsWithout(2).length === 0) return motion;
  const { times, tolerance } = system.run;
  const step = times[1] ?? 1;
  // The equation fixes the rates of unknowns without mass.
  if (!accelerate(system, motion, step)) settle(system, motion, (tolerance ? 1e-6 : 1e-3) * step);
  return motion;
}

/** Whether damping ends an acceleration within a third of a step, by their Rayleigh quotient. */
function isFleeting(system: System, acceleration: Float64Array, step: number): boolean {
  const free = acceleration.subarray(0, system.size);
  const [damping, inertia] = [1, 2].map((order) => {
    const image = new Float64Array(system.size);
    system.apply(order, free, image, 1);
    return Math.abs(dot(image, free));
  });
  return step * damping > 3 * inertia;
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
  // The extrapolated load leaves such an equation unmet, and each shorter step makes more of that in the rates.
  if (reach > 1 && system.run.tolerance && system.tangent.rowsWithout(1, 2).length > 0) {
    throw new InputError("this scheme cannot pick its own steps where an unknown has neither mass nor damping", {
      hint: "Take newmark, or give a step.",
    });
  }
  const motion = startingMotion(system);
  const { values: u, velocity: v, acceleration: a } = motion;
  const { size } = system;
  const [change, position, rate, solved] = [0, 1, 2, 3].map(() => new Float64Array(size));
  const nonlinear = accelerationSolver(system);
  const lastStep = new Float64Array(1);
  const [byPosition, byRate] = [gains[0] / gains[2], gains[1] / gains[2]];
  let lookAhead = nonlinear ? undefined : LookAhead.of(system, { beta, gamma, reach, curvature, gains, lead });
  return {
    state: lead === 0 ? motion : { values: u, velocity: v },
    memory: [u, v, a, change, lastStep, ...(lookAhead?.memory ?? [])],
    advance(from, to, h) {
      const factors = [byPosition * h * h, byRate * h, 1];
      // Unless β = γ/2, the step would turn a fleeting acceleration into a lasting displacement of order h²·a.
      if (from === 0 && beta !== gamma / 2 && !system.run.tolerance && isFleeting(system.tangent, a, h)) {
        settle(system, motion, h / 5);
      }
      const growth = h / lastStep[0];
      lastStep[0] = h;
      if (lead !== 0 && Math.abs(growth - 1) > 1e-9 && growth <= LARGEST_CORRECTED_GROWTH) {
        // A new step length moves the time that the acceleration belongs to, so it is extrapolated. The solve keeps
        // stiff modes out of that, which would otherwise grow.
        system.tangent.apply(2, change, solved.fill(0), lead * (growth - 1));
        system.tangent.solve(factors, solved);
        addScaled(a.subarray(0, size), 1, solved);
      }
      const at = (1 - reach) * from + reach * to;
      if (!lookAhead?.solve(motion, at, h, solved)) {
        lookAhead?.dispose();
        lookAhead = undefined;
        for (let i = 0; i < size; i++) {
          position[i] = u[i] + h * (reach * v[i] + (curvature - byPosition) * h * a[i]);
          rate[i] = v[i] + (reach - byRate) * h * a[i];
        }
        solved.fill(0);
        if (reach > 1) {
          system.addForce(from, solved, 1 - reach);
          system.addForce(to, solved, reach);
          system.moveTo(at);
        } else system.addForce(at, solved);
        system.apply(0, position, solved, -1);
        system.apply(1, rate, solved, -1);
        if (nonlinear) {
          const nodes: Station["nodes"] =
            reach > 1
              ? [
                  [from, 1 - reach],
                  [to, reach],
                ]
              : [[at, 1]];
          nonlinear.solve({ time: to, step: h, nodes, known: [position, rate], factors }, solved, a);
        } else system.solve(factors, solved);
      }
      for (let i = 0; i < size; i++) {
        change[i] = (solved[i] - a[i]) / gains[2];
        u[i] += h * (v[i] + h * (a[i] / 2 + beta * change[i]));
        v[i] += h * (a[i] + gamma * change[i]);
        a[i] += change[i];
      }
      prescribeMotion(system, to, motion);
    },
    dispose() {
      lookAhead?.dispose();
      nonlinear?.dispose();
    },
  };
}
