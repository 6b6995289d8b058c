import fc from "fast-check";
import { expect, test } from "vitest";
import {
  breaksOf,
  derivativesAt,
  firstFunctionAt,
  functionCount,
  refinedBasis,
  refinementMatrix,
  type SplineBasis,
  subdivided,
} from "../../../src/geometry/nurbs/basis.js";
import { SampledMap } from "../../../src/geometry/nurbs/map.js";
import { distance, netSizes, type Patch, refinePatch } from "../../../src/geometry/nurbs/patch.js";
import { product, stationAt } from "../../../src/geometry/nurbs/tensor.js";

const fraction = fc.integer({ min: 0, max: 1000 }).map((k) => k / 1000);

const bases = fc.integer({ min: 1, max: 4 }).chain((degree) =>
  fc
    .uniqueArray(fc.tuple(fc.integer({ min: 1, max: 99 }), fc.integer({ min: 1, max: degree })), {
      maxLength: 3,
      selector: ([knot]) => knot,
    })
    .map((inner): SplineBasis => {
      const repeated = [[0, degree + 1], ...inner, [100, degree + 1]];
      return { degree, knots: Float64Array.from(repeated.flatMap(([k, n]) => new Array(n).fill(k / 100))).sort() };
    }),
);

const patches = fc.tuple(fc.array(bases, { minLength: 1, maxLength: 3 }), fraction).map(([chosen, seed]): Patch => {
  const scattered = (k: number): Float64Array =>
    Float64Array.from({ length: product(netSizes({ bases: chosen })) }, (_, i) => Math.sin(i * i + 99 * seed + k));
  return { bases: chosen, net: chosen.map((_, k) => scattered(k)), weights: scattered(5).map(Math.exp) };
});

const refinements = fc.record({
  raise: fc.integer({ min: 0, max: 3 }),
  parts: fc.integer({ min: 1, max: 3 }),
  drop: fc.integer({ min: 1, max: 3 }),
});

function refined(basis: SplineBasis, { raise, parts, drop }: Record<string, number>): SplineBasis {
  const degree = basis.degree + raise;
  return refinedBasis(
    basis,
    degree,
    subdivided(breaksOf(basis), () => parts),
    Math.max(0, degree - drop),
  );
}

test("knot insertion and degree elevation keep the map", () => {
  fc.assert(
    fc.property(patches, refinements, fc.tuple(fraction, fraction, fraction), (patch, how, at) => {
      const fine = refinePatch(
        patch,
        patch.bases.map((basis) => refined(basis, how)),
      );
      const stations = at.slice(0, patch.bases.length).map(stationAt);
      const [before, after] = [patch, fine].map((each) => new SampledMap(each, stations));
      expect(distance(before.point(0), after.point(0))).toBeLessThan(1e-13);
      expect(after.weight[0]).toBeCloseTo(before.weight[0], 13);
    }),
  );
});

test("new control points are convex combinations of old ones", () => {
  fc.assert(
    fc.property(bases, refinements, (basis, how) => {
      const { rows, rowStart, values } = refinementMatrix(basis, refined(basis, how));
      expect(Math.min(...values)).toBeGreaterThan(-1e-13);
      for (let row = 0; row < rows; row++) {
        expect(values.subarray(rowStart[row], rowStart[row + 1]).reduce((a, b) => a + b)).toBeCloseTo(1, 13);
      }
    }),
  );
});

test("B-splines are not negative, sum to 1, and have the derivatives that differences give", () => {
  fc.assert(
    fc.property(bases, fraction, (basis, x) => {
      const at = (y: number, order: number): number[] => derivativesAt(basis, firstFunctionAt(basis, x), y, order);
      expect(Math.min(...at(x, 0))).toBeGreaterThanOrEqual(0);
      expect(at(x, 0).reduce((a, b) => a + b)).toBeCloseTo(1, 14);
      for (const order of [1, 2]) {
        const [left, right, exact] = [at(x - 1e-6, order - 1), at(x + 1e-6, order - 1), at(x, order)];
        const differences = right.map((value, i) => (value - left[i]) / 2e-6);
        expect(distance(differences, exact)).toBeLessThan(1e-6 * (1 + Math.hypot(...exact)));
      }
    }),
  );
});

test.each([
  [4, 3, 13],
  [4, 2, 7],
  [4, 1, 5],
  [4, 0, 4],
  [1, 0, 16],
])("degree %i and continuity %i give 17 functions on %i spans", (degree, continuity, spans) => {
  const line = { degree: 1, knots: Float64Array.of(0, 0, 1, 1) };
  const breaks = subdivided(breaksOf(line), () => spans);
  expect(functionCount(refinedBasis(line, degree, breaks, continuity))).toBe(17);
});
