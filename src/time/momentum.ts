import { loadMoments } from "./load-moments.js";
import type { Stepper } from "./stepper.js";
import type { System } from "./system.js";

/** The motion over a step is u₀ + s·rise + 6s(1 − s)·bulge, for s from 0 to 1. */
export interface StepShape {
  /** Turns right-hand sides into the rise and then the bulge, which is zero unless `hasBulge`. */
  solve(step: number, vector: Float64Array): void;
  readonly hasBulge: boolean;
  dispose?(): void;
}

/** A straight line over each step, with this weight on the stiffness. */
export function straightShape(system: System, stiffnessWeight: number): StepShape {
  return { hasBulge: false, solve: (h, vector) => system.solve([stiffnessWeight * h, 1 / 2, 1 / h], vector) };
}

/**
 * Mixed time finite elements in displacement and momentum (Dargush, 2012; Kim, 2014), with the spring's impulse
 * eliminated so that the stiffness may be singular. The velocity costs a solve, and is found only if it is wanted.
 */
export function momentumStepper(system: System, shape: StepShape): Stepper {
  const { size, run } = system;
  const [values, velocity] = [system.initial(0), system.initial(1)];
  const [u, v] = [values.subarray(0, size), velocity.subarray(0, size)];
  const [momentum, mean, both] = [new Float64Array(size), new Float64Array(size), new Float64Array(2 * size)];
  const [rise, bulge] = [both.subarray(0, size), both.subarray(size)];
  const middle = system.newState();
  system.apply(2, v, momentum, 1);
  const mass = run.tolerance || run.rates ? system.factorizeMass(run.tolerance ? 1000 : run.times.length) : undefined;
  const momentsOver = loadMoments(system, 2, [(s) => 1 - s, () => 1, (s) => 6 * s * (1 - s)]);
  const massless = system.rowsWithout(2);
  return {
    state: { values, velocity: mass && velocity, middle: shape.hasBulge ? middle : undefined },
    memory: [values, velocity, momentum],
    advance(from, to, h) {
      const [early, impulse, central] = momentsOver(from, to, h);
      // An uneven share of the impulse would leave momentum where there is no mass, and that never dies out.
      for (const i of massless) early[i] = impulse[i] / 2;
      system.apply(0, u, mean.fill(0), h);
      for (let i = 0; i < size; i++) rise[i] = momentum[i] + early[i] - mean[i] / 2;
      if (shape.hasBulge) for (let i = 0; i < size; i++) bulge[i] = central[i] - mean[i];
      shape.solve(h, shape.hasBulge ? both : rise);
      for (let i = 0; i < size; i++) {
        mean[i] = u[i] + rise[i] / 2 + bulge[i];
        middle[i] = mean[i] + bulge[i] / 2;
        u[i] += rise[i];
        momentum[i] += impulse[i];
      }
      system.apply(1, rise, momentum, -1);
      system.apply(0, mean, momentum, -h);
      system.prescribe(to, 0, values);
      if (!mass) return;
      v.set(momentum);
      mass.solve(v);
      system.prescribe(to, 1, velocity);
    },
    dispose() {
      mass?.dispose();
      shape.dispose?.();
    },
  };
}
