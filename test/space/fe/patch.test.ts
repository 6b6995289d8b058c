import { describe, expect, it } from "vitest";
import { derivative } from "../../../src/expression/derivative.js";
import { AXES, add, constant, multiply, negate, ONE, power, scale, symbol } from "../../../src/expression/tree.js";
import type { Mesh } from "../../../src/geometry/mesh.js";
import { LagrangeSpace } from "../../../src/space/fe/lagrange.js";
import { axes, coordinates, distance, fieldsOf, mass, normals, stiffness, times, total } from "../forms.js";
import { curved, distorted, ELEMENTS, mapped, unitMesh } from "../meshes.js";

/** Green's formula for a polynomial of the space: ∫ k ∇u·∇v + u v = ∫ (u − div k ∇u) v + ∮ k ∂u/∂n v for all v. */
function greenResidual(mesh: Mesh, degree: number, polynomialDegree: number, variable: boolean): number {
  const space = new LagrangeSpace(mesh, degree);
  const along = axes(mesh.dimension);
  const u = power(add(ONE, ...along.map((a) => scale(0.7 - 0.5 * a, coordinates[a]))), constant(polynomialDegree));
  const k = variable ? add(constant(2), coordinates[0]) : constant(2);
  const flux = along.map((a) => multiply(k, derivative(u, AXES[a])));
  const source = add(u, ...along.map((a) => negate(derivative(flux[a], AXES[a]))));
  const outflow = add(...along.map((a) => multiply(flux[a], normals[a])));
  const load = space.load([
    { entries: [{ slot: 0, coefficient: source }] },
    { facets: mesh.boundary, entries: [{ slot: 0, coefficient: outflow }] },
  ]);
  return distance(times(space.operator([stiffness(mesh.dimension, k), mass()]), space.interpolate(u)), load);
}

describe.each(ELEMENTS)("degree $degree on $kind cells", ({ kind, degree }) => {
  const shear = (point: number[]): number[] => point.map((x, a) => 1.5 * x + 0.3 * point[(a + 1) % point.length]);

  it.each([false, true])("passes the patch test of its degree (variable coefficient: %s)", (variable) => {
    expect(greenResidual(mapped(unitMesh(kind, 3), shear), degree, degree, variable)).toBeLessThan(1e-12);
    expect(greenResidual(distorted(kind, 3), degree, degree, variable)).toBeLessThan(1e-12);
  });

  it("obeys the divergence theorem on curved cells, also for the boundary of one cell", () => {
    const mesh = curved(kind, 3);
    const space = new LagrangeSpace(mesh, degree);
    const along = axes(mesh.dimension);
    const moments = along.flatMap((a) => along.map((b) => multiply(coordinates[a], normals[b])));
    const cell = Math.floor(mesh.cellCount / 2) + 1;
    const count = kind === "triangle" ? 3 : kind === "tetrahedron" ? 4 : 2 * mesh.dimension;
    const around = { cells: new Int32Array(count).fill(cell), local: new Uint8Array(count).map((_, f) => f) };
    for (const [facets, cells] of [[mesh.boundary], [around, Int32Array.of(cell)]] as const) {
      const [volume] = space.integrate([ONE], [], {}, { cells });
      const expected = along.flatMap((a) => along.map((b) => (a === b ? volume : 0)));
      expect(distance(space.integrate(moments, [], {}, { facets }), expected)).toBeLessThan(1e-13);
      expect(total(space.load([{ facets, entries: [{ slot: 0, coefficient: moments[0] }] }]))).toBeCloseTo(
        volume,
        mesh.dimension === 3 ? 7 : 12,
      );
    }
  });

  it("gives values and derivatives at points and at nodes", () => {
    const mesh = distorted(kind, 3);
    const space = new LagrangeSpace(mesh, degree);
    const slopes = [2, -3, 0.5].slice(0, mesh.dimension);
    const u = space.interpolate(add(ONE, ...slopes.map((slope, a) => scale(slope, coordinates[a]))));
    const point = [0.41, 0.57, 0.33].slice(0, mesh.dimension);
    [point.reduce((sum, x, a) => sum + x * slopes[a], 1), ...slopes].forEach((expected, slot) => {
      const { dofs, weights } = space.pointRow(point, slot);
      expect(total(weights.map((weight, k) => weight * u[dofs[k]]))).toBeCloseTo(expected, 10);
      const atNodes = space.nodes().tabulate(symbol(`u${slot}`), {}, fieldsOf(u));
      expect(distance(atNodes, slot === 0 ? u : u.map(() => expected))).toBeLessThan(1e-12);
    });
    const node = space.size >> 1;
    const position = [...space.positions.values.subarray(node * mesh.dimension, (node + 1) * mesh.dimension)];
    expect([...space.pointRow(position, 0).dofs]).toEqual([node]);
  });
});
