import fc from "fast-check";
import { describe, expect, it } from "vitest";
import type { DenseMatrix } from "../../../src/linalg/matrix.js";
import {
  chebyshevNodes,
  clenshawCurtisWeights,
  differentiationMatrix,
  interpolationMatrix,
} from "../../../src/space/spectral/nodes.js";

function times({ rows, values }: DenseMatrix, x: Float64Array): number[] {
  return Array.from({ length: rows }, (_, i) => x.reduce((sum, value, j) => sum + value * values[i + j * rows], 0));
}

describe("polynomials on nodes", () => {
  it.each([1, 2, 5, 8, 33])("integrates every power up to degree %i", (degree) => {
    const [nodes, weights] = [chebyshevNodes(degree, 0, 1), clenshawCurtisWeights(degree, 0, 1)];
    for (let power = 0; power <= degree; power++) {
      expect(nodes.reduce((sum, x, j) => sum + weights[j] * x ** power, 0)).toBeCloseTo(1 / (power + 1), 14);
    }
  });

  it("differentiates to any order on uneven nodes", () => {
    const nodes = Float64Array.of(-1, -0.7, -0.1, 0.2, 0.9, 1.3, 2);
    const values = nodes.map((x) => x ** 6);
    for (const [order, factor] of [1, 6, 30, 120, 360].entries()) {
      for (const [i, value] of times(differentiationMatrix(nodes, order), values).entries()) {
        expect(value).toBeCloseTo(factor * nodes[i] ** (6 - order), 8);
      }
    }
  });

  it("interpolates a smooth function to rounding, between the nodes and on them", () => {
    const nodes = chebyshevNodes(400, 0, 1e-3);
    const f = (x: number): number => Math.sin(9000 * x);
    fc.assert(
      fc.property(fc.oneof(fc.double({ min: 0, max: 1e-3, noNaN: true }), fc.constantFrom(...nodes)), (x) => {
        expect(times(interpolationMatrix(nodes, [x]), nodes.map(f))[0]).toBeCloseTo(f(x), 13);
      }),
      { numRuns: 30 },
    );
  });
});
