import { expect, test } from "vitest";
import { type AnyMatrix, factorize, fromTriplets, toComplex, toDense } from "../../src/linalg/index.js";

const sparse = fromTriplets(2, 2, [0, 0, 1, 1], [0, 1, 0, 1], [2, -1, -1, 2]);
const imaginary = Float64Array.of(0, 2, 0, -1, 0, -1, 0, 2);

test.each<[string, AnyMatrix, number[], number[]]>([
  ["sparse Cholesky", sparse, [0, 3], [1, 2]],
  ["dense Cholesky", toDense(sparse), [0, 3], [1, 2]],
  ["sparse LU", { ...sparse, kind: "complex-sparse", values: imaginary }, [0, 0, 3, 0], [0, -1, 0, -2]],
  ["dense LDLᵀ", { ...toComplex(toDense(sparse)), values: imaginary }, [0, 0, 3, 0], [0, -1, 0, -2]],
])("factorize takes %s where it fits", (method, matrix, side, solution) => {
  const solver = factorize(matrix);
  const x = Float64Array.from(side);
  solver.solve(x);
  expect(solver.method).toBe(method);
  expect([...x]).toEqual(solution.map((value) => expect.closeTo(value, 14)));
  solver.dispose();
});
