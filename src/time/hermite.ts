import type { Solver } from "../linalg/algebra.js";
import { InputError } from "../support/errors.js";
import { gaussLegendre } from "../support/gauss-legendre.js";
import { type Block, blockMatrix, identityLike } from "./blocks.js";
import { defineScheme } from "./define.js";
import { longestStep, stepLength } from "./grid.js";
import { fourthOrderWithGauss, LOAD_OPTION, loadMoments } from "./load-moments.js";
import type { Scheme } from "./scheme.js";
import { isSameWeight, RecentSolvers } from "./solver-cache.js";
import { largestEigenvalue } from "./stability.js";
import { factorizeBlocks } from "./step-solvers.js";
import type { Stepper } from "./stepper.js";
import { addScaled, type System } from "./system.js";

/** The coefficients of the cubic Hermite shapes on [0, 1]: value and slope at the start, then at the end. */
const CUBICS = [
  [1, 0, -3, 2],
  [0, 1, -2, 1],
  [0, 0, 3, -2],
  [0, 0, -1, 1],
];
const SHAPES = CUBICS.map(
  ([a, b, c, d]) =>
    (s: number) =>
      a + s * (b + s * (c + s * d)),
);
const GAUSS = gaussLegendre(4);
/** An element's blocks of unknowns: the adjoint's value and slope at its start, and the motion at four Gauss points. */
const WIDTH = 6;

/** The factors of K, C and M in h²·(N″M − N′C + NK) at a Gauss point. */
function adjointFactors(shape: number, point: number, h: number): number[] {
  const [[, b, c, d], s] = [CUBICS[shape], GAUSS.points[point]];
  return [h * h * SHAPES[shape](s), -h * (b + s * (2 * c + 3 * s * d)), 2 * c + 6 * s * d];
}

/**
 * Factorises consecutive elements, with the adjoint zero at the end of the last. Keeping the motion as an unknown
 * avoids products of the matrices, which would square the conditioning and fill in with the inverse of the mass.
 */
function factorizeElements(system: System, steps: readonly number[]): Solver {
  const mass = system.matrix([0, 0, 1]);
  const largest = mass.values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  const norm =
    system.run.options.norm === "mass"
      ? { matrix: mass, weight: -1 }
      : { matrix: identityLike(mass), weight: -largest };
  const blocks: Block[] = [];
  for (const [element, h] of steps.entries()) {
    const ratio = h / steps[0];
    for (const [point, weight] of GAUSS.weights.entries()) {
      const motion = WIDTH * element + 2 + point;
      blocks.push({ row: motion, column: motion, ...norm });
      for (let shape = 0; shape < (element + 1 < steps.length ? 4 : 2); shape++) {
        const adjoint = WIDTH * (element + (shape >> 1)) + (shape & 1);
        const matrix = system.matrix(adjointFactors(shape, point, h));
        const scale = shape & 1 ? 1 / ratio : 1 / ratio ** 2;
        blocks.push({ row: motion, column: adjoint, matrix, weight: scale, isTransposed: true });
        blocks.push({ row: adjoint, column: motion, matrix, weight: scale * ratio * weight });
      }
    }
  }
  return factorizeBlocks(system, blockMatrix(system.model.algebra, WIDTH * steps.length, blocks));
}

/** A cubic cannot follow a decay that is over within the step, and the error then grows with the damping. */
function warnOfStiffDamping(system: System, mass: Solver): void {
  const { times, tolerance, log } = system.run;
  if (tolerance) return;
  const rate = largestEigenvalue(system, mass, 1);
  if (rate * longestStep(times) <= 3) return;
  log?.warn(
    `The damping acts at a rate of about ${rate.toPrecision(4)}, so with steps over ${(3 / rate).toPrecision(3)} ` +
      "the scheme hermite can overshoot by far. Take ujquad, or shorter steps.",
  );
}

function hermiteStepper(system: System): Stepper {
  const { size, run } = system;
  const mass = system.factorizeMass(2 * run.times.length);
  if (!mass)
    throw new InputError("the scheme hermite needs a regular mass matrix", { hint: "Take generalized-alpha." });
  warnOfStiffDamping(system, mass);
  const [values, velocity] = [system.initial(0), system.initial(1)];
  const [u, v] = [values.subarray(0, size), velocity.subarray(0, size)];
  const momentsOver = loadMoments(system, 4, SHAPES);
  const solvers = new RecentSolvers(isSameWeight, (h: number) => factorizeElements(system, [h]));
  const isWhole = run.options.form === "whole";
  const steps = Array.from({ length: isWhole ? run.times.length - 1 : 0 }, (_, n) => stepLength(run.times, n));
  const unknowns = new Float64Array(WIDTH * size * Math.max(1, steps.length));
  const block = (index: number): Float64Array => unknowns.subarray(index * size, (index + 1) * size);
  const mixed = new Float64Array(size);
  const element = new Float64Array(1);

  /** The initial data are natural conditions. Equations are scaled by the first step. */
  const startFromState = (firstStep: number): void => {
    unknowns.fill(0);
    system.apply(2, v, block(0), firstStep);
    system.apply(1, u, block(0), firstStep);
    system.apply(2, u, block(1), -1);
  };
  const addMoments = (node: number, value: Float64Array, slope: Float64Array, h: number, firstStep: number): void => {
    addScaled(block(WIDTH * node), firstStep, value);
    addScaled(block(WIDTH * node + 1), h, slope);
  };
  const solveWhole = (): void => {
    startFromState(steps[0]);
    for (const [n, h] of steps.entries()) {
      const moments = momentsOver(run.times[n], run.times[n + 1], h);
      addMoments(n, moments[0], moments[1], h, steps[0]);
      if (n + 1 < steps.length) addMoments(n + 1, moments[2], moments[3], h, steps[0]);
    }
    const solver = factorizeElements(system, steps);
    solver.solve(unknowns);
    solver.dispose();
  };
  /** target += scale · h² · ∫ (N″M − N′C + NK) x ds over the current element. */
  const addEndForce = (shape: number, h: number, target: Float64Array, scale: number): void => {
    for (let order = 0; order <= 2; order++) {
      mixed.fill(0);
      for (const [point, weight] of GAUSS.weights.entries()) {
        addScaled(mixed, weight * adjointFactors(shape, point, h)[order], block(WIDTH * element[0] + 2 + point));
      }
      system.apply(order, mixed, target, scale);
    }
  };

  return {
    state: { values, velocity },
    memory: [values, velocity, ...(isWhole ? [element, unknowns] : [])],
    advance(from, to, h) {
      if (isWhole && element[0] === 0) solveWhole();
      const moments = momentsOver(from, to, h);
      if (!isWhole) {
        startFromState(h);
        addMoments(0, moments[0], moments[1], h, h);
        solvers.solverFor(h).solve(unknowns);
      }
      addScaled(u.fill(0), -h, moments[3]);
      addEndForce(3, h, u, 1);
      mass.solve(u);
      v.set(moments[2]);
      addEndForce(2, h, v, -1 / h);
      system.apply(1, u, v, -1);
      mass.solve(v);
      system.prescribe(to, 0, values);
      system.prescribe(to, 1, velocity);
      if (isWhole) element[0]++;
    },
    dispose() {
      mass.dispose();
      solvers.dispose();
    },
  };
}

/** Yoshida, Masuda and Murata's variational element, with a cubic adjoint. Stepping is first unstable at ωh = 3.2. */
export const hermite: Scheme = defineScheme({
  name: "hermite",
  options: {
    ...LOAD_OPTION,
    norm: { kind: "choice", choices: ["mass", "plain"], description: "The norm in which the motion is least." },
    form: { kind: "choice", choices: ["stepping", "whole"], description: "Element by element, or all at once." },
  },
  equationOrder: 2,
  needsConstantMatrices: true,
  accuracy: fourthOrderWithGauss,
  limit: ({ form }) => (form === "whole" ? Number.POSITIVE_INFINITY : 3),
  needsGivenSteps: ({ form }) => form === "whole",
  stepper: hermiteStepper,
});
