import fc from "fast-check";
import { expect, it } from "vitest";
import { gamma } from "../../src/expression/special.js";
import { portableAlgebra } from "../../src/linalg/portable-algebra.js";
import { powerAsExponentials } from "../../src/model/kernel/exponentials.js";
import { HistorySum } from "../../src/model/kernel/history-sum.js";
import { grunwaldRule, productRule, type Quadrature } from "../../src/model/kernel/quadrature.js";
import { evenTimes, gradedTimes, stepCells } from "../../src/time/grid.js";

const between = (min: number, max: number) => fc.double({ min, max, noNaN: true });
const orders = between(1e-6, 1);

it("writes a power as exponentials to 1e-12, over any range", () => {
  fc.assert(
    fc.property(orders, between(-6, 6), between(0, 20), between(0, 1), (order, end, decades, place) => {
      const { rates, weights } = powerAsExponentials(order, 10 ** (end - decades), 10 ** end);
      const t = 10 ** (end - place * decades);
      const sum = rates.reduce((total, rate, i) => total + weights[i] * Math.exp(-rate * t), 0);
      expect(Math.abs(sum * gamma(order) * t ** (1 - order) - 1)).toBeLessThan(1e-12);
    }),
  );
});

function sums(quadrature: Quadrature, valueOn: (n: number) => number, isDirect: boolean): number[] {
  const sum = new HistorySum(portableAlgebra, quadrature, 1, isDirect);
  const past = new Float64Array(1);
  return Array.from({ length: quadrature.cells.edges.length - 1 }, (_, n) => {
    sum.past(n, past);
    sum.push(n, Float64Array.of(valueOn(n)));
    return past[0] + quadrature.weight(n, n) * valueOn(n);
  });
}

it("agrees with the direct sum, for every quadrature and any steps", () => {
  const readings = fc.constantFrom({ end: 1 }, { mean: 1 }, { start: 0.5, end: 0.5 }, undefined);
  const property = fc.property(
    orders,
    fc.integer({ min: 1, max: 150 }),
    between(0.5, 6),
    readings,
    (order, steps, exponent, reading) => {
      const quadrature = reading
        ? productRule(order, stepCells(gradedTimes(3, steps, () => exponent)), reading)
        : grunwaldRule(order, stepCells(evenTimes(3, steps)));
      const [fast, direct] = [false, true].map((isDirect) => sums(quadrature, (n) => 2 + Math.sin(n * n), isDirect));
      for (const [n, value] of fast.entries()) expect(Math.abs(value / direct[n] - 1)).toBeLessThan(1e-11);
    },
  );
  fc.assert(property, { numRuns: 60 });
});

it("integrates a constant exactly", () => {
  const times = gradedTimes(2, 200, () => 4);
  const integrals = sums(productRule(0.3, stepCells(times), { end: 1 }), () => 1, false);
  for (const [n, value] of integrals.entries()) expect((value * gamma(1.3)) / times[n + 1] ** 0.3).toBeCloseTo(1, 11);
});

it("keeps a hundred times the steps in a fifth more memory", () => {
  const [short, long] = [2000, 200_000].map((steps) => {
    const { memory } = new HistorySum(portableAlgebra, grunwaldRule(0.5, stepCells(evenTimes(1, steps))), 1);
    return memory.reduce((total, { length }) => total + length, 0);
  });
  expect(short).toBeLessThan(100);
  expect(long / short).toBeLessThan(1.2);
});
