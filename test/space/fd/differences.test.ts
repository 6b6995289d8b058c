import fc from "fast-check";
import { expect, test } from "vitest";
import { regionSymbol } from "../../../src/equation/symbols.js";
import { add, call, constant, multiply, ONE, scale, symbol } from "../../../src/expression/tree.js";
import { cellCentres } from "../../../src/geometry/centres.js";
import { grid } from "../../../src/geometry/grid.js";
import type { Mesh } from "../../../src/geometry/mesh.js";
import { refine } from "../../../src/geometry/refine.js";
import { scale as scaleMesh } from "../../../src/geometry/scale.js";
import { defineProblem, solve } from "../../../src/index.js";
import type { SparseMatrix } from "../../../src/linalg/matrix.js";
import { checkSparse, isSymmetric } from "../../../src/linalg/sparse/matrix.js";
import { finiteDifferences } from "../../../src/space/fd/differences.js";
import type { Space } from "../../../src/space/space.js";
import { axes, coordinates, distance, fieldsOf, mass, normals, stiffness, times, total } from "../forms.js";
import { unitMesh } from "../meshes.js";

const [x, y] = coordinates;
const spaceOn = (mesh: Mesh): Space => finiteDifferences.build(mesh, {});
const dot = (a: Float64Array, b: Float64Array): number => total(a.map((value, k) => value * b[k]));

/** Unit domains of every shape, graded, refined or not, down to a single cell. */
const grids = fc
  .tuple(
    fc.constantFrom(
      { dimension: 1 },
      { dimension: 2 },
      { dimension: 2, shape: "triangle" as const },
      { dimension: 2, shape: "triangle" as const, diagonal: "falling" as const },
      { dimension: 3 },
      { dimension: 3, shape: "tetrahedron" as const },
    ),
    fc.array(fc.integer({ min: 1, max: 3 }), { minLength: 3, maxLength: 3 }),
    fc.double({ min: 0.6, max: 2, noNaN: true }),
    fc.nat(1),
  )
  .map(([{ dimension, ...kind }, cells, power, times]) => {
    const extent = Array(dimension).fill([0, 0.5]);
    const coarse = grid({ ...kind, extent, cells: cells.slice(0, dimension), grading: (s) => s ** power });
    return scaleMesh(refine(coarse, times), 2);
  });

test("the rows are the centred differences times the node's volume", () => {
  const space = spaceOn(unitMesh("quadrilateral", 2));
  const middleRow = (test: number, trial: number): number[] => {
    const matrix = space.operator([{ entries: [{ test, trial, coefficient: ONE }] }]);
    return Array.from({ length: 9 }, (_, j) => 4 * times(matrix, new Float64Array(9).with(j, 1))[4]);
  };
  expect(middleRow(0, 0)).toEqual([0, 0, 0, 0, 1, 0, 0, 0, 0]);
  expect(middleRow(1, 1)).toEqual([0, 0, 0, -4, 8, -4, 0, 0, 0]);
  expect(middleRow(0, 2)).toEqual([0, -1, 0, 0, 0, 0, 0, 1, 0]);
  expect(middleRow(1, 2)).toEqual([-1, 0, 1, 0, 0, 0, 1, 0, -1]);
});

test("symmetric forms give symmetric matrices, on one pattern unless they mix derivatives", () => {
  fc.assert(
    fc.property(grids, (mesh) => {
      const space = spaceOn(mesh);
      const varying = call("exp", x);
      const slots = [0, ...axes(mesh.dimension).map((axis) => axis + 1)];
      const entries = slots.flatMap((test) => slots.map((trial) => ({ test, trial, coefficient: varying })));
      const matrices = [
        mass(varying),
        stiffness(mesh.dimension, varying),
        { ...mass(), facets: mesh.boundary },
        { entries },
      ].map((integral) => space.operator([integral]) as SparseMatrix);
      for (const matrix of matrices) {
        checkSparse(matrix);
        expect(isSymmetric(matrix)).toBe(true);
      }
      for (const { columnIndex } of matrices.slice(1, 3)) expect(columnIndex).toBe(matrices[0].columnIndex);
    }),
    { numRuns: 40 },
  );
});

test("the divergence theorem holds for a linear function, in cells given as a list too", () => {
  fc.assert(
    fc.property(grids, (mesh) => {
      const { dimension, boundary, cellCount } = mesh;
      const space = spaceOn(mesh);
      const linear = add(...axes(dimension).map((axis) => scale(axis + 2, coordinates[axis])));
      const outflow = add(...axes(dimension).map((axis) => scale(axis + 2, normals[axis])));
      const cells = Int32Array.from({ length: cellCount }, (_, cell) => cell);
      const u = space.interpolate(linear);
      const load = space.load([{ facets: boundary, entries: [{ slot: 0, coefficient: outflow }] }]);
      expect(distance(times(space.operator([{ ...stiffness(dimension), cells }]), u), load)).toBeLessThan(1e-12);
      const gradient = axes(dimension).map((axis) => ({ test: 0, trial: axis + 1, coefficient: normals[axis] }));
      expect(distance(times(space.operator([{ facets: boundary, entries: gradient }]), u), load)).toBeLessThan(1e-12);
      const sum = [1, 2.5, 4.5][dimension - 1];
      expect(space.integrate([symbol("u0")], fieldsOf(u))[0]).toBeCloseTo(sum, 12);
      const centres = cellCentres(mesh);
      const point = [...centres.subarray(0, dimension)];
      const { dofs, weights } = space.pointRow(point, dimension);
      expect(
        dot(
          weights,
          Float64Array.from(dofs, (dof) => u[dof]),
        ),
      ).toBeCloseTo(dimension + 1, 10);
    }),
    { numRuns: 40 },
  );
});

test("gradients of a parabola are exact at the nodes, between them and on a side", () => {
  const mesh = grid({ extent: Array(2).fill([0, 1]), cells: 5, grading: (s) => s * s });
  const space = spaceOn(mesh);
  const u = space.interpolate(multiply(x, x, y));
  const slopes = space.nodes().tabulate(symbol("u1"), {}, fieldsOf(u));
  expect(distance(slopes, space.interpolate(scale(2, multiply(x, y))))).toBeLessThan(1e-13);
  const { dofs, weights } = space.pointRow([0.9, 0.3], 1);
  expect(
    dot(
      weights,
      Float64Array.from(dofs, (dof) => u[dof]),
    ),
  ).toBeCloseTo(0.54, 13);
  const onRight = space.functional([{ facets: mesh.sides.get("right"), entries: [{ slot: 1, coefficient: ONE }] }]);
  expect(dot(onRight, u)).toBeCloseTo(1, 13);
});

test("two layers in series are solved exactly, with the gradient of each", async () => {
  const { outputs } = await solve(
    defineProblem({
      equation: "-div(k*grad(u)) = 0",
      domain: { rectangle: Array(2).fill([0, 1]), cells: 6 },
      regions: { near: "x < 0.5" },
      define: { k: { near: 1, rest: 3 } },
      boundary: { left: "u = 0", right: "u = 2" },
      space: { method: "fd" },
      outputs: {
        middle: "u(0.5, 0.2)",
        flow: "flux(u, right)",
        cubes: "integral((k*dx(u))^3)",
        low: "min(dx(u), near)",
      },
    }),
  );
  const found = Float64Array.from(Object.values(outputs), ([value]) => value);
  expect(distance(found, [1.5, 3, 27, 3])).toBeLessThan(1e-11);
});

test("bad input is refused with its place", () => {
  const space = spaceOn(unitMesh("quadrilateral", 2));
  expect(() => space.operator([mass(call("log", x))])).toThrow(/at the point \(0, 0\) is -Infinity/);
  expect(() => space.operator([mass(normals[0])])).toThrow(/normal has no value inside/);
  expect(() => space.operator([stiffness(3)])).toThrow(/no derivative along z/);
  expect(() => space.operator([mass(symbol(regionSymbol("core")))])).toThrow(/no region "core"/);
  expect(() => space.pointRow([0.5, 1.2], 0)).toThrow(/outside/);
  const facets = { cells: Int32Array.of(0), local: Uint8Array.of(1) };
  expect(() => space.interpolate(constant(1), {}, facets)).toThrow(/no side inside/);
});
