import { describe, expect, it } from "vitest";
import { defineProblem, modes } from "../../src/index.js";
import type { ProblemDefinition } from "../../src/io/problem-file/schema.js";
import { denseMatrix } from "../../src/linalg/matrix.js";
import { type IntegrateOptions, integrateSecondOrder } from "../../src/time/index.js";
import { expectNear, expectRelative, largest, last, readTables, run, runExample } from "./runs.js";

type Time = ProblemDefinition["time"];
interface Vibration {
  title: string;
  problem: ProblemDefinition;
  end: number;
  exact: { values: number[]; steps: number };
  tolerance: number;
  errorTolerance?: number;
  rows: { time: Time; steps: number[]; values: number[][]; errors: number[] }[];
}

const { rod, decay } = readTables("time-elements");
const vibrations: Vibration[] = readTables("vibrations").tables;
const one = (value: number) => denseMatrix(1, 1, Float64Array.of(value));

function finalValue(damping: number, stiffness: number, [u, v]: number[], options: IntegrateOptions): number {
  const system = { mass: one(1), damping: one(damping), stiffness: one(stiffness), initial: [u], initialVelocity: [v] };
  return [...integrateSecondOrder(system, options)].slice(-1)[0].values[0];
}

describe("published and recomputed values", () => {
  it.each(vibrations)("of $title", async ({ problem, end, exact, tolerance, errorTolerance, rows }) => {
    const runWith = (time: Time) => run({ outputs: { u: "u" }, ...problem, time: { end, ...time } });
    const reference = await runWith({ scheme: "ujquad", steps: exact.steps });
    expectNear(last(reference, "u"), exact.values, tolerance);
    const width = exact.values.length;
    for (const { time, steps, values, errors } of rows) {
      const observed: number[] = [];
      for (const [k, count] of steps.entries()) {
        const solution = await runWith({ ...time, steps: count });
        if (values[k]) expectNear(last(solution, "u"), values[k], tolerance);
        const exactAt = (i: number): number =>
          reference.outputs.u[((i - (i % width)) * exact.steps) / count + (i % width)];
        observed.push(largest(solution.outputs.u.map((value, i) => value - exactAt(i))));
      }
      if (errorTolerance) expectRelative(observed, errors, errorTolerance);
      else expect(observed.map((error) => Number(error.toPrecision(3)))).toEqual(errors);
    }
  });

  it("of the longest and shortest periods of five masses", async () => {
    const [{ problem }] = vibrations.filter(({ title }) => title === "five masses");
    const { frequencies } = await modes(defineProblem(problem), { count: 5 });
    expectNear(
      [0, 4].map((k) => (2 * Math.PI) / frequencies[k]),
      [1.41991, 0.21061],
      5e-6,
    );
  });

  it("of the cooling rod", async () => {
    for (const { steps, values, recomputed } of rod.rows) {
      const profile = last(await runExample(rod.example, { "time.steps": steps }), "profile");
      expectNear(profile, values, 6e-5);
      expectNear(profile, recomputed, 5e-6);
    }
  });

  it("of the order of parabolic", async () => {
    const problem = { equation: "dt(u) = -u", initial: { u: 1 }, outputs: { error: "abs(u - exp(-t))" } };
    const errors: number[] = [];
    for (const steps of decay.steps) {
      errors.push(...last(await run({ ...problem, time: { end: 1, steps, scheme: "parabolic" } }), "error"));
    }
    expectRelative(errors, decay.errors, 1e-3);
  });

  it("of the damping in the whole form of hermite, which grows with the interval", () => {
    const whole = { scheme: "hermite", options: { form: "whole" } };
    const values = [200, 1000].map((end) => finalValue(0, 1, [1, 0], { end, steps: 2 * end, ...whole }));
    expectNear(values, [0.325461, 0.0123457], 5e-8);
  });

  it("of generalized-alpha, which is the default", () => {
    const values = [20, 40, 80].map((steps) => finalValue(1, 4 * Math.PI ** 2 + 0.25, [1, -0.5], { end: 1, steps }));
    expectNear(values, [0.613932794, 0.609023613, 0.607212954], 1e-8);
  });
});

describe("an undamped spring", () => {
  const energyChange = (scheme: string, end: number, step: number): number => {
    const stiffness = 4 * Math.PI ** 2;
    const states = integrateSecondOrder(
      { mass: one(1), stiffness: one(stiffness), initial: [1] },
      { end, steps: Math.round(end / step), scheme },
    );
    return largest(
      Array.from(states, ({ values, velocity }) => values[0] ** 2 + Number(velocity?.[0]) ** 2 / stiffness - 1),
    );
  };

  it.each([0.1, 100])("keeps its energy under convolved-action, with steps of %d", (step) => {
    expect(energyChange("convolved-action", 5000, step)).toBeLessThan(1e-9);
  });

  it.each([
    ["jquad", 0.033, 5e-4],
    ["uquad", 0.034, 5e-4],
    ["ujquad", 0, 1e-13],
  ])("under %s has an energy that swings by %d", (scheme, swing, tolerance) => {
    expectNear([energyChange(scheme, 10, 0.1)], [swing], tolerance);
  });
});

it("a Maxwell body moves like the Kelvin-Voigt body with its damping ratio", async () => {
  const common = { initial: { u: 1 }, time: { end: 5, step: 0.001, scheme: "convolved-action" }, outputs: { u: "u" } };
  const kelvin = await run({ ...common, equation: "dtt(u) + 0.2*pi*dt(u) + 4*pi^2*u = 0" });
  const equation = ["dtt(u) + dt(J) = 0", "dt(J) + 0.2*pi*J = 4*pi^2*u"];
  const maxwell = await run({ ...common, equation, unknowns: ["u", "J"] });
  expect(largest(maxwell.outputs.u.map((value, n) => value - kelvin.outputs.u[n]))).toBeLessThan(1e-10);
});

it("the whole form of hermite keeps its order on uneven steps", () => {
  const error = (steps: number): number => {
    const points = Array.from({ length: steps }, (_, n) => 2 * ((n + 1) / steps) ** 1.5);
    return Math.abs(finalValue(0, 1, [1, 0], { points, scheme: "hermite", options: { form: "whole" } }) - Math.cos(2));
  };
  expect(Math.log2(error(8) / error(16))).toBeCloseTo(4, 0);
});
