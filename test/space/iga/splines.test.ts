import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { regionSymbol } from "../../../src/equation/symbols.js";
import { add, multiply, ONE, symbol } from "../../../src/expression/tree.js";
import type { Mesh } from "../../../src/geometry/mesh.js";
import { defineProblem, type ProblemDefinition, type Solution, solve } from "../../../src/index.js";
import { SplineSpace } from "../../../src/space/iga/splines.js";
import { ARC, DISC, extruded, rectangle, ring, turned } from "../../geometry/nurbs/patches.js";
import { coordinates, distance, fieldsOf, mass, stiffness, times, transposedValues } from "../forms.js";
import { expectWithin } from "../runs.js";

const { PI } = Math;
const UNIT = [0, 1];

function poisson(domain: object, space: object, rest: object = {}): Promise<Solution> {
  const definition = {
    equation: "-lap(u) = -lap(ue)",
    domain,
    define: { ue: "exp(x/2)*sin(x + 1)" },
    boundary: { rest: "u = ue" },
    exact: { u: "ue" },
    space: { method: "iga", ...space },
    ...rest,
  };
  return solve(defineProblem(definition as ProblemDefinition));
}

const spaceOn = (nurbs: unknown, cells: number, degree: number): SplineSpace =>
  new SplineSpace(defineProblem({ equation: "u = 1", domain: { nurbs, cells } } as ProblemDefinition).mesh as Mesh, {
    degree,
  });

describe("convergence", () => {
  const plane = { define: { ue: "exp(x/2)*sin(y + 1)" } };
  const sides = { ...plane, boundary: { left: "u = ue", bottom: "u = ue", right: "u = ue", top: "flux(u) = -dx(ue)" } };
  const faces = {
    define: { ue: "exp(x/2)*sin(y + z)" },
    boundary: { left: "u = ue", back: "u = ue", bottom: "u = ue", front: "flux(u) = dz(ue)", rest: "u = ue" },
  };
  const curved = { ...plane, boundary: { right: "flux(u) = (x*dx(ue) + y*dy(ue))/2 + ue - u", rest: "u = ue" } };
  const rod = { knots: [ARC], points: [[3], [2], [0]], weights: [1, 1.2, 1] };

  test.each([
    ["a rational interval, backwards", rod, 16, 5, 4, {}],
    ["a ring with a condition for each side", ring(1, 2), 12, 2, 1, sides],
    ["a ring with a condition for each side", ring(1, 2), 12, 3, 2, sides],
    ["a ring with a condition for each side", ring(1, 2), 8, 4, 1, sides],
    ["a ring with a Robin condition on its arc", ring(1, 2), 8, 3, 0, curved],
    ["a closed ring", ring(1, 2, 4), [4, 32], 2, 1, plane],
    ["a disc in polar form", ring(0, 1, 4), [4, 24], 3, 2, plane],
    ["a disc with singular corners", DISC, 8, 2, 1, plane],
    ["two rings, one of them left-handed", [ring(1, 1.5), turned(ring(1.5, 2), [1, 0], 0)], 8, 2, 1, plane],
    ["a thick ring with a condition for each face", extruded(ring(1, 2)), 4, 2, 1, faces],
  ])("has the optimal order on %s: %#", async (_, nurbs, cells, degree, continuity, rest) => {
    const errors = [];
    for (const refine of [0, 1]) {
      const { error, warnings } = await poisson({ nurbs, cells, refine }, { degree, continuity }, rest);
      expect(warnings).toEqual([]);
      errors.push(error?.u ?? { l2: Number.NaN, h1: Number.NaN });
    }
    expect(Math.log2(errors[0].l2 / errors[1].l2)).toBeGreaterThan(degree + 0.8);
    expect(Math.log2(errors[0].h1 / errors[1].h1)).toBeGreaterThan(degree - 0.2);
  });

  test("reaches rounding at the highest degree", async () => {
    const { error } = await poisson({ rectangle: [UNIT, UNIT], cells: 2 }, { degree: 10 }, plane);
    expect(error?.u.h1).toBeLessThan(1e-10);
  });

  test("of finite elements on a NURBS domain is of third order", async () => {
    const [coarse, fine] = await Promise.all(
      [6, 12].map((cells) =>
        poisson({ nurbs: turned(ring(1, 2), UNIT, 1), cells }, { method: "fe", degree: 2 }, plane),
      ),
    );
    expect(Math.log2(Number(coarse.error?.u.l2) / Number(fine.error?.u.l2))).toBeGreaterThan(2.8);
  });
});

test("two solids give the same solution in each of their 48 relative orientations", async () => {
  const orders = ["012", "021", "102", "120", "201", "210"].map((word) => [...word].map(Number));
  const [inner, outer] = [ring(1, 2), ring(2, 3)].map(extruded);
  const results = [];
  for (const order of orders) {
    for (let flips = 0; flips < 8; flips++) {
      const { outputs, unknowns } = await poisson(
        { nurbs: [inner, turned(outer, order, flips)], cells: 1 },
        {},
        { equation: "u - lap(u) = x + z*y^2", boundary: {}, exact: {}, outputs: { probe: "u(2.2, 0.7, 0.2)" } },
      );
      expect(unknowns).toBe(5 * 3 * 3);
      results.push(outputs.probe[0]);
    }
  }
  expect(Math.max(...results) - Math.min(...results)).toBeLessThan(1e-12);
});

test("materials by patch give the temperature and the heat flow of a layered pipe", async () => {
  const resistance = Math.log(2) / 5 + Math.log(1.5);
  const { outputs, warnings } = await poisson(
    { nurbs: [{ ...ring(1, 2, 4), name: "wall" }, ring(2, 3, 4)], cells: [6, 8] },
    { degree: 4 },
    {
      equation: "div(k*grad(u)) = 0",
      define: { k: { wall: 5, patch2: 1 } },
      boundary: { wall_left: "u = 1", patch2_right: "u = 0" },
      exact: {},
      outputs: { flow: "flux(u, wall_left)", between: "mean(u, wall_right)", steepest: "min(k*dx(u), wall)" },
    },
  );
  expect(warnings).toEqual([]);
  expectWithin(outputs.flow[0], (2 * PI) / resistance, 1e-7);
  expectWithin(outputs.between[0], Math.log(1.5) / resistance, 1e-7);
  expectWithin(outputs.steepest[0], -1 / resistance, 1e-4);
});

test("an expression that jumps on an interface is drawn by its mean there, and has both values for extremes", () => {
  const space = spaceOn([rectangle(0, 1, 0, 1), turned(rectangle(1, 2, 0, 1), [1, 0], 2)], 2, 2);
  const fields = fieldsOf(space.interpolate(multiply(coordinates[0], coordinates[0])));
  const slopeInFirst = multiply(symbol(regionSymbol("patch1")), symbol("u1"));
  const xs = space.picture().mesh.points.filter((_, k) => k % 2 === 0);
  const expected = xs.map((x) => x * (1 - Math.sign(x - 1)));
  expect(distance(space.draw(slopeInFirst, {}, fields), expected)).toBeLessThan(1e-6);
  expect(Math.max(...space.nodes().tabulate(slopeInFirst, {}, fields, "max"))).toBeCloseTo(2, 6);
});

describe("matrices", () => {
  const space = spaceOn([ring(1, 2), turned(ring(2, 3), [1, 0], 1)].map(extruded), 2, 2);
  const varying = add(ONE, multiply(coordinates[0], coordinates[2]));

  test("share their pattern, and are exactly symmetric for a symmetric form", () => {
    const [m, k] = [mass(varying), stiffness(3, varying)].map((form) => space.operator([form]));
    expect(m.columnIndex).toBe(k.columnIndex);
    for (const matrix of [m, k]) expect(transposedValues(matrix)).toEqual(matrix.values);
    expect(distance(times(k, new Float64Array(space.size).fill(1)), new Float64Array(space.size))).toBeLessThan(1e-13);
  });

  test("of a form and of its transpose mirror each other exactly", () => {
    const form = (test: number, trial: number) =>
      space.operator([{ entries: [{ test, trial, coefficient: varying }] }]);
    expect(transposedValues(form(1, 2))).toEqual(form(2, 1).values);
    const y = space.positions.values.filter((_, k) => k % 3 === 1);
    const load = space.load([{ entries: [{ slot: 1, coefficient: varying }] }]);
    expect(distance(times(form(1, 2), y), load)).toBeLessThan(1e-13);
  });
});

describe("points", () => {
  const space = spaceOn(ring(1, 2, 3), 3, 3);
  const x = space.positions.values.filter((_, k) => k % 2 === 0);
  const at = (point: number[], slot: number): number => {
    const { dofs, weights } = space.pointRow(point, slot);
    return weights.reduce((sum, weight, k) => sum + weight * x[dofs[k]], 0);
  };

  test("are found on the exact map, up to its boundary", () => {
    fc.assert(
      fc.property(fc.integer({ min: 10, max: 20 }), fc.integer({ min: 0, max: 270 }), (tenths, degrees) => {
        const point = [Math.cos, Math.sin].map((f) => (tenths / 10) * f((degrees * PI) / 180));
        const values = Float64Array.from([0, 1, 2], (slot) => at(point, slot));
        expect(distance(values, [point[0], 1, 0])).toBeLessThan(1e-10);
      }),
    );
  });

  test("may be rounded, but not in a hole", () => {
    expect(at([1.2856, 1.5321], 0)).toBeCloseTo(1.2856, 4);
    expect(() => at([0.5, 0.5], 0)).toThrow(/\(0.5, 0.5\) is outside the domain/);
  });

  test("of the picture lie on the geometry, and are many even on one span", () => {
    const { mesh, rows } = space.picture();
    expect(mesh.cellCount).toBeGreaterThan(200);
    const own = mesh.points.filter((_, k) => k % 2 === 0);
    expect(distance(times(rows, x), own)).toBeLessThan(1e-14);
  });

  test("at the tip of a sector have a value, and do not spoil the largest slope", async () => {
    const outputs = { tip: "u(0, 0)", slope: "max(dx(u))" };
    const solution = await poisson({ nurbs: ring(0, 1), cells: 2 }, {}, { define: { ue: "1 + 3*x" }, outputs });
    expect(solution.outputs.tip[0]).toBeCloseTo(1, 5);
    expect(solution.outputs.slope[0]).toBeCloseTo(3, 3);
  });
});

const SQUARE = { rectangle: [UNIT, UNIT], cells: 4 };
const BY_REGION = { equation: "-div(k*grad(u)) = 1", define: { ue: 0, k: { near: 2, rest: 1 } } };

test.each([
  [{ nurbs: ring(1, 2), cells: 2 }, { degree: 1 }, {}, /degree is raised to 2/],
  [SQUARE, { degree: 2 }, { ...BY_REGION, regions: { near: "x < 0.5" } }, /jumps between regions inside a patch/],
  [SQUARE, { degree: 2 }, { sides: { part: "y < 0.5" }, boundary: { part: "u = 1" } }, /ends partway along a side/],
])("warns: %#", async (domain, space, rest, warning) => {
  expect((await poisson(domain, space, rest)).warnings).toEqual([expect.stringMatching(warning)]);
  expect((await poisson(domain, { degree: 2, continuity: 0 }, rest)).warnings).toEqual([]);
});

test("takes a region of any shape", async () => {
  const rest = { regions: { near: "(x - 0.4)^2 + (y - 0.5)^2 < 0.1" }, outputs: { part: "integral(u, near)" } };
  const [own, elements] = await Promise.all(
    ["iga", "fe"].map((method) => poisson({ ...SQUARE, cells: 9 }, { method, degree: 1 }, { ...BY_REGION, ...rest })),
  );
  expect(own.outputs.part[0]).toBeCloseTo(elements.outputs.part[0], 14);
});

test.each([
  [SQUARE, { degree: 2, continuity: 2 }, {}, /degree 2 cannot have continuity 2/],
  [{ ...SQUARE, without: "x + y < 0.3" }, {}, {}, /splines need a NURBS domain/],
  [{ ...SQUARE, shape: "triangle" }, {}, { ...BY_REGION, regions: { near: "x < y" } }, /divides a box of the grid/],
  [
    { nurbs: rectangle(-1, 1, 0, 1), cells: 2 },
    {},
    { define: { ue: "sqrt(x)" } },
    /value at the point \(-0\.\d+, .* is NaN/,
  ],
])("refuses: %#", async (domain, space, rest, message) => {
  await expect(poisson(domain, space, rest)).rejects.toThrow(message);
});
