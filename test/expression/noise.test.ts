import fc from "fast-check";
import { expect, test } from "vitest";
import { minimalStandard } from "../../src/expression/noise.js";
import { defineProblem } from "../../src/index.js";
import { solve } from "../../src/study/solve.js";

const MODULUS = 2 ** 31 - 1;

async function fieldOf(u: string, cells = 64): Promise<Float64Array> {
  const domain = {
    rectangle: [
      [-1, 1],
      [0, 3],
    ],
    cells,
  };
  const time = { end: 1, steps: 1, scheme: "heun" };
  const problem = defineProblem({ equation: "dt(u) = 0", domain, initial: { u }, space: { method: "fd" }, time });
  return (await solve(problem)).fields().fields[0].values;
}

test("the sequence has Park and Miller's check value, and follows their recurrence", () => {
  expect(minimalStandard(1, 10000)).toBe(1043618065 / MODULUS);
  fc.assert(
    fc.property(fc.integer({ min: 1, max: MODULUS - 1 }), fc.integer(), (seed, n) => {
      const [state, next] = [n, n + 1].map((index) => Math.round(MODULUS * minimalStandard(seed, index)));
      expect(next).toBe((16807 * state) % MODULUS);
    }),
  );
});

test("a field is uniform, and independent of its neighbours and of the next seed's", async () => {
  const [field, other] = [await fieldOf("noise(1) - 0.5"), await fieldOf("noise(2) - 0.5")];
  const mean = (term: (value: number, i: number) => number): number =>
    field.reduce((sum, value, i) => sum + term(value, i), 0) / field.length;
  const spread = 4 / Math.sqrt(field.length);
  expect(Math.abs(mean((value) => value)) * Math.sqrt(12)).toBeLessThan(spread);
  expect(Math.abs(12 * mean((value) => value ** 2) - 1)).toBeLessThan(spread);
  for (const partner of [(i: number) => field.at(i - 1), (i: number) => field.at(i - 65), (i: number) => other[i]])
    expect(Math.abs(12 * mean((value, i) => value * Number(partner(i))))).toBeLessThan(spread);
});

test("a point has its number on any grid", async () => {
  const [coarse, fine] = [await fieldOf("noise(7)", 10), await fieldOf("noise(7)", 30)];
  expect(coarse).toEqual(coarse.map((_, k) => fine[3 * (k % 11) + 93 * Math.floor(k / 11)]));
});

test.each([
  ["noise(0.5)", /a seed is a whole number/],
  ["dx(noise(1))", /no derivative/],
])("refuses %s", async (u, message) => {
  await expect(fieldOf(u)).rejects.toThrow(message);
});
