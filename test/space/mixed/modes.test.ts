import { expect, test } from "vitest";
import { modes } from "../../../src/index.js";
import { expectWithin } from "../runs.js";
import { problemOf, UNIT } from "./runs.js";

const DOMAIN = { rectangle: [UNIT, UNIT], cells: 16, shape: "triangle" };
const time = { end: 1, steps: 10 };

test.each([1e3, 1e9])("a sliding box with λ = %d has its shear modes", async (lambda) => {
  const problem = problemOf({
    equation: `dtt(u) = div(stress(u, ${lambda}, 1))`,
    unknowns: { u: "vector" },
    domain: DOMAIN,
    boundary: { "left, right": "u.x = 0", "top, bottom": "u.y = 0" },
    space: { method: "mini" },
    time,
  });
  const { eigenvalues, unknowns } = await modes(problem, { count: 3 });
  expect(unknowns).toBeGreaterThan(1000);
  for (const [k, multiple] of [2, 5, 5].entries()) expectWithin(eigenvalues[k], multiple * Math.PI ** 2, 0.05);
});

test.each([
  ["dtt(u) = lap(u)", { rest: "u = 0" }, [2, 5, 5, 8]],
  ["dtt(u) = lap(u)", {}, [0, 1, 1, 2]],
  ["dt(u) = lap(u) + 3*pi^2*u", { rest: "u = 0" }, [-1, 2, 2, 5]],
])("%s with %j has none of the split form's modes", async (equation, boundary, multiples) => {
  const problem = problemOf({ equation, domain: DOMAIN, boundary, space: { method: "raviart-thomas" }, time });
  const { eigenvalues } = await modes(problem, { count: 4 });
  for (const [k, multiple] of multiples.entries()) expect(eigenvalues[k] / Math.PI ** 2).toBeCloseTo(multiple, 2);
});
