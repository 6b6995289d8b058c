import { describe, expect, it } from "vitest";
import { defineProblem } from "../../src/index.js";
import type { ProblemDefinition } from "../../src/io/problem-file/schema.js";
import { discretize } from "../../src/space/discretize/index.js";
import { planSolve } from "../../src/study/plan.js";
import { spectralRadius } from "../../src/time/stability.js";
import { System } from "../../src/time/system.js";
import { expectNear, readTables } from "./runs.js";

const tables = readTables("time-elements");
const spring = (ratio = 0): ProblemDefinition => ({ equation: `dtt(u) + ${2 * ratio}*dt(u) + u = 0` });

/** The columns of the matrix that takes a stepper's memory over one step. A run would refuse the unstable ones. */
function stepMatrix(scheme: string, step: number, definition = spring(), options = {}): Float64Array[] {
  const problem = defineProblem({ ...definition, time: { end: step, steps: 1, scheme, ...options } });
  const { model } = discretize(problem);
  const plan = planSolve(problem, model);
  const system = new System(model, { ...plan, parameters: {} });
  const stepper = plan.scheme.stepper?.(system);
  if (!stepper) throw new Error(`${scheme} has no stepper`);
  // The values come first, and the velocity or the momentum last.
  const parts = [stepper.memory[0], ...stepper.memory.slice(-1)];
  const columns = parts.flatMap((part) =>
    Array.from(part, (_, i) => {
      for (const other of parts) other.fill(0);
      part[i] = 1;
      stepper.advance(0, step, step);
      return Float64Array.of(...parts[0], ...parts[1]);
    }),
  );
  stepper.dispose?.();
  system.dispose();
  return columns;
}

const radius = (...args: Parameters<typeof stepMatrix>): number => spectralRadius(stepMatrix(...args));

describe("the mixed elements", () => {
  it("have their spectral radii, on both sides of the limit", () => {
    for (const { scheme, steps, values, tolerance } of tables.radii.rows) {
      expectNear(
        steps.map((step: number) => radius(scheme, 2 * Math.PI * step)),
        values,
        tolerance,
      );
    }
    const neutral = [
      radius("jquad", 1.1 * Math.PI),
      radius("uquad", 1.1 * Math.PI),
      radius("convolved-action", 200 * Math.PI),
    ];
    expectNear(neutral, [1, 1, 1], 1e-11);
  });

  it("gain no longer step from damping", () => expectNear([radius("jquad", 3.47, spring(0.05))], [1.03], 5e-3));
});

describe("hermite", () => {
  const { steps, radii } = tables.hermite;

  it("has its spectral radii, on both sides of the limit", () => {
    expectNear(
      steps.map((step: number) => radius("hermite", step)),
      radii,
      1e-8,
    );
  });

  it.each([
    [0, 3.1966, 1e-4],
    [0, 3.4214, -1e-4],
    [0, 8.933, 1e-4],
    [0.05, 9.43, 0.01],
    [0.1, 9.97, 0.01],
  ])("with a damping ratio of %d turns unstable at a step of %d", (ratio, edge, outward) => {
    expect(radius("hermite", edge - outward, spring(ratio))).toBeLessThan(1);
    expect(radius("hermite", edge + outward, spring(ratio))).toBeGreaterThan(1);
  });

  it.each([
    [4, 0.0848624078],
    [8, 0.2406606176],
  ])("stays bounded with steps of %d, past its first unstable range", (step, expected) => {
    const [a, b] = stepMatrix("hermite", step);
    let [u, v] = [1, 0];
    for (let time = 0; time < 40; time += step) [u, v] = [a[0] * u + b[0] * v, a[1] * u + b[1] * v];
    expectNear([u], [expected], 1e-8);
  });

  it.each([
    ["plain", [1.0000301, 1.0004919]],
    ["mass", [0.9999997, 0.9999919]],
  ])("has its spectral radii on unequal masses in the %s norm", (norm, expected) => {
    const masses = {
      equation: "diag([10, 1])*dtt(u) + K*u = 0",
      matrices: {
        K: [
          [2, -1],
          [-1, 1],
        ],
      },
    };
    const highest = Math.sqrt(0.6 + Math.sqrt(0.26));
    expectNear(
      [2, 3].map((step) => radius("hermite", step / highest, masses, { norm })),
      expected,
      5e-8,
    );
  });
});
