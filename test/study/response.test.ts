import { describe, expect, test } from "vitest";
import {
  defineProblem,
  type FrequencyResponse,
  openModel,
  type ProblemDefinition,
  type ResponseOptions,
  reduce,
  response,
  solve,
} from "../../src/index.js";
import {
  type Complex,
  complex,
  exponential,
  minus,
  modulus,
  plus,
  polar,
  raised,
  scaled,
  times,
} from "../../src/time/transform/complex.js";
import { example } from "../space/runs.js";

const run = (definition: ProblemDefinition, options?: ResponseOptions): Promise<FrequencyResponse> =>
  response(defineProblem(definition), options);

const valuesOf = ({ outputs }: FrequencyResponse, name: string): Complex[] =>
  Array.from(outputs[name].amplitude, (amplitude, k) => polar(amplitude, outputs[name].phase[k]));

function gap(found: Complex[], exact: Complex[]): number {
  return Math.max(...found.map((value, k) => modulus(minus(value, exact[k])))) / Math.max(...exact.map(modulus));
}

function expectTransfer(found: FrequencyResponse, name: string, exact: (z: Complex) => Complex, within = 1e-12): void {
  const wanted = Array.from(found.frequencies, (frequency) => exact(complex(0, frequency)));
  expect(gap(valuesOf(found, name), wanted)).toBeLessThan(within);
}

const over = (a: Complex, b: Complex): Complex => times(a, raised(b, -1));
const one = complex(1);
const oscillator = (z: Complex): Complex => plus(times(z, plus(z, complex(0.2))), complex(9));

describe("scalar equations", () => {
  test.each<[string, (z: Complex) => Complex]>([
    ["dt(u) + 2*u = 3", (z) => over(complex(3), plus(z, complex(2)))],
    ["dt(u) + 2*u = 5 + 3*sin(7*t)", (z) => over(complex(3), plus(z, complex(2)))],
    ["dtt(u) + 0.2*dt(u) + 9*u = 4*exp(-t)*cos(t)", (z) => over(complex(4), oscillator(z))],
    ["caputo(u, 0.4) + u = 1", (z) => over(one, plus(raised(z, 0.4), one))],
    ["dt(u) + delay(u, 1) = 1", (z) => over(one, plus(z, exponential(scaled(-1, z))))],
    ["dtt(u) + maxwell(u, 2, 0) = 1", (z) => over(one, plus(times(z, z), over(z, plus(z, complex(0.5)))))],
  ])("%s", async (equation, exact) => {
    const found = await run({ equation, outputs: { u: "u", both: ["2*u", "dt(u) - u"] } });
    expect(found.warnings).toEqual([]);
    expectTransfer(found, "u", exact);
    expectTransfer(found, "both[1]", (z) => times(minus(z, one), exact(z)));
  });

  test("a named input keeps its derivatives, holds the other data still, and passes to the outputs", async () => {
    const found = await run(
      {
        equation: "dtt(u) + 0.2*dt(u) + 9*u = 9*g + 0.2*dt(g) + sin(t)",
        define: { g: "3*exp(-t^2)" },
        outputs: { stretch: "u - g", square: "u^2" },
      },
      { input: "g" },
    );
    expectTransfer(found, "stretch", (z) => scaled(-1, over(times(z, z), oscillator(z))));
    expect(found.inputs).toEqual(["g"]);
    expect(found.warnings).toEqual([expect.stringMatching(/square is left out/)]);
  });

  test("the default range surrounds the resonance, and the phase falls without jumps", async () => {
    const { frequencies } = await run({ equation: "dtt(u) + dt(u) + 1e6*u = 1", outputs: { u: "u" } });
    expect([frequencies[0], frequencies.at(-1), frequencies.length]).toEqual([100, 1e4, 200]);
    const chain = { equation: ["dt(u) + u = 1", "dt(v) + v = u", "dt(w) + w = v"], unknowns: ["u", "v", "w"] };
    const { outputs } = await run({ ...chain, outputs: { w: "w" } }, { from: 0, to: 50 });
    expect(outputs.w.phase.at(-1)).toBeCloseTo(-3 * Math.atan(50), 10);
  });

  test.each([
    ["dt(u) = u + 1", /grows/],
    ["dt(u) + u = sin(t) + t", /several courses/],
  ])("%s earns a warning", async (equation, warning) => {
    expect((await run({ equation, outputs: { u: "u" } })).warnings.join()).toMatch(warning);
  });

  test.each<[string, ResponseOptions, RegExp]>([
    ["dt(u) + u^3 = 1", {}, /not linear/],
    ["dt(u) + t*u = 1", {}, /vary in time/],
    ["dt(u) + u = 0", {}, /nothing drives/],
    ["dt(u) + g*u = 1", { input: "g" }, /input/],
    ["dt(u) + u = g^2", { input: "g" }, /linear in the input/],
    ["dt(u) + u = g + step(g)", { input: "g" }, /linear in the input/],
    ["dt(u) + u = 1", { input: "g" }, /in no source/],
    ["dt(u) + u = 1", { input: "h" }, /define/],
    ["dtt(u) + 4*u = 1", { frequencies: [2] }, /unbounded/],
    ["dt(u) + u = 1", { from: 2, to: 1 }, /above 2/],
    ["dt(u) + u = 1", { from: 0, spacing: "log" }, /positive/],
    ["dt(u) + u = 1", { frequencies: [2, 1] }, /ascending/],
    ["dt(u) + u = 1", { count: 0.5 }, /whole number/],
  ])("%s with %j is refused", async (equation, options, message) => {
    await expect(run({ equation, define: { g: "sin(t)" }, outputs: { u: "u" } }, options)).rejects.toThrow(message);
  });
});

const rod: ProblemDefinition = {
  equation: "dt(u) = k*lap(u)",
  domain: { interval: [0, 1], cells: 40 },
  parameters: { k: [0.5, 1.5] },
  define: { g: "1 - exp(-30*t)" },
  boundary: { left: "u = g" },
  space: { degree: 2 },
  time: { end: 1, steps: 100 },
  outputs: { tip: "u(1)", inflow: "flux(u, left)" },
};
const string = {
  ...rod,
  equation: "dtt(u) + dt(u) = k*lap(u)",
  define: { g: "sin(4*t)^3" },
  time: { end: 3, steps: 150 },
};
const cosh = (z: Complex): Complex => scaled(0.5, plus(exponential(z), exponential(scaled(-1, z))));
const sinh = (z: Complex): Complex => minus(exponential(z), cosh(z));

describe.each<[string, ProblemDefinition, (z: Complex) => Complex]>([
  ["a rod", rod, (z) => raised(z, 0.5)],
  ["a string", string, (z) => raised(times(z, plus(z, one)), 0.5)],
])("%s with a driven end", (name, definition, wavenumber) => {
  const options = { input: "g", from: 0.1, to: 8, count: 60 };

  test("has the exact amplitude at its tip and the exact reaction", async () => {
    const found = await run(definition, options);
    expectTransfer(found, "tip", (z) => over(one, cosh(wavenumber(z))), 1e-4);
    expectTransfer(found, "inflow", (z) => over(times(wavenumber(z), sinh(wavenumber(z))), cosh(wavenumber(z))), 1e-4);
  });

  test("takes few full solves with accelerate", async () => {
    const found = await run({ ...definition, accelerate: { tolerance: 1e-7 } }, options);
    expect(found.certified).toBe(name === "a rod");
    expect(found.bound).toBeLessThan(1e-7);
    expect(found.fullSolves).toBeLessThan(16);
    expect(gap(valuesOf(found, "tip"), valuesOf(await run(definition, options), "tip"))).toBeLessThan(1e-6);
  });

  test("has the same response from its model file", async () => {
    const model = openModel(
      (await reduce(defineProblem(definition), { tolerance: 1e-4, samples: 4, signals: ["g"] })).toBytes(),
    );
    const settings = { ...options, parameters: { k: 0.7 } };
    const [found, full] = [await response(model, settings), await run(definition, settings)];
    expect(found.certified).toBe(false);
    expect(found.bound).toBeLessThan(1e-2);
    for (const output of ["tip", "inflow"])
      expect(gap(valuesOf(found, output), valuesOf(full, output))).toBeLessThan(found.bound);
    expect((await response(model, { input: "g", to: 1e5 })).warnings.join()).toMatch(/error estimate/);
    await expect(response(model, { parameters: { k: 9 } })).rejects.toThrow(/range/);
  });
});

test("a run settles into the response", async () => {
  const frequency = (2 * Math.PI) / 86400;
  const problem = await example("daily-cycle", { time: { points: [30 * 86400], scheme: "contour" } });
  const found = await response(problem, { frequencies: [frequency] });
  const mean = await solve(await example("daily-cycle", { time: null, initial: null, outside: 5 }));
  const { outputs } = await solve(problem);
  for (const name of ["inside", "heating"])
    expect(outputs[name][0] - mean.outputs[name][0]).toBeCloseTo(valuesOf(found, name)[0].im, 5);
});

test("an output with a memory is left out", async () => {
  const { outputs, warnings } = await response(await example("maxwell-oscillator"), { count: 3 });
  expect(Object.keys(outputs)).toEqual(["u"]);
  expect(warnings).toEqual([expect.stringMatching(/spring is left out/)]);
});
