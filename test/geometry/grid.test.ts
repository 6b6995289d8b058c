import fc from "fast-check";
import { expect, it } from "vitest";
import { cellCentres, facetCentres } from "../../src/geometry/centres.js";
import { differenceOfFacets, unionOfFacets } from "../../src/geometry/facets.js";
import { type GridOptions, grid } from "../../src/geometry/grid.js";
import { pointCount } from "../../src/geometry/mesh.js";
import { referenceCells } from "../../src/geometry/reference-cell.js";
import { scale } from "../../src/geometry/scale.js";
import { InputError } from "../../src/support/errors.js";
import { expectSound, rows, SHAPES, side, volume } from "./checks.js";

const BOX: [number, number][] = [
  [-1, 2],
  [0.1, 0.7],
  [3, 5],
];
const SQUARE: GridOptions = { extent: Array(2).fill([0, 1]), cells: 4 };

it.each([...SHAPES.map((shape) => ({ shape })), { shape: "triangle", diagonal: "falling" } as const])(
  "fills the domain and names its sides: %o",
  (options) => {
    const { dimension } = referenceCells[options.shape];
    const extent = BOX.slice(0, dimension);
    const counts = fc.array(fc.integer({ min: 1, max: 3 }), { minLength: dimension, maxLength: dimension });
    const fills = fc.property(counts, (cells) => {
      const mesh = grid({ ...options, extent, cells, grading: (s) => s * s });
      expectSound(mesh);
      expect(volume(mesh)).toBeCloseTo([3, 1.8, 3.6][dimension - 1], 12);
      ["left", "right", "bottom", "top", "back", "front"].slice(0, 2 * dimension).forEach((name, i) => {
        const centres = rows(facetCentres(mesh, side(mesh, name)), dimension);
        expect(new Set(centres.map((centre) => centre[i >> 1]))).toEqual(new Set([extent[i >> 1][i & 1]]));
      });
    });
    fc.assert(fills, { numRuns: 10 });
  },
);

it("splits along the diagonal that is asked for", () => {
  const thirds = (diagonal?: "falling"): number[] =>
    [...cellCentres(grid({ ...SQUARE, cells: 1, shape: "triangle", diagonal }))].map((x) => Math.round(3 * x));
  expect(thirds()).toEqual([2, 1, 1, 2]);
  expect(thirds("falling")).toEqual([1, 1, 2, 2]);
});

it("grades each axis on its own, numbers points with x fastest, and scales", () => {
  const mesh = scale(grid({ ...SQUARE, cells: [2, 1], grading: [(s) => s * s, undefined] }), 4);
  expect(mesh.gridLines).toEqual([Float64Array.of(0, 1, 4), Float64Array.of(0, 4)]);
  expect([...mesh.points]).toEqual([0, 0, 1, 0, 4, 0, 0, 4, 1, 4, 4, 4]);
  for (const factor of [0, -1, Number.NaN, Infinity]) expect(() => scale(mesh, factor)).toThrow(InputError);
});

it("leaves cells out, and gives the new boundary to no side", () => {
  const mesh = grid({ ...SQUARE, without: (at) => Uint8Array.from(rows(at, 2), ([x, y]) => +(x > 0.5 && y > 0.5)) });
  expectSound(mesh);
  expect(volume(mesh)).toBeCloseTo(0.75, 14);
  expect([pointCount(mesh), mesh.gridLines]).toEqual([21, undefined]);
  const notch = differenceOfFacets(mesh.boundary, unionOfFacets([...mesh.sides.values()]));
  expect(rows(facetCentres(mesh, notch), 2).map(String).sort()).toEqual([
    "0.5,0.625",
    "0.5,0.875",
    "0.625,0.5",
    "0.875,0.5",
  ]);
  expect([...facetCentres(mesh, side(mesh, "top"))]).toEqual([0.125, 1, 0.375, 1]);
});

it.each<[Partial<GridOptions>, RegExp]>([
  [{ cells: 0 }, /whole number/],
  [{ cells: 2.5 }, /whole number/],
  [{ cells: [1, 2, 3] }, /3 entries, but a rectangle needs 2/],
  [{ cells: 1e6 }, /1.00e\+12 cells/],
  [{ extent: [[1, 0]] }, /from 1 to 0 along x/],
  [{ extent: [[1e16, 1e16 + 2]] }, /too thin/],
  [{ extent: [] }, /1, 2 or 3 axes/],
  [{ shape: "hexahedron" }, /triangle or quadrilateral/],
  [{ diagonal: "falling" }, /only triangles/],
  [{ grading: (s) => 2 * s }, /runs from 0 to 2/],
  [{ grading: (s) => s + Math.sin(2 * Math.PI * s) }, /does not increase between s = 0.25 and 0.5/],
  [{ grading: (s) => (s === 0.5 ? Number.NaN : s) }, /does not increase/],
  [{ without: (at) => new Uint8Array(at.length / 2).fill(1) }, /leaves no cell/],
])("refuses %o", (options, message) => {
  expect(() => grid({ ...SQUARE, ...options })).toThrow(InputError);
  expect(() => grid({ ...SQUARE, ...options })).toThrow(message);
});
