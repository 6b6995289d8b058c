import fc from "fast-check";
import { expect, it } from "vitest";
import { defineProblem } from "../../src/io/problem-file/index.js";
import { counting, thinned } from "../../src/report/curves.js";
import { FilmRecorder } from "../../src/report/film.js";
import { reportHtml } from "../../src/report/html.js";
import { opened, rangeOf, ticksOf } from "../../src/report/ranges.js";
import { drawingOf } from "../../src/report/surface.js";
import { solve } from "../../src/study/solve.js";

const unit = [0, 1];
const meshOf = async (domain, degree = 1) =>
  (await solve(defineProblem({ equation: "u = 1", domain, space: { degree } }))).fields().mesh;

/** The area of a plane shell, or the volume within one in space. Both need every triangle, the right way round. */
function content({ dimension, points }, { triangles }) {
  let sum = 0;
  for (let k = 0; k < triangles.length; k += 3) {
    const [a, b, c] = [0, 1, 2].map((corner) => {
      const start = dimension * triangles[k + corner];
      return [...points.subarray(start, start + dimension), 3];
    });
    for (const i of [0, 1, 2]) sum += a[i] * (b[(i + 1) % 3] * c[(i + 2) % 3] - b[(i + 2) % 3] * c[(i + 1) % 3]);
  }
  return sum / 6;
}

const cases = (shapes) => shapes.flatMap((shape) => [1, 2].map((degree) => [shape, degree]));

it.each(cases(["triangle", "quadrilateral"]))("covers a plane mesh: %s, degree %i", async (shape, degree) => {
  const { surface } = drawingOf(await meshOf({ rectangle: [[0, 2], unit], cells: 3, shape }, degree), 1000);
  expect(content(surface, surface.shells[0])).toBeCloseTo(2, 12);
  expect(surface.shells[0].outline).toHaveLength(2 * 12 * degree);
});

it.each(cases(["tetrahedron", "hexahedron"]))("closes a solid and its cut: %s, degree %i", async (shape, degree) => {
  const { surface } = drawingOf(await meshOf({ box: [unit, unit, unit], cells: 2, shape }, degree), 1000);
  expect(surface.shells.map((shell) => content(surface, shell))).toEqual([expect.closeTo(1), expect.closeTo(7 / 8)]);
  expect(surface.shells[0].outline).toHaveLength(2 * 24 * degree);
});

it("thins a mesh without moving its outline", async () => {
  const mesh = await meshOf({ rectangle: [unit, unit], cells: 60, without: "x > 0.5 and y > 0.5" });
  const { surface, picks, isThinned } = drawingOf(mesh, 300);
  expect([isThinned, picks.length <= 300, picks.length > 200]).toEqual([true, true, true]);
  expect(content(surface, surface.shells[0])).toBeCloseTo(0.75, 12);
});

it("keeps the peaks, the ends and the widest band of a long curve", () => {
  const x = counting(100_001);
  const [y, radius] = [x.map(Math.sin), x.map(() => 1)];
  [y[777], y[50_003], radius[31_415]] = [5, -7, 9];
  const thin = thinned({ label: "", x, y, radius });
  expect(thin.x.length).toBeLessThan(1300);
  expect([rangeOf(thin.x), rangeOf(thin.y), rangeOf(thin.radius)]).toEqual([
    [0, 100_000],
    [-7, 5],
    [1, 9],
  ]);
});

it("keeps few frames of any run, evenly spread, with its first and last", async () => {
  const mesh = await meshOf({ interval: unit, cells: 1 });
  const fields = () => ({ mesh, fields: [{ name: "u", components: 1, values: Float64Array.of(0, 1) }] });
  fc.assert(
    fc.property(fc.integer({ min: 2, max: 3000 }), fc.boolean(), (count, isKnown) => {
      const recorder = new FilmRecorder(isKnown ? count : 2);
      for (let k = 0; k < count; k++) recorder.add(k, String(k), k === count - 1, fields);
      const steps = recorder.blocks({})[0].labels.map(Number);
      expect(steps.length).toBeLessThanOrEqual(101);
      expect(steps.length).toBeGreaterThanOrEqual(Math.min(count, 50));
      expect(steps).toEqual(steps.map((_, k) => Math.min(k * steps[1], count - 1)));
      expect(steps.at(-1)).toBe(count - 1);
    }),
    { numRuns: 30 },
  );
});

it("keeps the page of a large, long and noisy run small", async () => {
  const { mesh } = defineProblem({ equation: "u = 1", domain: { rectangle: [unit, unit], cells: 250 } });
  const recorder = new FilmRecorder(10_000);
  for (let k = 0; k < 10_000; k++) {
    const field = () => ({ name: "u", components: 1, values: counting(251 ** 2, k).map((i) => Math.sin(i * i)) });
    recorder.add(k, "", k === 9999, () => ({ mesh, fields: [field()] }));
  }
  const html = await reportHtml({ title: "", subtitle: "", sections: [{ heading: "", blocks: recorder.blocks({}) }] });
  expect(html.length).toBeLessThan(3e6);
});

it("finds a few ticks within any range", () => {
  const end = fc.double({ min: -1e290, max: 1e290, noNaN: true });
  fc.assert(
    fc.property(end, end, (a, b) => {
      const [low, high] = opened(rangeOf([a, b]));
      const ticks = ticksOf([low, high], 5);
      expect(ticks.length >= 2 && ticks.length <= 9).toBe(true);
      for (const tick of ticks) expect(Math.abs((tick - low) / (high - low) - 0.5)).toBeLessThan(0.51);
    }),
  );
});
