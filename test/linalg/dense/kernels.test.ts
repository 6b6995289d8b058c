import fc from "fast-check";
import { expect, test } from "vitest";
import { kernel, parts } from "../../../src/linalg/dense/kernels.js";
import { denseMatrix } from "../../../src/linalg/matrix.js";
import { InputError } from "../../../src/support/errors.js";

const matrix = denseMatrix(3, 3, Float64Array.of(2, 0, 0, 0, 2, 0, 0, 0, 2));

test("sizes and types are checked at the boundary itself", () => {
  const pivots = new Int32Array(3);
  const wrongSize = fc
    .oneof(fc.integer(), fc.double(), fc.constantFrom("3", null, 3n, 2 ** 32 + 3))
    .filter((n) => n !== 3);
  fc.assert(
    fc.property(wrongSize, (rows) => {
      expect(() => kernel("luFactorize", matrix, matrix.values, rows as number, 3, pivots)).toThrow(InputError);
    }),
  );
  for (const values of [undefined, [1], new Float32Array(9), new DataView(new ArrayBuffer(72)), new Float64Array(8)]) {
    expect(() => kernel("luFactorize", matrix, values as never, 3, 3, pivots)).toThrow(InputError);
  }
  expect(() => kernel("luFactorize", matrix, ...parts(matrix), new Int32Array(2))).toThrow("must number 3, not 2");
});

test("pivots that would lead outside the matrix are refused", () => {
  const x = new Float64Array(3);
  const tall = parts(denseMatrix(3, 4));
  expect(() => kernel("luSolve", matrix, ...parts(matrix), Int32Array.of(1, 2, 4), x, false)).toThrow("pivot");
  expect(() => kernel("ldlSolve", matrix, ...parts(matrix), Int32Array.of(1, 2, -3), x)).toThrow("pivot");
  expect(() => kernel("bandedSolve", matrix, ...parts(matrix), 1, Int32Array.of(0, 2, 3), x, false)).toThrow("pivot");
  expect(() => kernel("tridiagonalSolve", matrix, ...tall, Int32Array.of(3, 2, 3), x, false)).toThrow("pivot");
});
