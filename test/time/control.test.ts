import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { describe, expect, it, onTestFinished } from "vitest";
import { defineProblem, reduce } from "../../src/index.js";
import { denseMatrix, portableAlgebra } from "../../src/linalg/index.js";
import { discretize } from "../../src/space/discretize/index.js";
import { evenTimes } from "../../src/time/grid.js";
import { integrateFirstOrder } from "../../src/time/index.js";
import { schemeNamed } from "../../src/time/schemes.js";
import { countFactorizations, expectNear, largest, last, run } from "./runs.js";

const rod = {
  domain: { interval: [0, 1] as [number, number], cells: 100 },
  boundary: { rest: "u = 0" },
  outputs: { u: "u(0.5)" },
};

const tied = (time: object) => ({
  equation: ["dtt(u) + 3*u - p = 2*cos(t) - w", "2*p - u = 2*w - cos(t)"],
  unknowns: ["u", "p"],
  define: { w: "sin(2*t + 1)" },
  initial: { u: 1, p: "w" },
  time: { end: 2, ...time },
  outputs: { error: ["u - cos(t)", "p - w"] },
});

describe("step control", () => {
  it.each(["1e6*(t > 0.3712)*(t < 0.371201)", "exp(-((t - 0.3712)/1e-6)^2)/(1e-6*sqrt(pi))"])(
    "finds the pulse %s",
    async (pulse) => {
      const [time, outputs] = [{ end: 1, tolerance: 1e-4 }, { u: "u" }];
      expectNear(last(await run({ equation: `dt(u) + u = ${pulse}`, time, outputs }), "u"), [Math.exp(-0.6288)], 1e-4);
      expectNear(last(await run({ equation: `dtt(u) + u = ${pulse}`, time, outputs }), "u"), [Math.sin(0.6288)], 1e-4);
    },
  );

  it("finds a spike in a measured record", async () => {
    const folder = mkdtempSync(join(tmpdir(), "spike-"));
    onTestFinished(() => rmSync(folder, { recursive: true }));
    const file = join(folder, "spike.csv");
    writeFileSync(file, "t,f\n0,0\n0.371199,0\n0.3712,1e6\n0.371201,0\n1,0\n");
    const solution = await run({
      equation: "dt(u) + u = f",
      define: { f: { file } },
      time: { end: 1, tolerance: 1e-4 },
      outputs: { u: "u" },
    });
    expectNear(last(solution, "u"), [Math.exp(-0.6288)], 1e-4);
  });

  it("crosses a rough start with few factorisations", async () => {
    const cooling = { ...rod, equation: "dt(u) = lap(u)", initial: { u: 1 } };
    const points = [0.001, 0.01, 0.1, 1];
    const time = { end: 1, tolerance: 1e-4 };
    const { outputs, times } = await run({ ...cooling, time: { ...time, points } });
    const reference = await run({ ...cooling, time: { end: 1, tolerance: 1e-6, scheme: "parabolic", points } });
    expect([...times]).toEqual([0, ...points]);
    expectNear([...outputs.u], [...reference.outputs.u], 1e-4);
    const steps = (await run({ ...cooling, time })).times;
    const lengths = new Set(steps.slice(1).map((to, n) => to - steps[n]));
    const { made } = countFactorizations({ ...cooling, time });
    expect(made).toBeLessThan(2 * lengths.size);
    expect(made).toBeLessThan(steps.length / 10);
  });

  it("starts from rest under a load that rises slowly", async () => {
    const { outputs, times } = await run({
      equation: "dtt(u) = 30*t^4",
      time: { end: 1, tolerance: 1e-4 },
      outputs: { error: "u - t^6" },
    });
    expect(largest(outputs.error)).toBeLessThan(1e-4);
    expect(times.length).toBeLessThan(2000);
  });

  it("stays within a stability limit", async () => {
    const time = { end: 1, tolerance: 1e-2, scheme: "leapfrog" };
    expectNear(
      last(await run({ ...rod, equation: "dtt(u) = lap(u)", initial: { u: "sin(pi*x)" }, time }), "u"),
      [-1],
      1e-2,
    );
  });

  it("says that it cannot look ahead in a callback", () => {
    const warnings: string[] = [];
    const system = {
      mass: denseMatrix(1, 1, Float64Array.of(2)),
      load: (t: number, f: Float64Array) => void f.fill(Math.cos(t)),
    };
    const states = integrateFirstOrder(system, {
      end: 1,
      tolerance: 1e-5,
      points: [1],
      onWarning: (text) => warnings.push(text),
    });
    expectNear(
      Array.from(states, ({ values }) => values[0]),
      [0, Math.sin(1) / 2],
      1e-5,
    );
    expect(warnings).toEqual([expect.stringMatching(/pulse/)]);
  });

  it("is refused for reduced models", async () => {
    const problem = defineProblem({
      ...rod,
      equation: "dt(u) = k*lap(u) + 1",
      parameters: { k: [1, 2] },
      time: { end: 1, tolerance: 1e-3 },
    });
    await expect(reduce(problem)).rejects.toThrow(/same steps/);
  });
});

describe("stability", () => {
  const eigenvalue = (6e4 * (1 + Math.cos(Math.PI / 100))) / (2 - Math.cos(Math.PI / 100));
  const frequency = Math.sqrt(eigenvalue);
  it.each([
    [{ scheme: "leapfrog" }, "dtt", 2 / frequency],
    [{ scheme: "newmark", beta: 1 / 6 }, "dtt", Math.sqrt(12) / frequency],
    [{ scheme: "jquad" }, "dtt", Math.sqrt(12) / frequency],
    [{ scheme: "uquad" }, "dtt", Math.sqrt(12) / frequency],
    [{ scheme: "hermite" }, "dtt", 3 / frequency],
    [{ scheme: "theta", theta: 0.25 }, "dt", 4 / eigenvalue],
  ])("%o names a safe step", async (options, rate, limit) => {
    const at = (step: number) =>
      run({
        ...rod,
        equation: `${rate}(u) = lap(u)`,
        initial: { u: "x < 0.3" },
        time: { end: 200 * step, steps: 200, ...options },
      });
    const message: string = await at(1.01 * limit).then(
      () => "",
      (error) => error.message,
    );
    const safe = Number(/at most (\S+), or the scheme \S+ which has no limit/.exec(message)?.[1]);
    expect(safe / limit).toBeGreaterThan(0.98);
    expect(safe / limit).toBeLessThanOrEqual(1);
    expect(largest((await at(safe)).outputs.u)).toBeLessThan(2);
  });

  it.each([0, 0.5, 0.9, 1])("generalized-alpha with radius %d stays bounded on alternating steps", async (radius) => {
    const points = Array.from({ length: 300 }, (_, n) => (n % 2 ? n + 1 : n + 0.5) / 20);
    const { outputs } = await run({
      ...rod,
      equation: "dtt(u) = lap(u)",
      initial: { u: "x < 0.3" },
      time: { points, radius },
    });
    expect(largest(outputs.u)).toBeLessThan(3);
  });
});

it.each(["generalized-alpha", "wilson", "newmark"])("%s warns of swinging steps if it minds them", async (scheme) => {
  const { warnings } = await run({ equation: "dtt(u) = -u", time: { points: [0.1, 1, 1.1, 2, 2.1, 3], scheme } });
  expect(warnings).toEqual(scheme === "newmark" ? [] : [expect.stringMatching(/unstable/)]);
});

describe("a singular mass", () => {
  const problem = (time: object) => ({
    equation: "M*dtt(u) + C*dt(u) + K*u = M*dtt(w) + C*dt(w) + K*w",
    matrices: {
      M: [
        [1, 0],
        [0, 0],
      ],
      C: [
        [0.2, 0],
        [0, 1],
      ],
      K: [
        [3, -1],
        [-1, 2],
      ],
    },
    define: { w: ["cos(t)", "sin(2*t)"] },
    initial: { u: "w" },
    time: { end: 1, ...time },
    outputs: { error: "u - w" },
  });
  it.each(["generalized-alpha", "newmark", "wilson", "three-level", "ujquad", "convolved-action"])(
    "leaves %s its order",
    async (scheme) => {
      const [coarse, fine] = await Promise.all([20, 40].map((steps) => run(problem({ steps, scheme }))));
      expect(Math.log2(largest(coarse.outputs.error) / largest(fine.outputs.error))).toBeGreaterThan(1.8);
    },
  );
  it("is refused by explicit schemes", () =>
    expect(run(problem({ steps: 9, scheme: "leapfrog" }))).rejects.toThrow(/singular/));
});

it.each(["generalized-alpha", "newmark", "wilson", "three-level", "ujquad", "convolved-action"])(
  "%s converges where a loaded unknown has neither mass nor damping",
  async (scheme) => {
    const [coarse, fine] = await Promise.all([40, 80].map((steps) => run(tied({ steps, scheme }))));
    expect(Math.log2(largest(coarse.outputs.error) / largest(fine.outputs.error))).toBeGreaterThan(1.8);
  },
);

it("wilson picks no steps for such an unknown", () =>
  expect(run(tied({ tolerance: 1e-4, scheme: "wilson" }))).rejects.toThrow(/neither mass nor damping/));

it.each(["generalized-alpha", "wilson", "newmark"])("%s does not overshoot under stiff damping", async (scheme) => {
  for (const rate of [30, 70, 100, 300, 1e3, 1e4, 1e6, 1e9]) {
    const { outputs } = await run({
      equation: "dtt(u) + (r + 1)*dt(u) + r*u = 0",
      define: { r: rate },
      initial: { u: 1 },
      time: { end: 2, steps: 40, scheme },
      outputs: { error: "u - (r*exp(-t) - exp(-r*t))/(r - 1)" },
    });
    // A velocity that is wrong by 1 for one step would cost the step's length.
    expect(largest(outputs.error), `${rate}`).toBeLessThan(0.05);
    if (rate >= 1e4) expect(largest(outputs.error), `${rate}`).toBeLessThan(0.05 ** 2);
  }
});

it.each([10, 1000])("hermite warns of a damping of %d if it overshoots", async (c) => {
  const { outputs, warnings } = await run({
    equation: `dtt(u) + ${c}*(dt(u) + u) = 0`,
    initial: { u: 1 },
    time: { end: 2, steps: 40, scheme: "hermite" },
    outputs: { u: "u" },
  });
  expect(largest(outputs.u) > 1).toBe(c === 1000);
  expect(warnings).toEqual(c === 1000 ? [expect.stringMatching(/overshoot/)] : []);
});

it.each([{ outputs: { a: "dtt(u)" } }, { define: { a: "dtt(u)" }, outputs: { a: "2*a" } }])(
  "a first-order equation with %o refuses a second-order scheme",
  (rest) =>
    expect(run({ equation: "dt(u) = -u", time: { end: 1, steps: 4, scheme: "newmark" }, ...rest })).rejects.toThrow(
      /does not fit[\s\S]*bdf2/,
    ),
);

it("an algebra without complex numbers gives the same steps", () => {
  const { model } = discretize(
    defineProblem({ equation: "dt(u) = -u", initial: { u: 1 }, time: { end: 1, steps: 2 } }),
  );
  const terms = model.terms.map((term) => ({
    ...term,
    matrix: denseMatrix(1, 1, term.matrix.values),
    coupling: denseMatrix(1, 0),
  }));
  const states = schemeNamed("parabolic").states(
    { ...model, terms, algebra: portableAlgebra },
    { times: evenTimes(1, 2), parameters: {}, options: {} },
  );
  const growth = (1 - 0.2 + 0.25 / 20) / (1 + 0.3 + 0.75 / 20);
  expectNear(
    Array.from(states, ({ values }) => values[0]),
    [1, growth, growth ** 2],
    1e-14,
  );
});
