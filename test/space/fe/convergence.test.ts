import { describe, expect, it } from "vitest";
import { derivative } from "../../../src/expression/derivative.js";
import {
  AXES,
  add,
  call,
  constant,
  multiply,
  ONE,
  power,
  scale,
  subtract,
  symbol,
} from "../../../src/expression/tree.js";
import type { Mesh } from "../../../src/geometry/mesh.js";
import { nativeAlgebra } from "../../../src/linalg/native-algebra.js";
import { LagrangeSpace } from "../../../src/space/fe/lagrange.js";
import { axes, coordinates, fieldsOf, mass, normals, stiffness } from "../forms.js";
import { curved, distorted, ELEMENTS, mapped, secondOrder } from "../meshes.js";

/** The L² errors of the value and of the gradient for u − Δu = f with a given flux, where u is a plane wave. */
function errors(mesh: Mesh, degree: number): number[] {
  const space = new LagrangeSpace(mesh, degree);
  const along = axes(mesh.dimension);
  const wave = [1.3, -0.9, 0.7].slice(0, mesh.dimension);
  const u = call("sin", add(constant(0.4), ...along.map((a) => scale(wave[a], coordinates[a]))));
  const gradient = along.map((a) => derivative(u, AXES[a]));
  const flux = add(...along.map((a) => multiply(gradient[a], normals[a])));
  const solution = space.load([
    { entries: [{ slot: 0, coefficient: scale(1 + Math.hypot(...wave) ** 2, u) }] },
    { facets: mesh.boundary, entries: [{ slot: 0, coefficient: flux }] },
  ]);
  const solver = nativeAlgebra.factorize(space.operator([mass(), stiffness(mesh.dimension)]), { method: "direct" });
  solver.solve(solution);
  solver.dispose();
  const [value, ...slopes] = [u, ...gradient].map((exact, slot) =>
    power(subtract(symbol(`u${slot}`), exact), constant(2)),
  );
  return [...space.integrate([value, add(...slopes)], fieldsOf(solution))].map(Math.sqrt);
}

describe.each(Object.entries({ distorted, curved }))("on %s meshes", (_, make) => {
  it.each(ELEMENTS)("degree $degree on $kind cells has orders p + 1 in L² and p in H¹", ({ kind, degree }) => {
    const sizes = kind === "tetrahedron" || kind === "hexahedron" ? (degree === 1 ? [6, 9] : [3, 5]) : [9, 15];
    const [coarse, fine] = sizes.map((cells) => errors(make(kind, cells), degree));
    const [l2, h1] = coarse.map((error, k) => Math.log(error / fine[k]) / Math.log(sizes[1] / sizes[0]));
    expect(Math.abs(l2 - (degree + 1))).toBeLessThan(0.25);
    expect(Math.abs(h1 - degree)).toBeLessThan(0.25);
  });
});

it.each(["triangle", "quadrilateral", "mixed"] as const)("measures a ring's sector of %s cells to order 4", (kind) => {
  const [coarse, fine] = [4, 8].map((cells) => {
    const mesh = mapped(secondOrder(kind, cells), ([r, angle]) =>
      [Math.cos(angle), Math.sin(angle)].map((c) => (1 + r) * c),
    );
    const space = new LagrangeSpace(mesh, 1);
    return [space.integrate([ONE], [])[0] - 1.5, space.integrate([ONE], [], {}, { facets: mesh.boundary })[0] - 5];
  });
  for (const k of [0, 1]) expect(Math.log2(coarse[k] / fine[k])).toBeCloseTo(4, 1);
});
