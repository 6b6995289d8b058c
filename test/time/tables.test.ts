import { describe, expect, it } from "vitest";
import { denseMatrix } from "../../src/linalg/matrix.js";
import { type IntegrateOptions, integrateSecondOrder } from "../../src/time/index.js";
import { expectNear, largest, run } from "./runs.js";

const one = (value: number) => denseMatrix(1, 1, Float64Array.of(value));

function finalValue(damping: number, stiffness: number, [u, v]: number[], options: IntegrateOptions): number {
  const system = { mass: one(1), damping: one(damping), stiffness: one(stiffness), initial: [u], initialVelocity: [v] };
  return [...integrateSecondOrder(system, options)].slice(-1)[0].values[0];
}

describe("recomputed values", () => {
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
