import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { cellAddress, determinant, shapeFunctions } from "../../src/geometry/cell-map.js";
import { pointsPerCell, referenceCells } from "../../src/geometry/reference-cell.js";
import { fixture, SHAPES } from "./checks.js";

describe.each(SHAPES.flatMap((shape) => ([1, 2] as const).map((order) => ({ shape, order }))))(
  "$shape of order $order",
  ({ shape, order }) => {
    const { points, dimension } = referenceCells[shape];

    it("has functions that are 1 at their own point and 0 at the others", () => {
      points.slice(0, pointsPerCell({ shape, order })).forEach((at, i) => {
        const { values } = shapeFunctions(shape, order, at);
        expect([...values].map(Math.abs)).toEqual([...values].map((_, j) => +(i === j)));
      });
    });

    it("reproduces polynomials of its order, with their gradients", () => {
      const vector = fc.array(fc.double({ min: 0, max: 1, noNaN: true }), { minLength: 3, maxLength: 3 });
      fc.assert(
        fc.property(vector, vector, (at, slope) => {
          const linear = (x: readonly number[]): number =>
            slope.slice(0, dimension).reduce((a, c, i) => a + c * x[i], 1);
          const { values, gradients } = shapeFunctions(shape, order, at);
          const combine = (weight: (i: number) => number): number =>
            values.reduce((sum, _, i) => sum + weight(i) * linear(points[i]) ** order, 0);
          expect(combine((i) => values[i])).toBeCloseTo(linear(at) ** order, 11);
          for (let axis = 0; axis < dimension; axis++) {
            const exact = order * linear(at) ** (order - 1) * slope[axis];
            expect(combine((i) => gradients[i * dimension + axis])).toBeCloseTo(exact, 11);
          }
        }),
      );
    });
  },
);

it.each(SHAPES.slice(1))("lists the facets of a %s with outward normals", (shape) => {
  const { facets, vertices, centre, dimension } = referenceCells[shape];
  for (const facet of facets) {
    const fromCentre = facet.slice(0, dimension).flatMap((vertex) => vertices[vertex].map((x, i) => x - centre[i]));
    expect(determinant(fromCentre, dimension)).toBeGreaterThan(0);
  }
});

it("finds a cell's block", () => {
  const mesh = fixture("plate-41");
  expect(cellAddress(mesh, mesh.blocks[0].count + 1)).toEqual({ block: mesh.blocks[1], blockIndex: 1, index: 1 });
  expect(() => cellAddress(mesh, mesh.cellCount)).toThrow(RangeError);
  expect(() => cellAddress(mesh, -1)).toThrow(RangeError);
});
