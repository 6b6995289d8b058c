import fc from "fast-check";
import { expect, test } from "vitest";
import { defineProblem, InputError, type ProblemDefinition, type Solution, solve } from "../../../src/index.js";

const run = (definition: ProblemDefinition): Promise<Solution> => solve(defineProblem(definition));
const points = [0.01, 0.1, 0.5];
const heat: ProblemDefinition = {
  equation: "dt(u) = lap(u) + exp(-2*t)",
  domain: {
    rectangle: [
      [0, 1],
      [0, 1],
    ],
    cells: 16,
  },
  boundary: { rest: "u = 0" },
  initial: { u: "16*x*(1 - x)*y*(1 - y)" },
  time: { points, scheme: "contour" },
  outputs: { probe: "u(0.5, 0.25)" },
};

test.each([
  [heat.equation, 0.6274035036, 0.023596827],
  ["caputo(u, 0.5) = lap(u)", 0.1938926314, 0.03026069],
])("contour agrees with the modal solution of %s", async (equation, early, late) => {
  const { times, outputs, solver } = await run({ ...heat, equation });
  expect([...times]).toEqual(points);
  expect(solver).toBe("complex symmetric Cholesky");
  expect(outputs.probe[0]).toBeCloseTo(early, 8);
  expect(outputs.probe[2]).toBeCloseTo(late, 8);
});

test("fourier agrees with the modal solution", async () => {
  const { outputs } = await run({
    ...heat,
    equation: "dt(u) = lap(u) + exp(-t^2)",
    initial: {},
    time: { points, scheme: "fourier" },
  });
  expect(outputs.probe[2]).toBeCloseTo(0.0469344476, 9);
});

test.each([
  ["contour", { equation: "dtt(u) = lap(u)" }, /enclose/],
  ["contour", { equation: "dt(u) = lap(u) + 100*u" }, /enclose/],
  ["contour", { equation: "dt(u) = lap(u) + exp(-t^2)" }, /fourier/],
  ["contour", { equation: "dt(u) = lap(u) + step(t - 0.2)" }, /closed form/],
  ["fourier", {}, /contour/],
  ["fourier", { initial: {} }, /contour/],
  ["fourier", { initial: {}, equation: "dt(u) = lap(u) + step(t)*exp(-t)" }, /contour/],
  ["fourier", { initial: {}, equation: "dt(u) = lap(u) + 100*u + exp(-t^2)" }, /grows/],
])("%s refuses %j", async (scheme, change, message) => {
  await expect(run({ ...heat, ...change, time: { points, scheme } })).rejects.toThrow(message);
});

test.each([
  ["contour", "t*sin(30*t) + exp(3*t)", "dt(u) + u = dt(e) + e"],
  ["contour", "cos(t) + t^2", "dtt(u) + 3*dt(u) + u = dtt(e) + 3*dt(e) + e"],
  ["fourier", "t/(1 + t^2)", "dt(u) + u = dt(e) + e"],
  ["fourier", "t*exp(-t^2)", "dt(u) + delay(u, 1) = dt(e) + (t - 1)*exp(-(t - 1)^2)"],
  ["fourier", "t*exp(-t^2)", "dt(u) + 5*u + u^3 = dt(e) + 5*e + e^3"],
])("%s recovers %s from %s", async (scheme, e, equation) => {
  const initial = { u: "e", ...(equation.includes("dtt") && { "dt(u)": "dt(e)" }) };
  const { outputs } = await run({
    equation,
    define: { e },
    ...(scheme === "contour" && { initial }),
    time: { points: [0, 1e-4, 0.3, 1], scheme },
    outputs: { error: "u - e", rate: "dt(u) - dt(e)" },
  });
  expect(Math.max(...outputs.error.map(Math.abs))).toBeLessThan(1e-7);
  expect(Math.max(...outputs.rate.map(Math.abs))).toBeLessThan(1e-5);
});

test("fourier takes a given transform in place of its own", async () => {
  const { outputs } = await run({
    equation: "dt(u) + u = 3*exp(-t^2)",
    time: {
      points: [0.5],
      scheme: "fourier",
      transforms: { "exp(-t^2)": ["sqrt(pi)*exp(-omega^2/4)", "omega*sqrt(pi)*exp(-omega^2/4)"] },
    },
    outputs: { u: "u" },
  });
  expect(outputs.u[0]).toBeCloseTo(3 * Math.exp(-0.25), 7);
});

test("contour gives the matrix exponential, or refuses", async () => {
  const entry = fc.integer({ min: -400, max: 400 }).map((k) => k / 10);
  let answered = 0;
  await fc.assert(
    fc.asyncProperty(entry, entry, entry, entry, async (a, b, c, d) => {
      const solution = await run({
        equation: "dt(u) = A*u",
        matrices: {
          A: [
            [a - 20, b],
            [c, d - 20],
          ],
        },
        initial: { u: [1, 0] },
        time: { points, scheme: "contour" },
        outputs: { first: "u[0]", second: "u[1]" },
      }).catch((error: unknown) => void expect(error).toBeInstanceOf(InputError));
      if (!solution) return;
      answered++;
      const square = ((a - d) / 2) ** 2 + b * c;
      const root = Math.sqrt(Math.abs(square)) || 1e-100;
      const exact = points.map((t) => {
        const [even, odd] = square < 0 ? [Math.cos, Math.sin] : [Math.cosh, Math.sinh];
        const [decay, spread] = [Math.exp(((a + d) / 2 - 20) * t), odd(root * t) / root];
        return [decay * (even(root * t) + ((a - d) / 2) * spread), decay * c * spread];
      });
      const peak = Math.max(1, ...exact.map((state) => Math.hypot(...state)));
      for (const [n, [first, second]] of exact.entries())
        expect(Math.hypot(solution.outputs.first[n] - first, solution.outputs.second[n] - second)).toBeLessThan(
          1e-8 * peak,
        );
    }),
    { numRuns: 60 },
  );
  expect(answered).toBeGreaterThan(20);
});
