import { describe, expect, test } from "vitest";
import { defineProblem, modes, solve } from "../../../src/index.js";
import { expectWithin } from "../runs.js";

const interval = (cells: number) => ({ interval: [0, 1], cells });
const beam = (keys = {}) =>
  defineProblem({
    equation: "dtt(u) + bilap(u) = 0",
    domain: interval(16),
    boundary: { rest: "simply-supported" },
    space: { method: "fve" },
    ...keys,
  });

describe("a beam of finite volume elements", () => {
  test.each([
    { boundary: { rest: "simply-supported" }, e: "sin(pi*x)" },
    { boundary: { rest: "clamped" }, e: "sin(pi*x)^2" },
    { boundary: { left: "clamped" }, e: "x^2*(x^2 - 4*x + 6)" },
    { boundary: { left: "u = 1", right: "u = 3" }, e: "1 + 2*x + sin(pi*x)" },
    { boundary: { rest: "periodic" }, e: "cos(2*pi*x)" },
  ])("is of order 2 on a graded mesh with $boundary", async ({ boundary, e }) => {
    const keys = {
      equation: "(1 + x)*bilap(u) + 50*u = (1 + x)*bilap(e) + 50*e",
      define: { e },
      boundary,
      exact: { u: "e" },
    };
    const grading = "s + sin(2*pi*s)/12";
    const [coarse, fine] = await Promise.all(
      [64, 128].map((cells) => solve(beam({ ...keys, domain: { ...interval(cells), grading } }))),
    );
    expect(Math.log2(coarse.error.u.max / fine.error.u.max)).toBeCloseTo(2, 1);
  });

  test("keeps its digits on a fine mesh", async () => {
    const { outputs } = await solve(
      beam({ equation: "bilap(u) = 1", domain: interval(20000), outputs: { u: "u(0.5)" } }),
    );
    expectWithin(outputs.u[0], 5 / 384, 1e-7);
  });

  test("carries a force at its tip to the support", async () => {
    const keys = {
      equation: "2*bilap(u) = 0",
      boundary: { left: "clamped", right: "flux(u) = 3" },
      domain: interval(200),
    };
    const { outputs } = await solve(beam({ ...keys, outputs: { tip: "u(1)", reaction: "flux(u, left)" } }));
    expectWithin(outputs.tip[0], 0.5, 1e-4);
    expectWithin(outputs.reaction[0], -3, 1e-6);
  });

  test.each([
    { boundary: { rest: "simply-supported" }, roots: [Math.PI, 2 * Math.PI] },
    { boundary: { left: "clamped" }, roots: [1.8751040687, 4.694091133] },
    { boundary: {}, roots: [0, 0, 4.7300407449] },
  ])("has the frequencies of $boundary", async ({ boundary, roots }) => {
    for (const cells of [50, 3000]) {
      const { frequencies } = await modes(beam({ boundary, domain: interval(cells) }), { count: roots.length });
      for (const [k, root] of roots.entries())
        expect(Math.abs(frequencies[k] - root ** 2)).toBeLessThanOrEqual((3 * root ** 2) / cells ** 2);
    }
  });

  test("finds the lowest modes of a buckled beam, far below zero", async () => {
    const { eigenvalues } = await modes(
      beam({ equation: "dtt(u) + bilap(u) + 2000*lap(u) = 0", domain: interval(1000) }),
      { count: 2 },
    );
    for (const [i, k] of [10, 11].entries())
      expectWithin(eigenvalues[i], (k * Math.PI) ** 4 - 2000 * (k * Math.PI) ** 2, 1e-4);
  });

  const schemes = [
    "newmark",
    "generalized-alpha",
    "wilson",
    "three-level",
    "jquad",
    "uquad",
    "hermite",
    "leapfrog",
    "convolution",
  ];
  test.each(schemes)("swings at its own frequency under %s", async (scheme) => {
    const keys = { domain: interval(8), initial: { u: "sin(pi*x)" }, outputs: { u: "u(0.5)" } };
    const sine = Math.sin(Math.PI / 16) ** 2;
    const { outputs } = await solve(beam({ ...keys, time: { end: 0.2, steps: 200, scheme } }));
    expect(outputs.u.at(-1)).toBeCloseTo(Math.cos((0.2 * 256 * sine) / (1 - sine / 2)), 3);
  });

  test("is refused in the plane", async () => {
    const domain = {
      rectangle: [
        [0, 1],
        [0, 1],
      ],
      cells: 4,
      shape: "triangle",
    };
    await expect(modes(beam({ domain }))).rejects.toThrow(/space.*interval only\nFor a plate/);
  });
});
