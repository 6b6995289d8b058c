import { defineScheme } from "./define.js";
import { LOAD_OPTION, loadMoments } from "./load-moments.js";
import { SlabSolver } from "./nonlinear/slab.js";
import type { Scheme } from "./scheme.js";
import { complexSolvers } from "./step-solvers.js";
import type { Stepper } from "./stepper.js";
import type { System } from "./system.js";

/** For each of the two test functions, the weights of the three stations in the terms of order 0 and 1. */
const WEIGHTS = [
  [
    [2 / 30, 16 / 30, 2 / 30],
    [-2 / 3, 0, 2 / 3],
  ],
  [
    [-1 / 30, 2 / 30, 4 / 30],
    [1 / 6, -2 / 3, 1 / 2],
  ],
];

/** The two equations decouple into one with the matrix (2 + i·ROOT)·M + h·K, for the unknown w·middle + end. */
const ROOT = Math.sqrt(8 / 3);
const [W_RE, W_IM] = [-8 / 5, (6 / 5) * ROOT];

function parabolicStepper(system: System): Stepper {
  const { size } = system;
  const values = system.initial(0);
  const [middle, end, known] = [system.newState(), system.newState(), system.newState()];
  const y = new Float64Array(2 * size);
  const momentsOver = loadMoments(system, 4, [(s) => 4 * s * (1 - s), (s) => s * (2 * s - 1)], system.addLoad);
  const solvers = complexSolvers(system, (h) => [
    [h, 2],
    [0, ROOT],
  ]);
  const { nonlinear } = system.model;
  const slab = nonlinear && new SlabSolver(system, nonlinear, WEIGHTS);
  return {
    state: { values, middle },
    memory: [values],
    advance(from, to, h) {
      system.prescribe((from + to) / 2, 0, middle.fill(0));
      system.prescribe(to, 0, end.fill(0));
      const sides = momentsOver(from, to, h);
      for (const [test, side] of sides.entries()) {
        for (const [order, [a, b, c]] of WEIGHTS[test].entries()) {
          for (let i = 0; i < known.length; i++) known[i] = a * values[i] + b * middle[i] + c * end[i];
          system.apply(order, known, side, order === 0 ? -h : -1);
        }
      }
      if (slab) {
        slab.solve(from, h, [values, middle, end], sides);
        values.set(end);
        return;
      }
      const [first, second] = sides;
      for (let i = 0; i < size; i++) {
        y[2 * i] = W_RE * (2 * first[i] - second[i]) + 8 * second[i] - first[i];
        y[2 * i + 1] = W_IM * (2 * first[i] - second[i]);
      }
      solvers.solverFor(h).solve(y);
      values.set(end);
      for (let i = 0; i < size; i++) {
        middle[i] = y[2 * i + 1] / W_IM;
        values[i] = y[2 * i] - W_RE * middle[i];
      }
    },
    dispose() {
      solvers.dispose();
      slab?.dispose();
    },
  };
}

/** Tham and Cheung's time element, a parabola over each step. A step is the whole slab. */
export const parabolic: Scheme = defineScheme({
  name: "parabolic",
  options: LOAD_OPTION,
  equationOrder: 1,
  takes: ["nonlinear"],
  needsConstantMatrices: true,
  accuracy: () => 2,
  stepper: parabolicStepper,
});
