import { startingMotion } from "./collocation.js";
import { defineScheme } from "./define.js";
import { fourthOrderWithGauss, LOAD_OPTION, loadMoments } from "./load-moments.js";
import type { Scheme } from "./scheme.js";
import { complexSolvers } from "./step-solvers.js";
import type { Stepper } from "./stepper.js";
import type { System } from "./system.js";

/** μ, an eigenvalue of the two-stage Gauss method's matrix, and its square. */
const [RE, IM] = [1 / 4, Math.sqrt(3) / 12];
const [RE2, IM2] = [RE * RE - IM * IM, 2 * RE * IM];

function ujquadStepper(system: System): Stepper {
  const { size, run } = system;
  // Where the velocity is read, unknowns without mass need the one that the equation gives them.
  const { values, velocity } =
    run.tolerance || run.rates ? startingMotion(system) : { values: system.initial(0), velocity: system.initial(1) };
  const [u, v] = [values.subarray(0, size), velocity.subarray(0, size)];
  const [middle, stiff, y] = [system.newState(), new Float64Array(size), new Float64Array(2 * size)];
  const momentsOver = loadMoments(system, 2, [() => 1, (s) => 1 / 2 - s]);
  const solvers = complexSolvers(system, (h) => [
    [RE2 * h * h, RE * h, 1],
    [IM2 * h * h, IM * h],
  ]);
  return {
    state: { values, velocity, middle },
    memory: [values, velocity],
    advance(from, to, h) {
      const [impulse, tilt] = momentsOver(from, to, h);
      system.apply(0, u, impulse, -h);
      system.apply(1, v, impulse, -h);
      system.apply(0, v, stiff.fill(0), h);
      for (let i = 0; i < size; i++) {
        y[2 * i] = (RE * impulse[i] + tilt[i]) / h - RE2 * stiff[i];
        y[2 * i + 1] = (IM * impulse[i]) / h - IM2 * stiff[i];
      }
      solvers.solverFor(h).solve(y);
      for (let i = 0; i < size; i++) {
        const gain = (h * y[2 * i + 1]) / IM;
        const rise = h * (v[i] + h * y[2 * i] + RE * gain);
        middle[i] = u[i] + rise / 2 - (h * gain) / 8;
        u[i] += rise;
        v[i] += gain;
      }
      system.prescribe(to, 0, values);
      system.prescribe(to, 1, velocity);
    },
    dispose: () => solvers.dispose(),
  };
}

/** Kim (2014): displacement and impulse both quadratic. It is the two-stage Gauss method, here in one complex solve. */
export const ujquad: Scheme = defineScheme({
  name: "ujquad",
  options: LOAD_OPTION,
  equationOrder: 2,
  needsConstantMatrices: true,
  accuracy: fourthOrderWithGauss,
  stepper: ujquadStepper,
});
