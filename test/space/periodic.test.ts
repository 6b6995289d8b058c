import { describe, expect, test } from "vitest";
import { grid } from "../../src/geometry/grid.js";
import { defineProblem, reduce, solve } from "../../src/index.js";
import type { SparseMatrix } from "../../src/linalg/matrix.js";
import { analyze } from "../../src/linalg/sparse/cholesky.js";
import { isSymmetric } from "../../src/linalg/sparse/matrix.js";
import { lagrange } from "../../src/space/fe/lagrange.js";
import { mass, stiffness } from "./forms.js";

const KEYS = ["interval", "rectangle", "box"];
const unit = (dimension: number): object => ({
  [KEYS[dimension - 1]]: dimension === 1 ? [0, 1] : Array(dimension).fill([0, 1]),
});
const WAVES = ["sin(2*pi*x + 1)", "sin(2*pi*x + 1)*cos(2*pi*y + 2)", "sin(2*pi*(x + y + z) + 1)"];

const CASES = [
  ...[1, 2, 3].flatMap((degree) =>
    ["interval", "triangle", "quadrilateral"].map((shape) => ({ method: "fe", degree, shape, order: degree + 1 })),
  ),
  ...[1, 2].flatMap((degree) =>
    ["tetrahedron", "hexahedron"].map((shape) => ({ method: "fe", degree, shape, order: degree + 1 })),
  ),
  ...["interval", "triangle"].map((shape) => ({ method: "fve", degree: 1, shape, order: 2 })),
  { method: "fve", degree: 2, shape: "triangle", order: 2 },
  ...["interval", "quadrilateral", "hexahedron"].map((shape) => ({ method: "fd", degree: undefined, shape, order: 2 })),
];

describe("periodic sides", () => {
  test.each(CASES)("$method $degree keeps its order on a graded $shape grid", async ({ shape, order, ...space }) => {
    const dimension = shape === "interval" ? 1 : shape.endsWith("hedron") ? 3 : 2;
    const coarse = dimension < 3 ? 12 : space.degree === 2 ? 4 : 8;
    const errors: number[] = [];
    for (const cells of [coarse, 1.5 * coarse]) {
      const { error, unknowns } = await solve(
        defineProblem({
          equation: "40*u - div(k*grad(u)) = 40*ue - div(k*grad(ue))",
          domain: { ...unit(dimension), cells, shape, grading: "s + sin(2*pi*s)/40" },
          define: { ue: WAVES[dimension - 1], k: "1 + sin(2*pi*x)/4" },
          boundary: { rest: "periodic" },
          exact: { u: "ue" },
          space: space.degree ? space : { method: space.method },
        }),
      );
      expect(unknowns).toBe((cells * (space.degree ?? 1)) ** dimension);
      errors.push(error.u.l2);
    }
    expect(Math.log(errors[0] / errors[1]) / Math.log(1.5)).toBeGreaterThan(order - 0.3);
  });

  const SPACES = [
    { degree: 3 },
    { method: "fve", degree: 2 },
    { method: "fd" },
    { method: "fd", closure: "one-sided" },
  ];
  const channel = (space: object, shift: number): Parameters<typeof defineProblem>[0] => ({
    equation: "dt(u) + dx(u) = div((0.2 + 0.1*sin(s))*grad(u))",
    domain: { ...unit(2), cells: 8, shape: "triangle" },
    define: { s: `2*pi*(x - ${shift})` },
    boundary: { "left, right": "periodic", bottom: "u = cos(s - t)", top: "flux(u) = sin(s) - u" },
    initial: { u: "cos(s) + y" },
    space,
    time: { end: 0.2, steps: 4 },
    outputs: {
      value: `u(${shift}, 0.4)`,
      slope: `dx(u)(${shift}, 0.5)`,
      size: "l2(u)",
      cubic: "integral(dx(u)^3)",
      top: "max(u*u, top)",
      least: "min(u)",
      inflow: "flux(u, bottom)",
    },
  });

  test.each(SPACES)("leave no trace of where they lie, with %o", async (space) => {
    const [atSeam, inside] = await Promise.all([0, 0.375].map((shift) => solve(defineProblem(channel(space, shift)))));
    // The gradient of an element jumps from cell to cell.
    for (const name of Object.keys(inside.outputs).filter((name) => name !== "slope" || space.method === "fd"))
      expect(atSeam.outputs[name][4], name).toBeCloseTo(inside.outputs[name][4], 10);
    const { mesh, fields } = atSeam.fields();
    const along = (x: number): number[] =>
      [...fields[0].values].filter((_, k) => Math.abs(mesh.points[2 * k] - x) < 1e-12).sort();
    expect(along(0).length).toBeGreaterThan(8);
    expect(along(1)).toEqual(along(0));
  });

  test.each(["fe", "fve", "fd"])("conserve the integral, and reduce within the bound, with %s", async (method) => {
    const problem = defineProblem({
      equation: "dt(u) + dx(u) = k*lap(u)",
      domain: { ...unit(2), cells: 12, shape: "triangle" },
      parameters: { k: [0.05, 0.5] },
      boundary: { "left, right": "periodic", "bottom, top": "periodic" },
      initial: { u: "exp(sin(2*pi*x) + cos(2*pi*y))" },
      space: { method },
      time: { end: 0.5, steps: 20, scheme: "crank-nicolson" },
      outputs: { total: "integral(u)", corner: "u(1, 1)" },
    });
    const { outputs } = await solve(problem, { parameters: { k: 0.13 } });
    expect(outputs.total[20]).toBeCloseTo(outputs.total[0], 12);
    const answer = (await reduce(problem, { tolerance: 1e-5 })).query({ k: 0.13 });
    expect(Math.abs(answer.outputs.corner[20] - outputs.corner[20])).toBeLessThan(answer.bounds.corner[20]);
    expect(answer.bound).toBeLessThan(1e-4);
  });

  test.each([1, 2, 3])("keep shared patterns and exact symmetry on %i cells", (cells) => {
    const mesh = grid({ extent: Array(3).fill([0.1, 0.8]), cells, shape: "tetrahedron" });
    const space = lagrange.build({ ...mesh, periodicAxes: [0, 1, 2] }, { degree: 2 });
    const [masses, stiffnesses] = [mass(), stiffness(3)].map((form) => space.operator([form]) as SparseMatrix);
    expect(stiffnesses.columnIndex).toBe(masses.columnIndex);
    expect([masses, stiffnesses].map((matrix) => isSymmetric(matrix, 0))).toEqual([true, true]);
  });

  test("leave the geometric ordering as good as that of METIS", () => {
    const mesh = grid({ extent: Array(2).fill([0, 1]), cells: 100 });
    const space = lagrange.build({ ...mesh, periodicAxes: [0, 1] }, {});
    const matrix = space.operator([mass()]) as SparseMatrix;
    const [geometric, metis] = (["geometric", "metis"] as const).map(
      (ordering) => analyze(matrix, { ordering, positions: space.positions }).factorBytes,
    );
    expect(geometric).toBeLessThan(1.1 * metis);
  });

  test.each([
    [{ left: "periodic" }, {}, /opposite side/],
    [{ "left, right": ["periodic", "u = 0"] }, {}, /no other condition/],
    [{ "left, right": "periodic", left: "u = 0" }, {}, /two conditions/],
    [{ "left, right": "periodic" }, { without: "x > 0.5 and y > 0.5" }, /generated grid/],
  ])("are refused as %o", (boundary, more, message) => {
    const domain = { ...unit(2), cells: 4, ...more };
    expect(() => defineProblem({ equation: "u = lap(u)", domain, boundary })).toThrow(message);
  });
});
