import { existsSync } from "node:fs";
import { afterEach, expect, test, vi } from "vitest";
import * as factorizations from "../../src/linalg/dense/factorizations.js";
import * as products from "../../src/linalg/dense/products.js";
import { selfTest } from "../../src/linalg/self-test.js";

afterEach(() => vi.restoreAllMocks());

test("the libraries in use are named, and pass", () => {
  const { blas, versions, checks, passed, hint } = selfTest();
  expect(checks.filter((check) => !check.passed)).toEqual([]);
  expect(checks.map(({ name }) => name)).toEqual(expect.arrayContaining(["real LU", "complex SVD", "sparse Cholesky"]));
  expect({ passed, hint }).toEqual({ passed: true, hint: undefined });
  expect(blas.configuration).toMatch(/^OpenBLAS/);
  expect(existsSync(blas.path)).toBe(true);
  expect(blas.threads).toBeGreaterThan(0);
  for (const version of Object.values(versions)) expect(version).toMatch(/^\d+\.\d+\.\d+$/);
});

test("one slightly wrong entry, or an error, fails its check and brings the hint", () => {
  const { product } = products;
  vi.spyOn(products, "product").mockImplementation((a, b, options) => {
    const result = product(a, b, options);
    if (a.kind === "dense" && !options) result.values[1000] += 1e-6;
    return result;
  });
  vi.spyOn(factorizations, "cholesky").mockImplementationOnce(() => {
    throw new Error("not positive definite");
  });
  const { checks, passed, hint } = selfTest();
  expect(checks.filter((check) => !check.passed)).toMatchObject([
    { name: "real matrix product" },
    { name: "real Cholesky", failure: "not positive definite" },
  ]);
  expect(passed).toBe(false);
  expect(hint).toContain("OPENBLAS_CORETYPE");
});
