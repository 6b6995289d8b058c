import fc from "fast-check";
import { expect, test } from "vitest";
import { add, multiply, ONE, scale } from "../../../src/expression/tree.js";
import { grid } from "../../../src/geometry/grid.js";
import type { Mesh } from "../../../src/geometry/mesh.js";
import { defineProblem, type ProblemDefinition, solve } from "../../../src/index.js";
import type { Matrix, SparseMatrix } from "../../../src/linalg/matrix.js";
import { isSymmetric } from "../../../src/linalg/sparse/matrix.js";
import { LagrangeSpace } from "../../../src/space/fe/lagrange.js";
import { BARYCENTRIC, QUADRATIC_DUALS, type Reach } from "../../../src/space/fve/dual.js";
import { finiteVolumeElements } from "../../../src/space/fve/volumes.js";
import type { Space } from "../../../src/space/space.js";
import { coordinates, distance, mass, normals, stiffness, times, total } from "../forms.js";
import { curved, distorted, mapped, unitMesh } from "../meshes.js";

const [x, y] = coordinates;
const spaceOn = (mesh: Mesh, degree: number, dual = "thirds"): Space =>
  finiteVolumeElements.build(mesh, { degree, dual });

/** The single triangle with these angles, in degrees, at its first two vertices. */
function triangle(first: number, second: number): Mesh {
  const [a, b] = [first, second].map((angle) => 1 / Math.tan((angle * Math.PI) / 180));
  return {
    dimension: 2,
    points: Float64Array.of(0, 0, a + b, 0, a, 1),
    blocks: [{ shape: "triangle", order: 1, count: 1, nodes: Int32Array.of(0, 1, 2) }],
    cellCount: 1,
    regions: new Map(),
    sides: new Map(),
    boundary: { cells: new Int32Array(3), local: Uint8Array.of(0, 1, 2) },
  };
}

const rowOf = ({ values, columns }: Matrix, row: number, factor: number): Float64Array =>
  values.slice(row * columns, (row + 1) * columns).map((value) => value * factor);

test("the element matrices are those that the geometry gives", () => {
  const right = triangle(90, 45);
  expect(distance(rowOf(spaceOn(right, 1).operator([mass()]), 0, 216), [22, 7, 7])).toBeLessThan(1e-12);
  const quadratic = spaceOn(right, 2).operator([mass()]);
  expect(distance(rowOf(quadratic, 0, 3888), [96, -16, -16, 72, 8, 72])).toBeLessThan(1e-11);
  expect(distance(rowOf(quadratic, 4, 3888), [-38, -13, -13, 98, 300, 98])).toBeLessThan(1e-11);
  const rod = spaceOn(grid({ extent: [[0, 4]], cells: 2, grading: (s) => s * s }), 1);
  expect(distance(rod.operator([mass()]).values.slice(2, 5), [1 / 8, 3 / 2, 3 / 8])).toBeLessThan(1e-14);
  expect(distance(rod.operator([stiffness(1)]).values.slice(2, 5), [-1, 4 / 3, -1 / 3])).toBeLessThan(1e-14);
});

test("linear elements have the finite element stiffness, and symmetric matrices on one pattern", () => {
  fc.assert(
    fc.property(fc.double({ min: -6, max: 6, noNaN: true }), (exponent) => {
      const mesh = mapped(distorted("triangle", 4), ([a, b]) => [a + b, b * 2 ** exponent]);
      const space = spaceOn(mesh, 1);
      const matrices = [stiffness(2), mass(), { ...mass(), facets: mesh.boundary }].map(
        (integral) => space.operator([integral]) as SparseMatrix,
      );
      const { values } = new LagrangeSpace(mesh, 1).operator([stiffness(2)]);
      expect(distance(matrices[0].values, values)).toBeLessThan(1e-14 * Math.max(...values));
      expect(matrices.map((matrix) => isSymmetric(matrix))).toEqual([true, true, true]);
      expect(matrices[1].columnIndex).toBe((space.product([mass()]) as SparseMatrix).columnIndex);
    }),
    { numRuns: 30 },
  );
});

test.each([1, 2])("the control volumes of degree %i are closed and fill a curved mesh", (degree) => {
  const mesh = curved("triangle", 3);
  const space = spaceOn(mesh, degree);
  const inside = space.load([{ entries: [{ slot: 1, coefficient: ONE }] }]);
  const outside = space.load([{ facets: mesh.boundary, entries: [{ slot: 0, coefficient: normals[0] }] }]);
  expect(distance(inside, outside)).toBeLessThan(1e-14);
  const area = total(space.functional([{ entries: [{ slot: 0, coefficient: ONE }] }]));
  expect(total(times(space.operator([mass()]), space.interpolate(ONE)))).toBeCloseTo(area, 13);
});

type Point = number[];
const mix = (a: Point, b: Point, fraction: number): Point => a.map((value, k) => value + fraction * (b[k] - value));

/** The polygons of the control volumes in a triangle, each with its node. */
function polygons([a, b, c]: Point[], degree: number, { edge, median }: Reach): [node: Point, corners: Point[]][] {
  const turns = [
    [a, b, c],
    [b, c, a],
    [c, a, b],
  ];
  const inner = turns.map(([p, q, r]) => mix(p, mix(q, r, 0.5), median));
  const centre = mix(a, mix(b, c, 0.5), 2 / 3);
  return turns.flatMap(([p, q, r], i) => {
    const corner: [Point, Point[]] = [p, [p, mix(p, q, edge), inner[i], mix(p, r, edge)]];
    const pentagon = [mix(p, q, edge), mix(q, p, edge), inner[(i + 1) % 3], centre, inner[i]];
    return degree === 1 ? [corner] : [corner, [mix(p, q, 0.5), pentagon]];
  });
}

// The balance is worked out here from the polygons and from point values of the solution, with no use of the matrices.
test.each([
  [1, "thirds"],
  [2, "thirds"],
  [2, "third-order"],
] as const)("every control volume of degree %i (%s) balances to rounding", async (degree, dual) => {
  const problem = defineProblem({
    equation: "-div((1 + x + 2*y)*grad(u)) + dot([1, -2], grad(u)) + 3*u = 5*x*y",
    domain: { rectangle: Array(2).fill([0, 1]), cells: 3, shape: "triangle" },
    boundary: { rest: "flux(u) = 1 - 4*u" },
    space: { method: "fve", degree, dual },
  } as ProblemDefinition);
  const mesh = distorted("triangle", 3);
  const u = (await solve({ ...problem, mesh })).fields().fields[0].values;
  const space = spaceOn(mesh, degree, dual);
  const at = (point: Point, slot: number): number => {
    const { dofs, weights } = space.pointRow(point, slot);
    return total(weights.map((weight, k) => weight * u[dofs[k]]));
  };
  const nearest = (point: Point): number => {
    const { dofs, weights } = space.pointRow(point, 0);
    return dofs[weights.indexOf(Math.max(...weights))];
  };
  const source = (point: Point): number => 5 * point[0] * point[1] - 3 * at(point, 0);
  const gauss = [-1, 1].map((sign) => (1 + sign / Math.sqrt(3)) / 2);
  const balances = new Float64Array(space.size);
  for (let cell = 0; cell < mesh.cellCount; cell++) {
    const nodes = [...mesh.blocks[0].nodes.subarray(3 * cell, 3 * cell + 3)];
    const vertices = nodes.map((node) => [...mesh.points.subarray(2 * node, 2 * node + 2)]);
    const area = (p: Point, q: Point, r: Point): number =>
      ((q[0] - p[0]) * (r[1] - p[1]) - (q[1] - p[1]) * (r[0] - p[0])) / 2;
    for (const [node, corners] of polygons(vertices, degree, degree === 1 ? BARYCENTRIC : QUADRATIC_DUALS[dual])) {
      for (const [k, from] of corners.entries()) {
        const to = corners[(k + 1) % corners.length];
        const middles = [mix(node, from, 0.5), mix(from, to, 0.5), mix(to, node, 0.5)];
        let gain = (area(node, from, to) * total(Float64Array.from(middles, source))) / 3;
        const facet = [0, 1, 2].find((f) => Math.abs(area(vertices[f], vertices[(f + 1) % 3], middles[1])) < 1e-13);
        const isOuter = mesh.boundary.cells.some((owner, i) => owner === cell && mesh.boundary.local[i] === facet);
        const [nx, ny] = [to[1] - from[1], from[0] - to[0]];
        for (const point of gauss.map((s) => mix(from, to, s))) {
          const diffused = (1 + point[0] + 2 * point[1]) * (at(point, 1) * nx + at(point, 2) * ny);
          gain -= ((nx - 2 * ny) * at(point, 0)) / 2;
          if (facet === undefined) gain += diffused / 2;
          if (isOuter) gain += (Math.hypot(nx, ny) * (1 - 4 * at(point, 0))) / 2;
        }
        balances[nearest(node)] += gain;
      }
    }
  }
  expect(Math.max(...u)).toBeGreaterThan(0.1);
  expect(Math.max(...balances.map(Math.abs))).toBeLessThan(1e-13);
});

test("inner products and functionals are those of the trial space", () => {
  const mesh = distorted("triangle", 2);
  const [space, trial] = [spaceOn(mesh, 2), new LagrangeSpace(mesh, 2)];
  const coefficient = add(x, scale(2, multiply(x, y)));
  expect(space.product([mass(coefficient)])).toEqual(trial.product([mass(coefficient)]));
  const integrals = [{ entries: [{ slot: 2, coefficient }] }];
  expect(space.functional(integrals)).toEqual(trial.functional(integrals));
});

test("only the quadratic method warns of thin triangles", () => {
  expect(spaceOn(triangle(20, 20), 2).warnings).toEqual([expect.stringMatching(/1 of its 1 .* 20°, 20°, 140°/)]);
  expect(spaceOn(triangle(10, 80), 2).warnings).toHaveLength(1);
  for (const mesh of [triangle(30, 30), triangle(12, 78), unitMesh("triangle", 2)]) {
    expect(spaceOn(mesh, 2).warnings).toEqual([]);
    expect(spaceOn(mesh, 2, "third-order").warnings).toEqual([]);
  }
  expect(spaceOn(triangle(5, 5), 2, "third-order").warnings).toHaveLength(1);
  expect(spaceOn(triangle(5, 5), 1).warnings).toEqual([]);
});

test("linear elements say that they have no third-order dual mesh", () => {
  expect(spaceOn(triangle(60, 60), 1, "third-order").warnings).toEqual([expect.stringMatching(/no effect/)]);
});
