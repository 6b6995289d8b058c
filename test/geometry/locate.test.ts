import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { mapPoint } from "../../src/geometry/cell-map.js";
import { facetCentres } from "../../src/geometry/centres.js";
import { grid } from "../../src/geometry/grid.js";
import { createLocator, type Location, locate } from "../../src/geometry/locate.js";
import type { Mesh } from "../../src/geometry/mesh.js";
import { referenceCells } from "../../src/geometry/reference-cell.js";
import { toSecondOrder } from "../../src/geometry/second-order.js";
import { example, fixture, movePoints, rows, SHAPES, unitGrid, warp } from "./checks.js";

function miss(mesh: Mesh, { cell, reference }: Location, point: ArrayLike<number>): number {
  return Math.hypot(...mapPoint(mesh, cell, reference).map((x, axis) => x - point[axis]));
}

const polar = (r: number, angle: number): number[] => [r * Math.cos(angle), r * Math.sin(angle)];

describe.each(SHAPES.flatMap((shape) => [1, 2].map((order) => ({ shape, order }))))(
  "$shape of order $order",
  ({ shape, order }) => {
    const straight = unitGrid(shape, 2);
    const bent = movePoints(order === 2 ? toSecondOrder(straight) : straight, warp);
    const { dimension, simplex } = referenceCells[shape];

    it("recovers the cell and the reference point", () => {
      const inside = fc.double({ min: 0.01, max: simplex ? 0.99 / dimension : 0.99, noNaN: true });
      const locator = createLocator(bent);
      const at = fc.array(inside, { minLength: dimension, maxLength: dimension });
      const recovers = fc.property(fc.nat(bent.cellCount - 1), at, (cell, reference) => {
        const point = mapPoint(bent, cell, reference);
        const expected = { cell, reference: reference.map((s) => expect.closeTo(s, 11)) };
        expect([locate(bent, point), locator(point)]).toEqual([expected, expected]);
      });
      fc.assert(recovers, { numRuns: 30 });
    });

    it.each([
      [1e-6, 0],
      [1e3, 5e6],
    ])("finds nodes and boundary points at size %d and offset %d", (size, offset) => {
      const mesh = movePoints(bent, (point) => point.map((x) => offset + size * x));
      const locator = createLocator(mesh);
      for (const point of rows([...mesh.points, ...facetCentres(mesh, mesh.boundary)], dimension)) {
        expect(Math.max(miss(mesh, locate(mesh, point), point), miss(mesh, locator(point), point))).toBeLessThan(
          1e-10 * size,
        );
      }
    });

    it("forgives a rounded coordinate on a straight wall, but not a miss of one per cent", () => {
      const mesh = order === 2 ? toSecondOrder(straight) : straight;
      const beyond = (gap: number): number[] => [1 + gap, 0.3, 0.9].slice(0, dimension);
      expect(miss(mesh, locate(mesh, beyond(1e-5)), beyond(0))).toBeLessThan(1e-12);
      expect(() => locate(mesh, beyond(0.005))).toThrow(/outside the mesh/);
    });
  },
);

it("finds points in both blocks of a mixed mesh", () => {
  const mesh = fixture("plate-41");
  const locator = createLocator(mesh);
  for (const x of [0.2, 1, 1.7]) {
    expect(miss(mesh, locate(mesh, [x, 0.4]), [x, 0.4])).toBeLessThan(1e-14);
    expect(locator([x, 0.4])).toEqual(locate(mesh, [x, 0.4]));
  }
});

it("finds points in a cell that bends through a half turn", () => {
  const mesh = movePoints(toSecondOrder(unitGrid("quadrilateral", 1)), ([s, t]) => polar(1 + 0.2 * s, 0.3 + 3.1 * t));
  for (let k = 0; k <= 120; k++) {
    const point = mapPoint(mesh, 0, [(k % 11) / 10, Math.floor(k / 11) / 10]);
    expect(miss(mesh, locate(mesh, point), point)).toBeLessThan(1e-12);
  }
});

it.each([8, 15, 200])("snaps the true circle onto a polygon of %d sides to the turn", (sides) => {
  const mesh = movePoints(unitGrid("triangle", sides), ([s, t]) =>
    polar(0.5 + s / 2, (2 * Math.PI * t) % (2 * Math.PI)),
  );
  const locator = createLocator(mesh);
  const sagitta = 1 - Math.cos(Math.PI / sides);
  for (let angle = 0.01; angle < 6.2; angle += 0.23) {
    const point = polar(1, angle);
    expect(miss(mesh, locator(point), point)).toBeLessThan(sagitta * (1 + 1e-9));
    expect(() => locator(polar(1 + 1.5 / sides, angle))).toThrow(/outside/);
  }
});

it.each(["tetrahedron", "hexahedron"] as const)("snaps the true sphere onto facets of a %s", (shape) => {
  const onSphere = ([r, y, z]: number[]): number[] => [1, y, z].map((x) => (r * x) / Math.hypot(1, y, z));
  const mesh = movePoints(unitGrid(shape, 3), ([s, y, z]) => onSphere([1 + s, y - 0.5, z - 0.5]));
  for (let k = 0; k < 25; k++) {
    const [y, z] = [(k % 5) * 0.22 - 0.45, Math.floor(k / 5) * 0.22 - 0.45];
    expect(miss(mesh, locate(mesh, onSphere([2, y, z])), onSphere([2, y, z]))).toBeLessThan(0.06);
    expect(() => locate(mesh, onSphere([2.2, y, z]))).toThrow(/outside/);
  }
});

it("finds both true circles of the curved ring", () => {
  const mesh = example("ring");
  for (let k = 0; k < 100; k++) {
    const point = polar(k % 2 ? 0.1 : 0.5, k);
    expect(miss(mesh, locate(mesh, point), point)).toBeLessThan(1e-5);
  }
  expect(() => locate(mesh, [0, 0])).toThrow(/in a hole/);
});

it("indexes a strongly graded mesh", () => {
  const mesh = grid({ extent: Array(2).fill([0, 1]), cells: 60, grading: (s) => s ** 6 });
  const point = [3e-10, 5e-9];
  expect(miss(mesh, createLocator(mesh)(point), point)).toBeLessThan(1e-20);
});

it("names a point that is outside, and the mesh's extent", () => {
  const mesh = fixture("plate-41");
  expect(() => locate(mesh, [20, 0.5])).toThrow(
    "(20, 0.5) is outside the mesh, which spans x from 0 to 2, y from 0 to 1",
  );
  expect(() => locate(mesh, [1])).toThrow(/not a point of a 2D mesh/);
  expect(() => locate(mesh, [1, Number.NaN])).toThrow(/finite/);
});
