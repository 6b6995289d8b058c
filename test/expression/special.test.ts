import fc from "fast-check";
import { expect, it } from "vitest";
import { mittagLeffler } from "../../src/expression/mittag-leffler.js";
import { erf, erfc, gamma } from "../../src/expression/special.js";
import { gaussLegendre } from "../../src/support/gauss-legendre.js";

const between = (min, max) => fc.integer({ min: 0, max: 1e6 }).map((k) => min + ((max - min) * k) / 1e6);

it("gamma has its known values and its duplication formula", () => {
  expect([gamma(1), gamma(6)]).toEqual([1, 120]);
  expect(gamma(-1.5) / Math.sqrt(Math.PI)).toBeCloseTo(4 / 3, 13);
  fc.assert(
    fc.property(between(0.01, 60), (x) => {
      expect((gamma(x) * gamma(x + 0.5)) / (2 ** (1 - 2 * x) * Math.sqrt(Math.PI) * gamma(2 * x))).toBeCloseTo(1, 12);
    }),
  );
});

it("erf and erfc are the integrals of the Gaussian", () => {
  const { points, weights } = gaussLegendre(60);
  const integral = (from, to) =>
    (2 / Math.sqrt(Math.PI)) *
    (to - from) *
    points.reduce((sum, s, i) => sum + weights[i] * Math.exp(-((from + (to - from) * s) ** 2)), 0);
  fc.assert(
    fc.property(between(-6, 6), (x) => {
      expect(erf(x)).toBeCloseTo(integral(0, x), 13);
      expect(erfc(x) / integral(x, 9)).toBeCloseTo(1, 11);
    }),
  );
});

it("the Mittag-Leffler function has its closed forms", () => {
  fc.assert(
    fc.property(between(0.01, 25), (x) => {
      expect(mittagLeffler(0.5, 1, -x) / (Math.exp(x * x) * erfc(x))).toBeCloseTo(1, 11);
      expect(mittagLeffler(2, 1, -x * x)).toBeCloseTo(Math.cos(x), 12);
      expect(mittagLeffler(2, 2, x * x) / (Math.sinh(x) / x)).toBeCloseTo(1, 12);
      expect(mittagLeffler(1, 2, -x)).toBeCloseTo(-Math.expm1(-x) / x, 13);
    }),
  );
});

it("the Mittag-Leffler function keeps its recurrence", () => {
  fc.assert(
    fc.property(between(0.2, 2), between(0.2, 3), between(-40, 1.5), (a, b, z) => {
      const value = mittagLeffler(a, b, z);
      expect(Math.abs(value - z * mittagLeffler(a, a + b, z) - 1 / gamma(b))).toBeLessThan(
        1e-11 * (1 + Math.abs(value)),
      );
    }),
  );
});
