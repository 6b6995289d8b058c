import fc from "fast-check";
import { expect, test } from "vitest";
import { defineProblem, type ProblemDefinition, type Solution, solve } from "../../src/index.js";
import { coneDistance } from "../../src/reduce/frequency-pod/stability.js";
import { complex, modulus, plus, polar, scaled } from "../../src/time/transform/complex.js";

const CELLS = 40;
const rod = (keys: Partial<ProblemDefinition>): Promise<Solution> =>
  solve(
    defineProblem({
      equation: "dt(u) = div((1 + 9*(x > 0.5))*grad(u)) + (x < 0.3)*g",
      domain: { interval: [0, 1], cells: CELLS },
      boundary: { left: "u = g" },
      outputs: { u: "u" },
      ...keys,
    }),
  );
const contour = {
  define: { g: "sin(9*t)" },
  initial: { u: "x > 0.7" },
  time: { points: [1e-3, 0.03, 0.3, 1], scheme: "contour" },
};
const fourier = { define: { g: "exp(-400*t^2)" }, time: { points: [0, 0.03, 0.3], scheme: "fourier" } };

function largestNorm(values: Float64Array): number {
  const squares = Array.from({ length: values.length / (CELLS + 1) }, (_, n) => {
    const u = values.subarray(n * (CELLS + 1), (n + 1) * (CELLS + 1));
    return u.subarray(1).reduce((sum, value, i) => sum + value ** 2 + value * u[i] + u[i] ** 2, 0);
  });
  return Math.sqrt(Math.max(...squares));
}

const errorOf = ({ outputs: { u } }: Solution, { outputs: full }: Solution): number =>
  largestNorm(u.map((value, i) => value - full.u[i])) / largestNorm(full.u);

test.each<[string, Partial<ProblemDefinition>, boolean]>([
  ["contour", contour, true],
  ["fourier", fourier, true],
  ["a fractional order", { ...contour, equation: "caputo(u, 0.6) = lap(u) + g" }, true],
  ["a body that nothing holds", { ...contour, boundary: {} }, true],
  ["advection", { ...contour, equation: "dt(u) + 3*dx(u) = lap(u)" }, false],
  ["waves", { ...fourier, define: { g: "exp(-20*t^2)" }, equation: "dtt(u) + 4*dt(u) = lap(u)" }, false],
])("the error stays below what is reported, for %s", async (_, keys, certified) => {
  const full = await rod(keys);
  for (const tolerance of [1e-2, 1e-6]) {
    const reduced = await rod({ ...keys, accelerate: { tolerance } });
    expect(reduced.certified).toBe(certified);
    expect(reduced.modes).toBeGreaterThan(0);
    expect(reduced.fullSolves).toBeLessThan(full.nodes / 3);
    expect(reduced.bound).toBeLessThan(tolerance);
    expect(errorOf(reduced, full)).toBeLessThan(reduced.bound + reduced.inversionEstimate + full.inversionEstimate);
  }
});

test.each([{ renew: false }, { separate: true }])("a frozen basis with %j is bounded too", async (keys) => {
  const reduced = await rod({ ...fourier, accelerate: { snapshots: 4, modes: 4, tolerance: 1e-6, ...keys } });
  const error = errorOf(reduced, await rod(fourier));
  expect(reduced).toMatchObject({ fullSolves: 4, certified: true, warnings: [expect.stringMatching(/exceeds/)] });
  expect(error).toBeGreaterThan(1e-6);
  expect(error).toBeLessThan(reduced.bound);
  expect(reduced.bound).toBeLessThan(1);
});

test.each([{ modes: 3 }, { tolerance: 1e-14 }])("the full model takes over at %j", async (accelerate) => {
  const reduced = await rod({ ...contour, accelerate });
  expect(reduced).toMatchObject({ modes: 0, bound: 0, warnings: [expect.stringMatching(/full model/)] });
  expect(errorOf(reduced, await rod(contour))).toBe(0);
});

test("separate bases are refused under contour", async () => {
  await expect(rod({ ...contour, accelerate: { separate: true } })).rejects.toThrow(/fourier/);
});

test("no point of a cone is nearer than its distance", () => {
  const part = fc.record({ angle: fc.integer({ min: -314, max: 314 }), length: fc.nat(300) });
  fc.assert(
    fc.property(fc.array(part, { maxLength: 3 }), (parts) => {
      const directions = parts.map(({ angle }) => polar(1, angle / 100));
      const point = directions.reduce((sum, one, k) => plus(sum, scaled(parts[k].length / 100, one)), complex(1));
      expect(coneDistance(directions)).toBeLessThan(modulus(point) + 1e-12);
    }),
  );
  expect(coneDistance([complex(-1, 1)])).toBeCloseTo(Math.SQRT1_2, 12);
});
