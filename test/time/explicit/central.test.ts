import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { defineProblem, IncompleteRunError, type ProblemDefinition, type Solution, solve } from "../../../src/index.js";
import { createSweep, marchSweeps, sweepOperations } from "../../../src/linalg/sweep-kernels.js";
import { largest } from "../runs.js";

type Time = NonNullable<ProblemDefinition["time"]>;

const run = (definition: ProblemDefinition, set = {}): Promise<Solution> => solve(defineProblem(definition, { set }));
const gap = (a: ArrayLike<number>, b: ArrayLike<number>): number => largest(Float64Array.from(a, (x, i) => x - b[i]));

/** Its solution is w. */
function manufactured(
  left: (u: string) => string,
  w: string | string[],
  rest: Partial<ProblemDefinition> = {},
): ProblemDefinition {
  return {
    equation: `${left("u")} = ${left("w")}`,
    define: { w },
    initial: { u: "w", "dt(u)": "dt(w)" },
    exact: { u: "w" },
    ...(rest.domain && { boundary: { rest: "u = w" }, space: { method: "fd" } }),
    ...rest,
  };
}

const line = { interval: [0, 1], cells: 12 } as ProblemDefinition["domain"];
const square = {
  rectangle: [
    [0, 1],
    [0, 2],
  ],
  cells: [19, 17],
} as ProblemDefinition["domain"];
const cube = {
  box: [
    [0, 1],
    [0, 1],
    [0, 1],
  ],
  cells: [7, 8, 6],
} as ProblemDefinition["domain"];
const wave = (u: string): string => `dtt(${u}) - lap(${u}) + sin(${u})*delay(${u}, 0.125)`;

describe("the sweep", () => {
  const time: Time = { end: 0.3, steps: 40, scheme: "leapfrog" };
  const cases: Record<string, ProblemDefinition> = {
    "a line": manufactured(wave, "cos(x + t)", { domain: line }),
    "a cube": manufactured(wave, "cos(x + y*z)*exp(t)", { domain: cube }),
    "data that do not split": manufactured(wave, "exp(-(x - t)^2 - y)", { domain: square }),
    "a graded grid with a flux": manufactured(wave, "cos(x + y + t)", {
      domain: { ...square, grading: "(s + s^2)/2" },
      boundary: { left: "flux(u) = sin(y*t)", rest: "u = w" },
    }),
    "periodic sides": manufactured(wave, "cos(2*pi*x + t)*y", {
      domain: square,
      boundary: { "left, right": "periodic", rest: "u = w" },
    }),
    "varying coefficients and delays": manufactured(
      (u) =>
        `(2 + x + t)*dtt(${u}) + y*dt(${u}) - div((1 + x*y)*grad(${u})) - 0.1*t*lap(delay(${u}, 0.03 + t/3)) + dx(${u})`,
      "cos(x + y + t)",
      { domain: square },
    ),
    "a system": {
      unknowns: ["u", "v"],
      equation: ["dtt(u) = lap(u) - u*delay(v, 0.1) + x*v^3", "dtt(v) = 2*lap(v) + u + max(u, v)/(1 + v^2)"],
      domain: square,
      space: { method: "fd" },
      boundary: { left: "u = sin(t)", top: "v = x*cos(t)" },
      initial: { u: "x*y", v: "x*cos(t)" },
    },
  };

  /** An output that reads the acceleration keeps a run off the sweep. */
  async function expectSameAsStepwise(definition: ProblemDefinition, set = {}): Promise<void> {
    const outputs = { rate: "integral(dt(u))" };
    const swept = await run({ ...definition, time, outputs }, set);
    const stepped = await run({ ...definition, time, outputs: { ...outputs, other: "integral(dtt(u))" } }, set);
    expect([swept.solver === "no solve", stepped.solver === "no solve"]).toEqual([true, false]);
    for (const [k, { values }] of swept.fields().fields.entries())
      expect(gap(values, stepped.fields().fields[k].values)).toBeLessThan(1e-11);
    expect(gap(swept.outputs.rate, stepped.outputs.rate)).toBeLessThan(1e-10);
  }

  it.each(Object.entries(cases))("takes the same steps as the general form on %s", async (_, definition) => {
    await expectSameAsStepwise(definition);
    await expectSameAsStepwise(definition, { "time.scheme": "du-fort-frankel", "time.start": "history" });
  });

  it("has the values of the expression language", () => {
    const terms = [
      ..."sin cos tan asin acos atan sinh cosh tanh asinh atanh exp abs erf erfc".split(" ").map((f) => `${f}(u/2)`),
      ..."sign floor ceil".split(" ").map((f) => `${f}(3*u + 0.123)`),
      ...["log(2 + u)", "acosh(3 + u)", "sqrt(2 + u)", "(2 + u)^1.5", "(2 + u)^-3", "u^7", "atan2(u, 2)", "min(u, x)"],
      "if(u > 0.31 and u <= 0.62 or u < -0.2, u, x)",
    ];
    const equation = `dtt(u) - lap(u) = ${terms.map((term, k) => `${term}/${k + 2}`).join(" + ")}`;
    return expectSameAsStepwise({ equation, domain: line, space: { method: "fd" }, initial: { u: "0.7*cos(3*x)" } });
  });

  it("agrees for any grid and delay", () =>
    fc.assert(
      fc.asyncProperty(fc.integer({ min: 2, max: 30 }), fc.integer({ min: 2, max: 30 }), fc.nat(500), (nx, ny, delay) =>
        expectSameAsStepwise(
          manufactured((u) => `dtt(${u}) - lap(${u}) + ${u}*delay(${u}, ${delay / 1000})`, "cos(x + y + t)", {
            domain: { ...square, cells: [nx, ny] },
          }),
        ),
      ),
      { numRuns: 8 },
    ));

  it("reports the same at chosen points as at every step", async () => {
    const definition = { ...cases["a line"], outputs: { rate: "integral(dt(u))" } };
    const all = await run({ ...definition, time: { ...time, steps: 6000 } });
    const some = await run({ ...definition, time: { ...time, steps: 6000, points: [0.03, 0.3] } });
    expect([...some.outputs.rate]).toEqual([0, 600, 6000].map((n) => all.outputs.rate[n]));
  });

  it("refuses instructions and lags that reach outside", () => {
    const [one, none] = [new Float64Array(1), new Float64Array(0)];
    const sweep = (name: string, argument: number): ReturnType<typeof createSweep> =>
      createSweep({
        ...{ size: 1, prescribedCount: 0, scalarCount: 0, lagCount: 1, arrays: none, prescribedShapes: none },
        code: Int32Array.of(sweepOperations().indexOf(name), argument, 0, 0),
        stencils: [],
      });
    for (const name of ["scalar", "array", "stencils", "add", "unheard of"])
      expect(() => sweep(name, 0)).toThrow(/exist/);
    expect(() =>
      marchSweeps([[sweep("level", 0), new Float64Array(2), 0, one, one, 1, one, Int32Array.of(1)]]),
    ).toThrow(/ring/);
  });
});

describe.each(["leapfrog", "du-fort-frankel"])("%s", (scheme) => {
  const matrices = {
    M: [
      [2, 0.3],
      [0.3, 1],
    ],
    K: [
      [6, -2],
      [-1, 4],
    ],
  };
  const cases: Record<string, ProblemDefinition> = {
    scalars: manufactured((u) => `dtt(${u}) + ${u}^3 + delay(${u}, t/2 + 0.25)`, "cos(2*t) + t"),
    "rates that are delayed or nonlinear": manufactured(
      (u) => `dtt(${u}) + dt(${u}) + (${u}^2 - 1)*dt(${u}) + delay(dt(${u}), 0.25)`,
      "cos(2*t) + t",
    ),
    matrices: manufactured((u) => `M*dtt(${u}) + K*${u} + K*delay(${u}, 0.5) + sin(${u})`, ["cos(2*t)", "exp(-t)"], {
      matrices,
    }),
    elements: manufactured(wave, "cos(2*t) + x*(1 + x)*sin(t + 1)", {
      domain: { interval: [0, 3], cells: 3 },
      space: { degree: 2 },
    }),
  };
  const uneven = (steps: number): number[] =>
    Array.from({ length: steps }, (_, n) => (n + 1 + ((n + 1) / steps) * (n + 1)) / (2 * steps));

  it.each(Object.entries(cases))("is of second order on %s", async (_, definition) => {
    const times = [(steps: number) => ({ end: 1, steps }), (steps: number) => ({ end: 1, steps, start: "history" })];
    for (const time of [...times, (steps: number) => ({ points: uneven(steps) })]) {
      const error = async (steps: number): Promise<number> =>
        (await run({ ...definition, time: { ...time(steps), scheme } })).peakError?.u.max ?? Number.NaN;
      expect(Math.log2((await error(32)) / (await error(128))) / 2).toBeCloseTo(2, 0);
    }
  });

  it.each(["fd", "fe"])("stops where the solution blows up, and keeps what came before: %s", async (method) => {
    // The solution is 1/(1 − t).
    const definition = { equation: "dtt(u) = 0.01*lap(u) + 2*u^3", domain: line, initial: { u: 1, "dt(u)": 1 } };
    const failure = await run({ ...definition, space: { method }, time: { end: 2, steps: 400, scheme } }).catch(
      (error) => error,
    );
    expect(failure).toBeInstanceOf(IncompleteRunError);
    expect(failure.message).toMatch(/t = 1\.0/);
    expect(failure.solution.times.at(-1)).toBeCloseTo(1, 1);
    expect(failure.solution.fields().fields[0].values.every(Number.isFinite)).toBe(true);
  });

  it.each([
    ["dtt(u) = -delay(u, 0.5 - t)", {}, /negative/],
    ["dtt(u) = -delay(dtt(u), 0.5)", {}, /linearly and without a delay/],
    ["dtt(u) = -1e4*sin(u)", {}, /stability limit/],
    ["dtt(u) = -delay(u, 0.5)", { "time.tolerance": 1e-3 }, /its own steps/],
    ["dtt(u) = 1/(t - 0.5)", {}, /Infinity at t = 0.5/],
  ])("refuses %s", (equation, set, message) =>
    expect(run({ equation, initial: { u: 0.1 }, time: { end: 1, steps: 10, scheme } }, set)).rejects.toThrow(message),
  );

  it("warns that the history start leaves out a rate", async () => {
    const time = { end: 1, steps: 10, scheme, start: "history" };
    expect((await run({ equation: "dtt(u) = -u", initial: { "dt(u)": 1 }, time })).warnings.join()).toMatch(/at rest/);
  });
});

it("lets leapfrog pick its steps on a nonlinear equation", async () => {
  const time = { end: 4, tolerance: 1e-5, scheme: "leapfrog" };
  const { peakError } = await run({ ...manufactured((u) => `dtt(${u}) + ${u}^3`, "cos(2*t)"), time });
  expect(peakError?.u.max).toBeLessThan(2e-5);
});

it("keeps du-fort-frankel bounded at any step, and warns where it solves another equation", async () => {
  const definition = {
    equation: "dtt(u) = lap(u) - 500*u",
    domain: square,
    initial: { u: "x < 0.5" },
    outputs: { size: "l2(u)" },
  };
  for (const method of ["fd", "fe"]) {
    const at = (end: number): Promise<Solution> =>
      run({ ...definition, space: { method }, time: { end, steps: 200, scheme: "du-fort-frankel" } });
    const { outputs, warnings } = await at(400);
    expect(largest(outputs.size)).toBeLessThan(2 * outputs.size[0]);
    expect(warnings.join()).toMatch(/another equation/);
    expect((await at(0.5)).warnings).toEqual([]);
  }
});
