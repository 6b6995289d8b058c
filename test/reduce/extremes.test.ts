import fc from "fast-check";
import { expect, it } from "vitest";
import { column, denseMatrix } from "../../src/linalg/matrix.js";
import { portableAlgebra } from "../../src/linalg/portable-algebra.js";
import { Extremes } from "../../src/reduce/online/extremes.js";

it("finds the extremes that the whole product has, also for states unlike the guiding ones", () => {
  fc.assert(
    fc.property(
      fc.integer({ min: 1, max: 900 }),
      fc.integer({ min: 1, max: 6 }),
      fc.nat(1000),
      fc.constantFrom(1, 3, 1000),
      (height, width, seed, levels) => {
        // With few levels, many rows are equal.
        const entries = (count, shift) =>
          Float64Array.from({ length: count }, (_, k) => Math.round(levels * Math.sin(seed + shift + k * k)) / levels);
        const rows = denseMatrix(height, width, entries(height * width, 0));
        const states = denseMatrix(width, 4, entries(width * 4, 1));
        const search = new Extremes(rows, denseMatrix(width, 1, entries(width, 2)));
        const products = denseMatrix(height, 4);
        portableAlgebra.multiply(rows, states.values, products.values);
        for (const [sign, extreme] of [
          [1, Math.max],
          [-1, Math.min],
        ]) {
          for (const [n, found] of search.of(states, sign, portableAlgebra).entries())
            expect(found).toBeCloseTo(extreme(...column(products, n)), 13);
        }
      },
    ),
  );
});
