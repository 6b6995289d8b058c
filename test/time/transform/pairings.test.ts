import { describe, expect, test } from "vitest";
import { defineProblem, type ProblemDefinition, type Solution, solve } from "../../../src/index.js";
import { example } from "../../space/runs.js";

const run = (definition: ProblemDefinition): Promise<Solution> => solve(defineProblem(definition));
const square = (cells: number): ProblemDefinition["domain"] => ({
  rectangle: [
    [0, 1],
    [0, 1],
  ],
  cells,
});
const line = (cells: number): ProblemDefinition["domain"] => ({ interval: [0, 1], cells });

function gap(found: Float64Array, wanted: Float64Array): number {
  return Math.max(...found.map((value, k) => Math.abs(value - wanted[k]))) / Math.max(...wanted.map(Math.abs));
}

/** Data with the course g in time, which starts smoothly from rest. */
const heat = {
  equation: "dt(u) = lap(u) + (1 + x)*g",
  domain: square(6),
  boundary: { left: "u = y*g", rest: "u = 0" },
  outputs: { probe: "u(0.3, 0.6)" },
};
const rod = { domain: line(24), boundary: { rest: "u = 0" }, outputs: { probe: "u(0.3)" } };
const solid = {
  equation: "dt(u) = div(stress(u, 1000, 1)) + [y, 0]*g",
  unknowns: { u: "vector" },
  boundary: { "left, top, bottom": "u = [0, 0]" },
  outputs: { probe: "mean(y*u.x)" },
};
const triangles: Partial<ProblemDefinition> = { domain: { ...square(6), shape: "triangle" } };
const CASES: Record<string, Partial<ProblemDefinition>> = {
  quadratic: { space: { degree: 2 } },
  fve: { ...triangles, space: { method: "fve" } },
  "quadratic fve": { ...triangles, space: { method: "fve", degree: 2 } },
  fd: { space: { method: "fd" } },
  chebyshev: {
    domain: {
      rectangle: [
        [0, 1],
        [0, 1],
      ],
    },
    space: { method: "chebyshev", degree: 8 },
  },
  iga: { space: { method: "iga", degree: 3 } },
  mini: { ...solid, ...triangles, space: { method: "mini" } },
  riesz: { ...rod, equation: "dt(u) = riesz(u, 1.5) + x*g", space: { method: "fd" } },
  nonlocal: { ...rod, equation: "dt(u) = nonlocal(u, 0.4, 1/8) + x*g", boundary: { rest: "u = (1 + x)*g" } },
  "a box": {
    domain: {
      box: [
        [0, 1],
        [0, 1],
        [0, 1],
      ],
      cells: 8,
    },
    outputs: { probe: "mean(u)" },
  },
  "advection, 361 unknowns": { equation: "dt(u) + 6*dx(u) = lap(u) + g", domain: square(20) },
  "damping, 729 unknowns": {
    equation: "dtt(u) = lap(u) + lap(dt(u)) + g",
    domain: square(28),
    boundary: { rest: "u = 0" },
  },
  "a negated equation": { equation: "lap(u) + g = dt(u)" },
};

describe.each([
  ["contour", "t^3*exp(-t)", 1],
  ["fourier", "exp(-4*(t - 2.5)^2)", 3],
])("%s", (scheme, g, end) => {
  test.each(Object.keys(CASES))("agrees with small steps, in full and on a basis: %s", async (name) => {
    const definition = { ...heat, ...CASES[name], define: { g } } as ProblemDefinition;
    const stepped = async (steps: number): Promise<Float64Array> => {
      const { outputs } = await run({
        ...definition,
        time: { end, steps, ...(name === "mini" && { scheme: "bdf2" }) },
      });
      return outputs.probe.filter((_, n) => n % (steps / 4) === 0);
    };
    const [coarse, fine] = [await stepped(120), await stepped(240)];
    const time = { end, steps: 4, scheme, tolerance: 1e-6 };
    const full = await run({ ...definition, time });
    const extrapolated = fine.map((value, n) => (4 * value - coarse[n]) / 3);
    expect(gap(full.outputs.probe, extrapolated)).toBeLessThan(5e-5);
    const reduced = await run({ ...definition, time, accelerate: { tolerance: 1e-5 } });
    expect(reduced.modes).toBeGreaterThan(0);
    expect(reduced.bound).toBeLessThan(1e-5);
    expect(gap(reduced.outputs.probe, full.outputs.probe)).toBeLessThan(5e-5);
  });
});

test.each(["contour", "fourier"])("%s takes Maxwell terms", async (scheme) => {
  // With beta = 0 the term is the stress s of s' + s/tau = u'.
  const common = { define: { g: scheme === "contour" ? "sin(3*t)" : "t*exp(-t^2)" }, outputs: { u: "u" } };
  const time = { points: [0.1, 1, 2], scheme };
  const found = await run({ ...common, equation: "dtt(u) + 2*dt(u) + u + 3*maxwell(u, 0.5, 0) = g", time });
  const equation = ["dt(u) = v", "dt(v) + 2*v + u + 3*s = g", "dt(s) + 2*s = v"];
  const wanted = await run({ ...common, equation, unknowns: ["u", "v", "s"], time });
  expect(gap(found.outputs.u, wanted.outputs.u)).toBeLessThan(1e-7);
});

test("contour takes a fractional Maxwell term from a displaced start, as small steps do", async () => {
  const set = { "initial.u": 1, outputs: { u: "u" } };
  const found = await solve(
    await example("maxwell-oscillator", { ...set, time: { points: [0.5], scheme: "contour" } }),
  );
  const { outputs } = await solve(await example("maxwell-oscillator", { ...set, "time.end": 0.5, "time.step": 5e-4 }));
  expect(gap(found.outputs.u, outputs.u.slice(-1))).toBeLessThan(1e-3);
});

describe("a solution that the space holds exactly, with moving boundary values", () => {
  const exact = (e: string, time: ProblemDefinition["time"]): Promise<Solution> =>
    run({
      equation: "dt(u) = lap(u) + dt(e) - lap(e)",
      domain: square(4),
      space: { degree: 2 },
      define: { e },
      boundary: { rest: "u = e" },
      ...(time.scheme === "contour" && { initial: { u: "e" } }),
      exact: { u: "e" },
      time: { end: 1, steps: 5, ...time },
    });

  test.each([
    { scheme: "contour" },
    { scheme: "contour", nodes: 30 },
    { scheme: "fourier" },
    { scheme: "fourier", rule: "midpoint" },
    { scheme: "fourier", cutoff: 12 },
    { scheme: "fourier", nodes: 40 },
    { scheme: "fourier", rule: "midpoint", cutoff: 12, nodes: 60 },
  ])("is found by %j", async (time) => {
    const course = time.scheme === "contour" ? "(1 + sin(2*t))" : "exp(-t^2)";
    const solution = await exact(`(x^2 + y)*${course}`, time);
    expect(solution.times).toHaveLength(6);
    expect(solution.peakError.u.h1).toBeLessThan(1e-6);
    const { mesh, fields } = solution.fields();
    const last = time.scheme === "contour" ? 1 + Math.sin(2) : Math.exp(-1);
    const wanted = fields[0].values.map((_, i) => (mesh.points[2 * i] ** 2 + mesh.points[2 * i + 1]) * last);
    expect(gap(Float64Array.from(fields[0].values), Float64Array.from(wanted))).toBeLessThan(1e-7);
  });

  test.each([
    { scheme: "contour", nodes: 4 },
    { scheme: "fourier", nodes: 5 },
    { scheme: "fourier", cutoff: 2 },
  ])("is missed by %j, which says so", async (time) => {
    const solution = await exact(`(x^2 + y)*${time.scheme === "contour" ? "exp(-t)" : "exp(-t^2)"}`, time);
    expect(solution.warnings.join()).toMatch(/errs by/);
    expect(solution.inversionEstimate).toBeGreaterThan(solution.peakError.u.max / 10);
  });
});

test("fourier takes a source that moves", async () => {
  const definition = { ...rod, domain: line(6), equation: "dt(u) = lap(u) + exp(-9*(x - t + 3)^2)" };
  const found = await run({ ...definition, time: { points: [3.5], scheme: "fourier" } });
  const { outputs } = await run({ ...definition, time: { end: 3.5, steps: 1400 } });
  expect(gap(found.outputs.probe, outputs.probe.slice(-1))).toBeLessThan(1e-5);
});

test("fourier takes a measured record", async () => {
  const roof = async (time: object): Promise<Float64Array> =>
    (await solve(await example("shaken-building", { time, outputs: { roof: "u[2]" } }))).outputs.roof;
  const found = await roof({ end: 4, steps: 8, scheme: "fourier", tolerance: 1e-3 });
  const stepped = await roof({ end: 4, steps: 8000 });
  expect(
    gap(
      found,
      stepped.filter((_, n) => n % 1000 === 0),
    ),
  ).toBeLessThan(2e-3);
});
