import { describe, expect, it } from "vitest";
import { add, ONE } from "../../src/expression/tree.js";
import { LagrangeSpace } from "../../src/space/fe/lagrange.js";
import { dot, grid, lagrangeSpace } from "../../src/space/index.js";
import { InputError } from "../../src/support/errors.js";
import { coordinates, distance, stiffness, times, total, transposedValues } from "./forms.js";
import { curved, unitMesh } from "./meshes.js";

describe("forms written as functions", () => {
  const mesh = { ...unitMesh("triangle", 4), regions: new Map([["corner", Int32Array.of(0, 1)]]) };
  const space = lagrangeSpace(mesh, { degree: 2 });

  it.each(["interval", "mixed", "hexahedron"] as const)("agree with expressions on curved %s cells", (kind) => {
    const bent = curved(kind, 2);
    const matrix = lagrangeSpace(bent, { degree: 2 }).matrix((u, v, { x }) => (1 + x) * dot(u.grad, v.grad));
    const expected = new LagrangeSpace(bent, 2).operator([stiffness(bent.dimension, add(ONE, coordinates[0]))]);
    expect(distance(matrix.values, expected.values)).toBeLessThan(1e-13);
    expect(distance(matrix.values, transposedValues(matrix))).toBe(0);
  });

  it("have a column for each trial function", () => {
    const advection = space.matrix((u, v) => dot([0, 3], u.grad) * v.value);
    const load = space.vector((v, { x }) => 3 * x * v.value);
    const u = space.interpolate(({ x, y }) => x * y);
    expect(distance(times(advection, u), load)).toBeLessThan(1e-15);
    expect(space.valueAt(u, [0.3, 0.7])).toBeCloseTo(0.21, 13);
  });

  it("integrate over regions, sides and the boundary", () => {
    expect(total(space.vector((v) => v.value, { region: "corner" }))).toBeCloseTo(1 / 16, 14);
    expect(total(space.vector((v, { normal }) => normal[0] * v.value, { side: "left" }))).toBeCloseTo(-1, 14);
    expect(total(space.matrix((u, v) => u.value * v.value, { boundary: true }).values)).toBeCloseTo(4, 13);
    expect([...space.dofsOn({ side: "top" })].map((dof) => space.positions.values[2 * dof + 1])).toEqual(
      Array(9).fill(1),
    );
  });

  it.each<[RegExp, () => unknown]>([
    [/not linear in u and in v/, () => space.matrix((u, v) => u.value ** 2 * v.value)],
    [/not linear in v/, () => space.vector((_, { x }) => x)],
    [/returned nothing/, () => space.vector((() => {}) as never)],
    [/expected a function/, () => space.matrix("u*v" as never)],
    [/normal has no value/, () => space.vector((v, { normal }) => dot(normal, v.grad))],
    [/Did you mean "left"/, () => space.dofsOn({ side: "lfet" })],
    [/exactly one of/, () => space.dofsOn({ side: "left", region: "corner" })],
    [/point \(0, 0\) is Infinity/, () => space.interpolate(({ x }) => 1 / x)],
    [/81 nodes/, () => space.valueAt([1], [0, 0])],
    [/Did you mean "degree"/, () => lagrangeSpace(mesh, { order: 2 } as never)],
    [/not a mesh/, () => lagrangeSpace("plate.msh" as never)],
    [/Use degree 1 or 2/, () => lagrangeSpace(grid({ extent: Array(3).fill([0, 1]), cells: 1 }), { degree: 3 })],
  ])("refuse bad input: %s", (message, attempt) => {
    expect(attempt).toThrow(InputError);
    expect(attempt).toThrow(message);
  });
});
