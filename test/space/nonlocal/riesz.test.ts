import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { defineProblem, modes, solve } from "../../../src/index.js";
import { toSparse } from "../../../src/linalg/sparse/build.js";
import { discretize } from "../../../src/space/discretize/index.js";
import { expectWithin } from "../runs.js";
import { expectAffine } from "./affine.js";

const interval = (cells: number) => ({ interval: [0, 1], cells });
const square = (cells: number | number[]) => ({
  rectangle: [
    [0, 1],
    [0, 2],
  ],
  cells,
});
const problemOf = (keys = {}) =>
  defineProblem({
    equation: "-riesz(u, 1.5) = 1",
    domain: interval(20),
    boundary: { rest: "u = 0" },
    space: { method: "fd" },
    ...keys,
  });

describe("riesz", () => {
  const box = (cells: number) => ({
    box: [
      [0, 1],
      [0, 2],
      [0, 1],
    ],
    cells,
  });
  test.each([
    { domainOf: interval, cells: 500, beta: 0.6, e: "3 + x^2*(3 - 2*x)", solver: /circulant/ },
    {
      domainOf: square,
      cells: 16,
      beta: 1.5,
      e: "1 + x^3*(1 - x)^3*y + y^3*(20 - 15*y + 3*y^2)/100",
      solver: /GMRES with fast/,
    },
    {
      domainOf: box,
      cells: 8,
      beta: 1.8,
      e: "2 + x^3*(1 - x)^3*z^3*(1 - z)^3*y^3*(2 - y)^3",
      solver: /GMRES with fast/,
    },
  ])("is of order 2 with boundary data and a coefficient, for $e", async ({ domainOf, cells, beta, e, solver }) => {
    const equation = `u + dx(u) - (1 + x)*riesz(u, ${beta}) = e + dx(e) - (1 + x)*riesz(e, ${beta})`;
    const keys = { equation, define: { e }, boundary: { rest: "u = e" }, exact: { u: "e" } };
    const [coarse, fine] = await Promise.all(
      [cells, 2 * cells].map((n) => solve(problemOf({ ...keys, domain: domainOf(n) }))),
    );
    expect(Math.log2(coarse.error.u.max / fine.error.u.max)).toBeGreaterThan(1.8);
    expect(fine.solver).toMatch(solver);
  });

  test("keeps a constant, and is lap at the order 2", async () => {
    const level = await solve(
      problemOf({ equation: "riesz(u, 1.3) = 0", boundary: { rest: "u = 5" }, exact: { u: 5 } }),
    );
    expect(level.error.u.max).toBeLessThan(1e-13);
    const keys = { domain: square(30), boundary: { rest: "u = x*y^2" }, outputs: { u: "u(0.3, 1)" } };
    const [a, b] = await Promise.all(
      ["riesz(u, 2) = x", "lap(u) = x"].map((equation) => solve(problemOf({ ...keys, equation }))),
    );
    expect(a.outputs.u[0]).toBeCloseTo(b.outputs.u[0], 13);
  });

  test("stores a few numbers a node on a long line, and meets the exact solution", async () => {
    const problem = problemOf({ equation: "riesz(u, 1) + 1 = 0", domain: interval(20000), outputs: { u: "u(0.5)" } });
    expect(discretize(problem).model.terms[0].matrix).toMatchObject({ kind: "kronecker", values: { length: 20001 } });
    expect((await solve(problem)).outputs.u[0]).toBeCloseTo(0.5, 4);
    // The least eigenvalue of the half Laplacian on (−1, 1) is 1.15777388.
    const { eigenvalues } = await modes(problemOf({ equation: "dt(u) = riesz(u, 1)", domain: interval(2000) }), {
      count: 1,
    });
    expectWithin(eigenvalues[0], 2 * 1.1577738837, 1e-3);
  });

  test("has modes in the plane that are sums of those along the axes", async () => {
    const of = async (domain: object) =>
      (await modes(problemOf({ equation: "dt(u) = riesz(u, 1.4) + 9*u", domain }), { count: 2 })).eigenvalues;
    const [x, y, both] = await Promise.all([interval(30), { interval: [0, 2], cells: 40 }, square([30, 40])].map(of));
    expect([...both]).toEqual([expect.closeTo(x[0] + y[0] + 9, 7), expect.closeTo(x[0] + y[1] + 9, 7)]);
  });

  test("multiplies and solves, real or complex, as the written-out matrices do", () => {
    const domains = fc.constantFrom<object>(interval(700), interval(1023), square([24, 31]), square([3, 160]));
    fc.assert(
      fc.property(domains, fc.double({ min: 0.2, max: 1.99, noNaN: true }), (domain, beta) => {
        const equation = `(2 + x)*dt(u) + dx(u) = (1 + x^2)*riesz(u, ${beta}) + 0.01*lap(u)`;
        const { algebra, terms, size } = discretize(problemOf({ equation, domain })).model;
        const [real, imaginary] = terms.map(({ matrix }) => [{ weight: 1, matrix }]);
        const x = new Float64Array(size).map((_, i) => Math.sin(i * i));
        const images = terms.map(({ matrix }) => {
          const [fast, slow] = [matrix, toSparse(matrix)].map((form) => {
            const image = new Float64Array(size);
            algebra.multiply(form, x, image);
            return image;
          });
          for (const [i, entry] of fast.entries()) if (Math.abs(entry - slow[i]) > 1e-10) expect(entry).toBe(slow[i]);
          return slow;
        });
        const vector = new Float64Array(2 * size).map((_, k) => images[k % 2][k >> 1]);
        algebra.factorizeComplex(real, imaginary).solve(vector);
        expect(Math.max(...vector.map((entry, k) => Math.abs(entry - (k % 2 ? 0 : x[k >> 1]))))).toBeLessThan(1e-8);
      }),
      { numRuns: 4 },
    );
  });

  test("takes a nonlinear term beside it on a large grid", async () => {
    const equation = "u^3 - riesz(u, 1.6) = e^3 - riesz(e, 1.6)";
    const keys = { equation, define: { e: "60*x^3*(1 - x)^3" }, domain: interval(8192), exact: { u: "e" } };
    expect((await solve(problemOf(keys))).error.u.max).toBeLessThan(1e-6);
  });

  test.each([
    { weights: "centred", range: [0.1, 2] },
    { weights: "centred", range: [1.5, 1.6] },
    { weights: "shifted", range: [1.1, 1.9] },
  ])("is affine in an order within $range, $weights", ({ weights, range }) => {
    const keys = { equation: "dt(u) = riesz(u, s)", parameters: { s: range }, domain: interval(60) };
    expectAffine(problemOf({ ...keys, space: { method: "fd", weights } }));
  });

  test("leaves the fingerprint to the weights that are not the default", () => {
    const [plain, centred, shifted] = [undefined, "centred", "shifted"].map((weights) =>
      problemOf({ space: { method: "fd", weights } }),
    );
    expect(centred.fingerprint).toBe(plain.fingerprint);
    expect(shifted.fingerprint).not.toBe(plain.fingerprint);
    const released = { equation: "lap(u) = 1", domain: interval(4) };
    expect(problemOf(released).fingerprint).toBe("b595a64592210a04389ccbfc475fc1976071f78bf1f41f9b24bcfbe357365081");
  });

  test.each<[object, RegExp]>([
    [{ equation: "riesz(u, 2.5) = 1" }, /equation.*at most 2, but is 2.5/],
    [{ equation: "riesz(u, b) = 1", parameters: { b: [1, 2.2] } }, /equation.*2.2 within the range of b/],
    [{ equation: "riesz(u, 1 + x) = 1" }, /same at all times and places/],
    [{ equation: "riesz(x*u, 1.5) = 1" }, /coefficients in front/],
    [{ equation: "riesz(u, 1.5) = riesz(sin(x), 1.5)" }, /not known in closed form/],
    [{ equation: "u*riesz(u, 1.5) = 1" }, /known coefficients in front/],
    [{ equation: "dx(riesz(u, 1.5)) = 1" }, /known coefficients in front/],
    [{ equation: "dt(u) = -riesz(u, 1.5)", time: { end: 1, steps: 2 } }, /ill-posed/],
    [{ equation: "riesz(u, 0.5) = 1", space: { method: "fd", weights: "shifted" } }, /space.weights.*above 1/],
    [{ equation: "riesz(u, 1.5) + nonlocal(u, 0.5, 0.1) = 1" }, /cannot stand in one problem/],
    [{ space: { method: "fe" } }, /fe cannot take riesz\nThese methods can: fd\./],
    [{ domain: { ...interval(8), grading: "s^2" } }, /domain.*evenly spaced/],
    [{ boundary: { left: "u = 0" } }, /boundary.*every side needs a value/],
    [{ boundary: { rest: "periodic" } }, /every side needs a value/],
    [{ outputs: { loss: "flux(u, left)" } }, /outputs.loss.*no flux/],
    [{ outputs: { r: "mean(riesz(u, 1.5))" } }, /outputs.r.*only in an equation/],
  ])("refuses %j", async (keys, message) => {
    await expect(async () => solve(problemOf(keys))).rejects.toThrow(message);
  });
});
