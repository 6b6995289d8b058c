import { expect, it } from "vitest";
import { cellCentres, facetCentres } from "../../src/geometry/centres.js";
import { type Mesh, pointCount } from "../../src/geometry/mesh.js";
import { referenceCells } from "../../src/geometry/reference-cell.js";
import { refine } from "../../src/geometry/refine.js";
import { toSecondOrder } from "../../src/geometry/second-order.js";
import { cellVolume, expectSound, fixture, movePoints, rows, SHAPES, side, unitGrid, volume, warp } from "./checks.js";

function pointSet(flat: Float64Array, dimension: number): string[] {
  return rows(flat, dimension)
    .map((point) => point.map((x) => x.toFixed(10)).join())
    .sort();
}

it.each(SHAPES)("refines a grid of shape %s to the finer grid", (shape) => {
  const [refined, fine] = [refine(unitGrid(shape, 1), 2), unitGrid(shape, 4)];
  const same = (of: (mesh: Mesh) => Float64Array): void =>
    expect(pointSet(of(refined), fine.dimension)).toEqual(pointSet(of(fine), fine.dimension));
  expectSound(refined);
  same((mesh) => mesh.points);
  same(cellCentres);
  for (const name of fine.sides.keys()) same((mesh) => facetCentres(mesh, side(mesh, name)));
});

it.each(SHAPES)("keeps the shape of each curved %s", (shape) => {
  const coarse = movePoints(toSecondOrder(unitGrid(shape, 2)), warp);
  const fine = refine(coarse);
  expectSound(fine);
  expect(pointCount(fine)).toBe(9 ** fine.dimension);
  const growth = 2 ** fine.dimension;
  for (let cell = 0; cell < coarse.cellCount; cell++) {
    const children = Array.from({ length: growth }, (_, child) => cellVolume(fine, cell * growth + child));
    expect(children.reduce((a, b) => a + b)).toBeCloseTo(cellVolume(coarse, cell), 14);
  }
});

it.each(["plate-41", "plate-9-node"])("keeps the regions and the inner side of the mixed mesh %s", (name) => {
  const mesh = refine(fixture(name), 2);
  expectSound(mesh);
  for (const region of ["left half", "12"]) expect(volume(mesh, region)).toBeCloseTo(1, 10);
  const centres = rows(cellCentres(mesh), 2);
  expect([...(mesh.regions.get("12") ?? [])].every((cell) => centres[cell][0] > 1)).toBe(true);
  const seam = Float64Array.from({ length: 16 }, (_, k) => (k % 2 ? k / 16 : 1));
  expect(pointSet(facetCentres(mesh, side(mesh, "seam")), 2)).toEqual(pointSet(seam, 2));
});

it("does not flatten tetrahedra level after level", () => {
  const worstQuality = (mesh: Mesh): number => {
    const points = rows(mesh.points, 3);
    const qualities = rows(mesh.blocks[0].nodes, 4).map((nodes, cell) => {
      const squares = referenceCells.tetrahedron.edges.flatMap(([a, b]) =>
        points[nodes[a]].map((x, axis) => (x - points[nodes[b]][axis]) ** 2),
      );
      return cellVolume(mesh, cell) / squares.reduce((a, b) => a + b) ** 1.5;
    });
    return Math.min(...qualities);
  };
  const skewed = movePoints(unitGrid("tetrahedron", 1), ([x, y, z]) => [x - 0.7 * y, y + 0.4 * z * x, 2 * z - 0.5 * x]);
  const [coarse, once, thrice] = [0, 1, 3].map((times) => worstQuality(refine(skewed, times)));
  expect(once).toBeGreaterThan(coarse / 2);
  expect(thrice).toBeGreaterThan(once * (1 - 1e-9));
  expectSound(refine(skewed, 2));
});

it("refuses a count that is not whole, or that gives too many cells", () => {
  const mesh = unitGrid("hexahedron", 2);
  expect(refine(mesh, 0)).toBe(mesh);
  for (const times of [-1, 0.5, Number.NaN]) expect(() => refine(mesh, times)).toThrow(/whole number/);
  for (const times of [9, 1e9]) expect(() => refine(mesh, times)).toThrow(/the limit is/);
});
