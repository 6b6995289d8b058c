import { expect, test } from "vitest";
import { adjoint, columnRange, complexMatrix, copyMatrix, type Dense } from "../../../src/linalg/dense/matrix.js";
import { product, solveTriangular, vectorProduct } from "../../../src/linalg/dense/products.js";
import { denseMatrix } from "../../../src/linalg/matrix.js";
import { SingularMatrixError } from "../../../src/support/errors.js";
import { backwardError, distance, forMatrices, masked, sum, times, transpose } from "./samples.js";

const operations = [
  ["plain", (matrix: Dense): Dense => matrix],
  ["transpose", transpose],
  ["adjoint", adjoint],
] as const;

test("products agree with their definition under every operation", () => {
  forMatrices((random, m, n, k) => {
    const [a, b, c] = [random(m, k), random(k, n), random(m, n)];
    const expected = sum(sum(c, c, -0.5), times(a, b), -2);
    for (const [left, onA] of operations) {
      for (const [right, onB] of operations) {
        const into = copyMatrix(c);
        product(onA(a), onB(b), { left, right, scale: -2, keep: 0.5, into });
        expect(distance(into, expected)).toBeLessThan(1e-13);
      }
    }
  });
});

test("a vector meets a range of columns without a copy", () => {
  forMatrices((random, m, n, k) => {
    const whole = random(m, n + k + 1);
    const range = columnRange(whole, k, k + n);
    expect(range.values.buffer).toBe(whole.values.buffer);
    const x = random(m, 1);
    const expected = times(adjoint(range), x);
    const values = vectorProduct(range, x.values, { left: "adjoint", into: expected.values.map(() => Number.NaN) });
    expect(distance({ ...expected, values }, expected)).toBeLessThan(1e-13);
  });
});

test("triangular solves read one triangle", () => {
  forMatrices((random, n, count) => {
    const full = random(n, n);
    for (const side of ["lower", "upper"] as const) {
      const triangle = masked(full, (i, j) => (side === "lower" ? i >= j : i <= j));
      for (const [name, apply] of operations) {
        const error = backwardError(apply(triangle), random(n, count), (x) => solveTriangular(full, side, x, name));
        expect(error).toBeLessThan(1e-14);
      }
    }
  });
});

test("bad operands are refused with the reason", () => {
  const square = denseMatrix(2, 2);
  expect(() => product(denseMatrix(2, 3), square)).toThrow("cannot multiply a 2 × 3 matrix by a 2 × 2 one");
  expect(() => product(square, square, { into: denseMatrix(3, 2) })).toThrow("must be 2 × 2, not 3 × 2");
  expect(() => product(square, square, { into: square })).toThrow("share memory");
  expect(() => product<Dense>(square, complexMatrix(2, 2))).toThrow("cannot be mixed");
  expect(() => product(square, denseMatrix(2, 2, new Float64Array(3)))).toThrow("needs 4 values, not 3");
  expect(() => product(square, square, { left: "T" as never })).toThrow('unknown operation "T"');
  expect(() => vectorProduct(square, new Float32Array(2) as never)).toThrow("Float64Array");
  expect(() => columnRange(square, 1, 3)).toThrow("no columns from 1 up to 3");
  expect(() => solveTriangular(square, "lower", new Float64Array(2))).toThrow(SingularMatrixError);
});
