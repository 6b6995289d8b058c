import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { denseMatrix } from "../../src/linalg/matrix.js";
import { type IntegrateOptions, integrateSecondOrder } from "../../src/time/index.js";
import { spectralRadius } from "../../src/time/stability.js";
import { expectNear, last, run, runExample } from "./runs.js";

const tables = JSON.parse(readFileSync("examples/tables/time-elements.json", "utf8"));
const one = (value: number) => denseMatrix(1, 1, Float64Array.of(value));

function finalState(damping: number, stiffness: number, [u, v]: number[], options: IntegrateOptions): Float64Array {
  const system = { mass: one(1), damping: one(damping), stiffness: one(stiffness), initial: [u], initialVelocity: [v] };
  const { values, velocity } = [...integrateSecondOrder(system, options)].slice(-1)[0];
  return Float64Array.of(values[0], velocity?.[0] ?? Number.NaN);
}

/** The spectral radius and the relative period error of one undamped step of length ωh. */
function stepFigures(scheme: string, end: number): { radius: number; period: number } {
  const [a, b] = [
    [1, 0],
    [0, 1],
  ].map((state) => finalState(0, 1, state, { end, steps: 1, scheme }));
  const radius = spectralRadius([a, b]);
  return { radius, period: end / Math.acos((a[0] + b[1]) / (2 * radius)) - 1 };
}

describe("published and recomputed values", () => {
  it("of the driven oscillator", async () => {
    const { example, steps, rows } = tables.oscillator;
    for (const { scheme, load, values } of rows) {
      for (const [k, value] of values.entries()) {
        if (value === null) continue;
        expectNear(
          last(await runExample(example, { time: { end: 5, steps: steps[k], scheme, load } }), "u"),
          [value],
          1e-9,
        );
      }
    }
  });

  it("of the cooling rod", async () => {
    for (const { steps, values } of tables.rod.rows) {
      expectNear(last(await runExample(tables.rod.example, { "time.steps": steps }), "profile"), values, 6e-5);
    }
  });

  const symmetric = {
    C: [
      [0.4, -0.1],
      [-0.1, 0.1],
    ],
    K: [
      [6, -2],
      [-2, 4],
    ],
  };
  const gyroscopic = {
    C: [
      [0.4, 0.5],
      [-0.7, 0.1],
    ],
    K: [
      [6, -2],
      [-1, 4],
    ],
  };
  it.each([
    [{ scheme: "jquad", load: "linear", steps: 40 }, symmetric, [-0.6813048122, 2.0458656636]],
    [{ scheme: "uquad", load: "linear", steps: 40 }, symmetric, [-0.6788676249, 2.042411793]],
    [{ scheme: "ujquad", load: "linear", steps: 40 }, symmetric, [-0.663915245, 2.0322868857]],
    [{ scheme: "ujquad", steps: 40 }, symmetric, [-0.6698457305, 2.0414377619]],
    [{ scheme: "hermite", norm: "plain", steps: 20 }, gyroscopic, [-1.4737535274, 2.1958815734]],
    [{ scheme: "hermite", steps: 20 }, gyroscopic, [-1.4737923187, 2.1959051817]],
  ])("of two masses with %o", async (time, matrices, expected) => {
    const solution = await run({
      equation: "M*dtt(u) + C*dt(u) + K*u = [0, 10*sin(3*t)]",
      matrices: {
        M: [
          [2, 0],
          [0, 1],
        ],
        ...matrices,
      },
      initial: { u: [1, 0], "dt(u)": [0, 0.5] },
      time: { end: 4, ...time },
      outputs: { u: "u" },
    });
    expectNear(last(solution, "u"), expected, 1e-9);
  });

  it.each([
    [0, [-0.6644344553, -0.6297556623, -0.2017213063, -0.6535564449]],
    [0.1, [-0.0795337796, -0.0753382843, -0.0185532206, -0.0790516865]],
    [0.2, [-0.0076238666, -0.0070705265, 0.0006839389, -0.0075973361]],
  ])("of both forms of hermite, with damping %d", (damping, expected) => {
    const runs = [{ steps: 80 }, { steps: 40 }, { steps: 20 }, { steps: 80, options: { form: "whole" } }];
    expectNear(
      runs.map((time) => finalState(damping, 1, [1, 0], { end: 40, scheme: "hermite", ...time })[0]),
      expected,
      1e-8,
    );
  });

  it("of generalized-alpha, which is the default", () => {
    const values = [20, 40, 80].map((steps) => finalState(1, 4 * Math.PI ** 2 + 0.25, [1, -0.5], { end: 1, steps })[0]);
    expectNear(values, [0.613932794, 0.609023613, 0.607212954], 1e-8);
  });

  it.each([
    ["jquad", [4.083789e-3, 1.600192e-2, 5.91451e-2]],
    ["uquad", [4.083789e-3, 1.600192e-2, 5.91451e-2]],
    ["ujquad", [1.344974e-5, 2.11426e-4, 3.150975e-3]],
  ])("of the period error of %s", (scheme, expected) => {
    const ratios = [0.05, 0.1, 0.2].map((step, k) => stepFigures(scheme, 2 * Math.PI * step).period / expected[k]);
    expectNear(ratios, [1, 1, 1], 1e-6);
  });

  it("of spectral radii", () => {
    const radii = [
      ["jquad", 0.55],
      ["uquad", 0.55],
      ["ujquad", 10],
      ["convolved-action", 100],
    ] as const;
    expectNear(
      radii.map(([scheme, step]) => stepFigures(scheme, 2 * Math.PI * step).radius),
      [1, 1, 1, 1],
      1e-11,
    );
    const hermite = [0.5, 1, 2].map((step) => stepFigures("hermite", step));
    expectNear(
      hermite.map(({ radius }) => radius),
      [0.99999988, 0.99997263, 0.9955199],
      1e-8,
    );
    expectNear(
      hermite.map(({ period }, k) => period / [8.367e-5, 1.2e-3, 1.275e-2][k]),
      [1, 1, 1],
      1e-3,
    );
  });
});

it("the whole form of hermite keeps its order on uneven steps", () => {
  const error = (steps: number): number => {
    const points = Array.from({ length: steps }, (_, n) => 2 * ((n + 1) / steps) ** 1.5);
    return Math.abs(
      finalState(0, 1, [1, 0], { points, scheme: "hermite", options: { form: "whole" } })[0] - Math.cos(2),
    );
  };
  expect(Math.log2(error(8) / error(16))).toBeCloseTo(4, 0);
});
