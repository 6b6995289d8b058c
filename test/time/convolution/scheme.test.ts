import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { defineProblem, type ProblemDefinition, type Solution, solve } from "../../../src/index.js";
import { denseMatrix } from "../../../src/linalg/matrix.js";
import { integrateSecondOrder } from "../../../src/time/index.js";
import { countFactorizations, largest } from "../runs.js";

const scheme = "convolution";
const timed = (definition: object, time: object = {}): ProblemDefinition =>
  ({ ...definition, time: { end: 5, steps: 25, scheme, ...time } }) as ProblemDefinition;
const run = async (definition: object, time?: object): Promise<Solution> =>
  solve(defineProblem(timed(definition, time)));

/** A problem whose solution is w. */
const manufactured = (left: (u: string) => string, w: unknown, rest: object = {}): object => ({
  equation: `${left("u")} = ${left("w")}`,
  define: { w },
  initial: { u: "w", "dt(u)": "dt(w)" },
  outputs: { value: "u - w", rate: "dt(u) - dt(w)", acceleration: "dtt(u) - dtt(w)" },
  ...rest,
});
const oscillator = (u: string): string => `2*dtt(${u}) + 18*${u}`;
const masses = (u: string): string => `M*dtt(${u}) + K*${u}`;
const square = (a: number, b: number, c: number, d: number): number[][] => [
  [a, b],
  [c, d],
];

async function expectExact(definition: object, time?: object): Promise<void> {
  const { outputs, warnings } = await run(definition, time);
  for (const [name, errors] of Object.entries(outputs)) expect(largest(errors), name).toBeLessThan(1e-9);
  expect(warnings).toEqual([]);
}

describe("a scalar", () => {
  test.each(["1 + cos(3*t + 1)", "sin(2*t - 0.4) - cos(1 - 7*t)", "sin(t)^3*cos(2.5*t)", "(1 + cos(t))*(2 - sin(t))"])(
    "follows %s, however the terms are chosen",
    async (w) => {
      for (const time of [{}, { frequencies: [3] }, { frequencies: [1, 3, 4.4], collocation: [0.3, 0.7, 1.2] }])
        await expectExact(manufactured(oscillator, w), time);
    },
  );

  test.each([
    ["sin(3*t)", "(sin(3*t) - 3*t*cos(3*t))/36"],
    ["cos(3*t)", "t*sin(3*t)/12"],
    ["18*step(t)", "1 - cos(3*t)"],
    ["if(t > 0, 18, 5)", "1 - cos(3*t)"],
    ["0", "0"],
  ])("answers the load %s with %s", async (load, w) => {
    const definition = { equation: `${oscillator("u")} = ${load}`, outputs: { error: `u - (${w})` } };
    await expectExact(definition);
    await expectExact(definition, { frequencies: [3], collocation: [0.4] });
  });

  test("falls freely without stiffness", () => expectExact(manufactured((u) => `dtt(${u})`, "1 - t + 2*t^2")));

  test("takes a load's frequency from a parameter, and reports at the points", async () => {
    const definition = { ...manufactured(oscillator, "sin(f*t)"), parameters: { f: [1, 2] } };
    const problem = defineProblem(timed(definition, { points: [0.123, 4] }));
    const { times, outputs } = await solve(problem, { parameters: { f: 1.2 } });
    expect([...times]).toEqual([0, 0.123, 4]);
    expect(largest(outputs.value)).toBeLessThan(1e-12);
  });

  test("estimates the error of a wrong frequency", async () => {
    const { outputs, warnings } = await run(manufactured(oscillator, "cos(3*t)"), { frequencies: [3.01] });
    const estimate = Number(/estimated at (\S+)/.exec(warnings[0])?.[1]);
    expect(Math.abs(estimate / largest(outputs.value) - 1)).toBeLessThan(0.2);
  });
});

describe("matrices", () => {
  const w = ["cos(2*t) + 1", "sin(0.7*t + 1)"];

  test.each([
    ["symmetric", square(2, 0.3, 0.3, 1), square(6, -2, -2, 4)],
    ["unsymmetric", square(2, 0.3, 0.1, 1), square(6, -2, -1, 4)],
    ["free", square(2, 0, 0, 1), square(3, -3, -3, 3)],
    ["alike", square(1, 0, 0, 1), square(5, 0, 0, 5)],
    ["partly massless", square(2, 0, 0, 0), square(6, -2, -2, 4)],
  ])("that are %s are solved exactly", (_, M, K) => expectExact(manufactured(masses, w, { matrices: { M, K } })));

  test("keep their energy, and agree with a stepper", async () => {
    const entry = fc.integer({ min: -9, max: 9 }).map((k) => k / 10);
    await fc.assert(
      fc.asyncProperty(entry, entry, entry, async (m, k, start) => {
        const definition = {
          equation: `${masses("u")} = 0`,
          matrices: { M: square(1, m, m, 2), K: square(3, k, k, 1) },
          initial: { u: [start, 1], "dt(u)": [1, 0] },
          outputs: { first: "u[0]", energy: "energy(u)" },
        };
        const { outputs } = await run(definition);
        const stepped = await run(definition, { scheme: "ujquad", steps: 400 });
        expect(outputs.first[25]).toBeCloseTo(stepped.outputs.first[400], 5);
        expect(outputs.energy[25]).toBeCloseTo(outputs.energy[0], 11);
      }),
      { numRuns: 8 },
    );
  });

  test("may be dense, and the caller's own", () => {
    const [mass, stiffness] = [1, 4].map((entry) => denseMatrix(1, 1, Float64Array.of(entry)));
    const states = integrateSecondOrder({ mass, stiffness, initial: [1] }, { points: [3], scheme });
    const { values, velocity } = [...states][1];
    expect(values[0]).toBeCloseTo(Math.cos(6), 12);
    expect(velocity?.[0]).toBeCloseTo(-2 * Math.sin(6), 12);
  });

  test.each([1e12, 1e18])("warn when a stiffness of %d leaves no precision in a frequency", async (stiffness) => {
    const matrices = { M: square(1, 0, 0, 1), K: square(1, 0, 0, stiffness) };
    const { warnings } = await run({ equation: `${masses("u")} = 0`, matrices, initial: { u: [1, 1] } });
    expect(warnings).toEqual([expect.stringMatching(/turn too often/)]);
  });

  test("that flutter have a warning", async () => {
    const matrices = { M: square(1, 0, 0, 1), K: square(4, 1, -1, 4) };
    const { warnings } = await run({ equation: `${masses("u")} = 0`, matrices, initial: { u: [1, 0] } });
    expect(warnings).toEqual([expect.stringMatching(/modes that grow at rates up to 0\.248/)]);
  });

  test.each([
    [square(-1, 0, 0, 4), /negative stiffness/],
    [square(-100, 0, 0, 4), /negative stiffness/],
    [square(4, 1, 0, 4), /merged/],
  ])("with the stiffness %j are refused", async (K, message) => {
    const matrices = { M: square(1, 0, 0, 1), K };
    await expect(run({ equation: `${masses("u")} = 0`, matrices, initial: { u: [1, 1] } })).rejects.toThrow(message);
  });
});

describe("a mesh", () => {
  const moving = manufactured((u) => `dtt(${u}) - lap(${u})`, "cos(2*t) + x*(1 + x)*sin(t + 1)", {
    domain: { interval: [0, 3], cells: 5 },
    space: { degree: 2 },
    boundary: { rest: "u = w" },
    outputs: { value: "l2(u - w)", rate: "mean(dt(u) - dt(w))" },
  });

  test("follows harmonic boundary values", () => expectExact(moving));

  test("takes one factorisation, and frees it", () => {
    expect(countFactorizations(timed(moving))).toEqual({ made: 1, held: 0 });
  });

  test("of many unknowns needs few modes for smooth data", async () => {
    const side = [0, 1];
    const { peakError, unknowns, warnings } = await run(
      {
        equation: "dtt(u) = lap(u)",
        domain: { rectangle: [side, side], cells: 20 },
        space: { degree: 3 },
        define: { w: "cos(sqrt(2)*pi*t)*sin(pi*x)*sin(pi*y) + sin(sqrt(5)*pi*t)*sin(2*pi*x)*sin(pi*y)" },
        boundary: { rest: "u = 0" },
        initial: { u: "w", "dt(u)": "dt(w)" },
        exact: { u: "w" },
      },
      { steps: 3 },
    );
    expect({ unknowns, warnings }).toEqual({ unknowns: 59 ** 2, warnings: [] });
    expect(peakError?.u.l2).toBeLessThan(1e-5);
  });

  test("warns, with a fair estimate, when a jump excites more modes than the series may have", async () => {
    const cells = 1500;
    const { outputs, warnings } = await run(
      {
        equation: "dtt(u) = lap(u)",
        domain: { interval: [0, 1], cells },
        space: { method: "fd" },
        boundary: { rest: "u = 0" },
        initial: { u: "x < 0.5001" },
        outputs: { all: "u" },
      },
      { end: 3.3, steps: 1 },
    );
    const exact = new Float64Array(cells + 1);
    for (let k = 1; k < cells; k++) {
      const mode = exact.map((_, i) => Math.sin((Math.PI * k * i) / cells));
      const share = (2 / cells) * mode.subarray(0, cells / 2 + 1).reduce((sum, entry) => sum + entry);
      const factor = share * Math.cos(3.3 * 2 * cells * Math.sin((Math.PI * k) / (2 * cells)));
      for (let i = 0; i <= cells; i++) exact[i] += factor * mode[i];
    }
    const error = Math.hypot(...exact.map((value, i) => value - outputs.all[cells + 1 + i])) / Math.sqrt(cells / 2);
    const estimate = Number(/estimated at (\S+) .*more modes/.exec(warnings[0])?.[1]);
    expect(estimate).toBeGreaterThan(error / 2);
    expect(estimate).toBeLessThan(5 * error);
  });
});

test.each<[string, object, RegExp]>([
  ["dt(u) + u = 0", {}, /second order.*\n.*bdf2/],
  ["dtt(u) + dt(u) + u = 0", {}, /without damping\n.*newmark/],
  ["dtt(u) + (1 + t)*u = 0", {}, /vary in time\n.*newmark/],
  ...["t", "exp(-t)", "sin(t^2)", "step(t - 1)", "sin(floor(t))", "1/(2 + sin(t))"].map(
    (load): [string, object, RegExp] => [`dtt(u) + u = ${load}`, {}, /not a short sum.*\n.*newmark/],
  ),
  ["dtt(u) + u = 1", { frequencies: [1, 2, 1] }, /time.frequencies: 1 is listed twice/],
  ["dtt(u) + u = 1", { frequencies: [-1] }, /cannot be negative/],
  ["dtt(u) + u = 1", { frequencies: [] }, /expected 1 to 64/],
  ["dtt(u) + u = 1", { frequencies: [1], collocation: [0] }, /time.collocation: .* must be positive/],
  ["dtt(u) + u = 1", { frequencies: [1, 2], collocation: [1, 1] }, /listed twice/],
  ["dtt(u) + u = 1", { frequencies: [1, 2], collocation: [1] }, /as many collocation times/],
  ["dtt(u) + u = 1", { steps: undefined, tolerance: 1e-3 }, /takes no steps/],
])("%s with %j is refused", async (equation, time, message) => {
  await expect(run({ equation }, time)).rejects.toThrow(message);
});
