import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { defineProblem, modes } from "../../src/index.js";
import { modeWriter } from "../../src/io/mode-files.js";
import { scratchFolder } from "../support/scratch.js";

const file = scratchFolder();
const near = (values, digits = 9) => values.map((value) => expect.closeTo(value, digits));
const cells = 20;
const membrane = {
  equation: "dtt(u) + dt(u) = c*lap(u)",
  domain: {
    rectangle: [
      [0, 1],
      [0, 1],
    ],
    cells,
  },
  parameters: { c: [1, 9] },
};
const masses = {
  equation: "M*dtt(u) + K*u = 0",
  matrices: {
    M: [
      [2, 0],
      [0, 1],
    ],
    K: [
      [6, -2],
      [-2, 4],
    ],
  },
};
/** Of linear elements on an interval. Those of bilinear ones are sums of two. */
const along = (k) => (6 * cells ** 2 * (1 - Math.cos((k * Math.PI) / cells))) / (2 + Math.cos((k * Math.PI) / cells));

it.each([
  ["held", { rest: "u = 0" }, 1],
  ["free", {}, 0],
])("finds the spectrum of a %s membrane", async (_, boundary, first) => {
  const found = await modes(defineProblem({ ...membrane, boundary }), { count: 8, parameters: { c: 4 } });
  const line = [0, 1, 2, 3].map((k) => 4 * along(first + k));
  const exact = line
    .flatMap((a) => line.map((b) => a + b))
    .sort((a, b) => a - b)
    .slice(0, 8);
  expect([...found.eigenvalues]).toEqual(near(exact));
  expect([...found.frequencies]).toEqual(near(exact.map(Math.sqrt)));
  expect(found.warnings).toEqual([]);
});

it("draws shapes of unit mass", async () => {
  const problem = defineProblem({ ...membrane, boundary: { rest: "u = 0" } });
  const found = await modes(problem, { count: 2 });
  const { mesh, fields } = found.fields(0);
  const peak = 6 / (2 + Math.cos(Math.PI / cells));
  const sine = (k) => Math.sin(Math.PI * mesh.points[k]);
  expect([...fields[0].values]).toEqual(
    near(
      [...fields[0].values.keys()].map((i) => peak * sine(2 * i) * sine(2 * i + 1)),
      7,
    ),
  );
  modeWriter(file("membrane"), problem)(found);
  expect(readFileSync(file("membrane/shapes.vtu"), "latin1")).toContain('Name="u mode 2"');
});

it("gives all modes of a small model, and tables of them", async () => {
  const problem = defineProblem(masses);
  const found = await modes(problem, { count: 3 });
  expect([...found.eigenvalues]).toEqual(near([2, 5]));
  expect(found.warnings).toEqual([expect.stringContaining("2 exist")]);
  modeWriter(file("masses"), problem)(found);
  const numbers = (name) =>
    readFileSync(file(`masses/${name}`), "utf8")
      .trim()
      .split("\n")
      .slice(1)
      .flatMap((line) => line.split(",").map(Number));
  expect(numbers("modes.csv")).toEqual(near([1, 2, Math.SQRT2, 2, 5, Math.sqrt(5)]));
  expect(numbers("shapes.csv")).toEqual(near([0, 3 ** -0.5, -(6 ** -0.5), 1, 3 ** -0.5, 2 * 6 ** -0.5]));
});

it("gives rates of decay for an equation of first order, and warns of growth", async () => {
  const { eigenvalues, frequencies, warnings } = await modes(defineProblem({ equation: "3*u = 2*dt(u)" }));
  expect([[...eigenvalues], [...frequencies], warnings]).toEqual([
    near([-1.5]),
    [],
    [expect.stringContaining("grows")],
  ]);
});

it("refuses a steady equation and a bad count, and can be aborted", async () => {
  await expect(modes(defineProblem({ ...masses, equation: "K*u = 1" }))).rejects.toThrow(/need a time derivative/);
  await expect(modes(defineProblem(masses), { count: 0 })).rejects.toThrow(/whole number/);
  await expect(modes(defineProblem(masses), { signal: AbortSignal.abort() })).rejects.toThrow(/abort/);
});
