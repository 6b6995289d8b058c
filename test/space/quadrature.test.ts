import { describe, expect, it } from "vitest";
import { referenceCells } from "../../src/geometry/reference-cell.js";
import { gaussRule, quadrature, type Rule } from "../../src/space/quadrature.js";

const factorial = (n: number): number => (n < 2 ? 1 : n * factorial(n - 1));
const sum = (values: readonly number[]): number => values.reduce((a, b) => a + b, 0);
const product = (values: readonly number[]): number => values.reduce((a, b) => a * b, 1);

function exponents(dimension: number, degree: number): number[][] {
  if (dimension === 0) return [[]];
  return exponents(dimension - 1, degree).flatMap((rest) => Array.from({ length: degree + 1 }, (_, k) => [k, ...rest]));
}

describe.each(Object.values(referenceCells))("rules on a $shape", ({ shape, dimension, simplex }) => {
  function worstError({ points, weights }: Rule, degree: number): number {
    const errors = exponents(dimension, degree)
      .filter((powers) => !simplex || sum(powers) <= degree)
      .map((powers) => {
        const exact = simplex
          ? product(powers.map(factorial)) / factorial(sum(powers) + dimension)
          : 1 / product(powers.map((k) => k + 1));
        return Math.abs(sum(points.map((at, q) => weights[q] * product(at.map((x, a) => x ** powers[a])))) / exact - 1);
      });
    return Math.max(...errors);
  }

  it("are exact to their degree, with positive weights and inner points", () => {
    for (let degree = 0; degree <= 9; degree++) {
      const rule = quadrature(shape, degree);
      expect(worstError(rule, degree)).toBeLessThan(2e-14);
      expect(Math.min(...rule.weights, ...rule.points.flat())).toBeGreaterThan(0);
      expect(Math.max(...rule.points.map((at) => (simplex ? sum(at) : Math.max(...at))))).toBeLessThan(1);
    }
  });

  it("reach degree 2n − 1 with n Gauss points a direction, and no further", () => {
    for (let count = 1; count <= 5; count++) {
      expect(worstError(gaussRule(shape, count), 2 * count - 1)).toBeLessThan(2e-14);
      expect(worstError(gaussRule(shape, count), 2 * count)).toBeGreaterThan(1e-6);
    }
  });
});
