import { readFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import type { Mesh } from "../../src/geometry/mesh.js";
import { nurbsMesh } from "../../src/geometry/nurbs/span-mesh.js";
import { boundaryFacets } from "../../src/geometry/topology.js";
import { defineProblem, type ProblemDefinition } from "../../src/index.js";
import { parseGeopdes } from "../../src/io/geopdes.js";
import { SplineSpace } from "../../src/space/iga/splines.js";
import { InputError } from "../../src/support/errors.js";
import { ARC, extruded, LINE, quadrilateral, rectangle, ring, turned } from "../geometry/nurbs/patches.js";
import { mass, total } from "../space/forms.js";

const [RING, GROUND] = ["quarter-ring", "ground"].map((name) => readFileSync(`examples/nurbs/${name}.txt`, "utf8"));
const SQUARE = rectangle(0, 1, 0, 1);

const meshOf = (nurbs: unknown, rest: object = {}): Mesh =>
  defineProblem({ equation: "u = 1", domain: { nurbs, cells: 2, ...rest } } as ProblemDefinition).mesh as Mesh;

const volumeOf = (mesh: Mesh): number => total(new SplineSpace(mesh, {}).product([mass()]).values);

describe("a GeoPDEs file", () => {
  test("names the sides of a single patch by words and numbers", () => {
    const mesh = meshOf("examples/nurbs/quarter-ring.txt", { cells: [3, 8] });
    const counts = Object.fromEntries([...mesh.sides].map(([name, { cells }]) => [name, cells.length]));
    expect(counts).toEqual({ left: 8, right: 8, bottom: 3, top: 3, 1: 8, 2: 8, 3: 3, 4: 3 });
    expect(volumeOf(mesh)).toBeCloseTo(0.75 * Math.PI, 10);
  });

  test("names patches, subdomains and boundaries", () => {
    const mesh = meshOf("examples/nurbs/ground.txt");
    expect([...(mesh.regions.get("patch2") ?? [])]).toEqual([4, 5, 6, 7]);
    expect(mesh.regions.get("sediment")).toHaveLength(8);
    expect(mesh.regions.get("3")).toEqual(mesh.regions.get("sediment"));
    expect(mesh.sides.get("flanks")?.cells).toHaveLength(12);
    expect(mesh.sides.get("1")).toEqual(mesh.sides.get("surface"));
    expect(mesh.boundary).toEqual(boundaryFacets(mesh));
    // A cubic's mean is that of its four control values.
    expect(volumeOf(mesh)).toBeCloseTo(6000 * 2000 + (3000 * 500) / 4, 5);
  });

  test("may have the short heading, no name for its patch, and Windows line ends", () => {
    const short = RING.replace("2 2 1 0 0\nPATCH 1", "2 2").replaceAll("\n", "\r\n");
    expect(parseGeopdes(short, "a.txt").patches).toEqual(parseGeopdes(RING, "a.txt").patches);
  });

  test("leaves sides apart that no interface joins, and says so", () => {
    const slit = GROUND.replace("2 2 6 7 3", "2 2 6 6 3").replace("INTERFACE 3\n5 2\n6 1\n1\n", "");
    const { interfaces, warnings } = parseGeopdes(slit, "a.txt");
    expect(interfaces).toHaveLength(6);
    expect(warnings).toEqual([
      expect.stringMatching(/side 2 \(right\) of patch 5 and side 1 \(left\) of patch 6.*slit/),
    ]);
  });

  test.each([
    [RING, "2 2 1 0 0", "2 3 1 0 0", /a.txt:3: .*2 parameters in a space of dimension 3/],
    [RING, "2 2 1 0 0", "2 2 999999999 0 0", /ends before PATCH 2/],
    [RING, "0 0 0 1 1 1", "0 0 1 0 1 1", /a.txt:8: the knots of patch 1 along direction 2 fall from 1 to 0/],
    [RING, "0 0 0 1 1 1", "0 0 0 1 1", /a.txt:8: expected 6 numbers for the knots of patch 1/],
    [RING, "\n1 1 0.7", "\n1 -1 0.7", /a.txt:11: the weight of control point 2 of patch 1 is -1/],
    [RING, "\n1 2 0.7", "\n1 NaN 0.7", /a.txt:9: expected the x coordinates of patch 1, but found "NaN"/],
    [RING, "\n1 2 0.7", "\n2 1 0.7", /a.txt:9: patch 1 folds over at the point/],
    [GROUND, "1\n1 2\n2 1", "1\n1 2\n4 1", /side 2 \(right\) of patch 1 and side 1 \(left\) of patch 4 do not match/],
    [GROUND, "1\n1 2\n2 1", "1\n1 2\n7 1", /interface 1 names patch 7, but there are 6/],
    [GROUND, "2\n3 2\n4 1", "2\n1 2\n2 1", /side 2 \(right\) of patch 1 is joined twice/],
    [GROUND, "2 2 6 7 3", "2 2 6 6 3", /expected SUBDOMAIN 1, but found INTERFACE/],
  ])("is refused with its line: %#", (text, from, to, message) => {
    expect(() => parseGeopdes(text.replace(from, to), "a.txt")).toThrow(message);
  });

  test("ends in a result or in our error, however it is damaged", () => {
    const words = ["", "0", "1", "2", "3", "-1", "0.5", "7", "1e-9", "1e25", "1e308", "1e999", "x", "\n", "#", "1 1"];
    const edits = fc.array(fc.tuple(fc.nat(), fc.constantFrom(...words)), { minLength: 1, maxLength: 2 });
    const outcomes = { results: 0, errors: 0 };
    fc.assert(
      fc.property(fc.constantFrom(RING, GROUND), edits, (text, changes) => {
        const tokens = text.split(/(\s+)/);
        for (const [at, word] of changes) tokens[at % tokens.length] = word;
        let volume = 0;
        try {
          volume = volumeOf(nurbsMesh(parseGeopdes(tokens.join(""), "a.txt"), [1, 1]));
        } catch (error) {
          if (!(error instanceof InputError)) throw error;
          outcomes.errors++;
          return;
        }
        expect(volume > 0 && Number.isFinite(volume)).toBe(true);
        outcomes.results++;
      }),
      { numRuns: 300 },
    );
    expect(Math.min(outcomes.results, outcomes.errors)).toBeGreaterThan(20);
  });
});

describe("a control net in the problem file", () => {
  test("takes expressions, scale and refine", () => {
    const net = { ...ring(1, 2), weights: [1, 1, "sqrt(1/2)", "sqrt(1/2)", 1, 1] };
    const mesh = meshOf(net, { scale: 10, refine: 2 });
    expect(mesh.cellCount).toBe(64);
    expect(volumeOf(mesh)).toBeCloseTo(75 * Math.PI, 9);
  });

  test("is joined where sides coincide, and names its parts", () => {
    const mesh = meshOf([{ ...SQUARE, name: "steel" }, turned(rectangle(1, 3, 0, 1), [1, 0], 0)]);
    expect(mesh.boundary).toEqual(boundaryFacets(mesh));
    expect(mesh.boundary.cells).toHaveLength(12);
    expect([...mesh.regions.keys()]).toEqual(["patch1", "steel", "patch2"]);
    expect(mesh.sides.get("steel_left")).toEqual(mesh.sides.get("patch1_left"));
    expect([...meshOf(ring(1, 2, 4)).sides.keys()]).toEqual(["left", "1", "right", "2"]);
  });

  test("may touch another in a corner", () => {
    expect(meshOf([SQUARE, rectangle(1, 2, 1, 2)]).boundary.cells).toHaveLength(16);
  });

  const line = (knots: number[], ...xs: number[]): object => ({ knots: [knots], points: xs.map((x) => [x]) });
  const bulging = (x: number, y: number): object => ({
    knots: [LINE, ARC],
    points: [0, y, 1].flatMap((height) => [x, x + 1].map((along) => [along, height])),
  });

  test.each([
    [line([0, 0, 0.5, 0.5, 1, 1], 0, 1, 2, 3), /knots.*patch 1 along direction 1 have 0.5 2 times\n.*tear/],
    [line([0, 0, 0.5, 1], 0, 1), /have 1 once\n.*must stand 2 times/],
    [line([0, 0.5, 1], 0, 1), /the degree of patch 1 along direction 1 is 0/],
    [line([1, 1, 1, 1], 0, 1), /span no finite interval/],
    [line([0, 0, 1e-13, 1, 1], 0, 1, 2), /too close/],
    [line(ARC, 0, 2, 1), /patch 1 folds over at the point \(1.25\)/],
    [{ ...SQUARE, degree: [2, 1] }, /have 0 2 times\nAt degree 2/],
    [{ ...SQUARE, points: SQUARE.points.slice(1) }, /points: patch 1 has 3 points, but .* need 2 × 2/],
    [{ ...SQUARE, weights: [1, 1, 1] }, /weights: patch 1 has 3 weights/],
    [{ ...SQUARE, name: "lid", weights: [1, 1, 0, 1] }, /weight of control point 3 of patch 1 \(lid\) is 0/],
    [{ ...SQUARE, weigths: [1, 1, 1, 1] }, /no key "weigths"\n.*weights/],
    [quadrilateral([0, 0], [1, 0], [0, 1], [1]), /1 coordinates in control point 4/],
    [quadrilateral([0, 0], [1, 0], [1, 1], [0, 1]), /folds over.*\n.*first direction running fastest/],
    [quadrilateral([0, 0], [1, 0], [0, 1], [0.45, 0.45]), /folds over at the point \(0.45, 0.45\)/],
    [quadrilateral([0, 0], [1, 1], [2, 2], [3, 3]), /patch 1 is flat/],
    [[SQUARE, extruded(SQUARE)], /patch 2 has 3 knot vectors/],
    [[SQUARE, SQUARE], /lie on top of each other/],
    [[SQUARE, rectangle(1, 2, 0, 2)], /side 2 \(right\) of patch 1 meets patch 2 at \(1, 0.137\)/],
    [[SQUARE, rectangle(0.5, 2, 0.5, 2)], /patch 1 meets patch 2/],
    [[bulging(0, 0.5), bulging(1, 0.6)], /patch 1 meets patch 2/],
    [
      [SQUARE, { knots: [LINE, [0, 0, 0.25, 1, 1]], points: [0, 0.25, 1].flatMap((y) => [1, 2].map((x) => [x, y])) }],
      /of patch 1 and side 1 \(left\) of patch 2 do not match: their knots differ at 0.25/,
    ],
    [[bulging(0, 0.5), { ...bulging(1, 0.5), weights: [1, 1, 2, 2, 1, 1] }], /weights differ at \(1, 0.5\)/],
  ])("is refused with the patch and the place: %#", (nurbs, message) => {
    expect(() => meshOf(nurbs)).toThrow(message);
  });

  test.each([
    [{ cells: [2, 3] }, /domain.cells: side 2 \(right\) of patch 1 would have 3 cells where .* has 2/],
    [{ cells: [2, 2, 2] }, /3 entries, but the patches have 2 directions/],
    [{ cells: 1e9 }, /the limit is/],
    [{ shape: "triangle" }, /not for a NURBS domain/],
  ])("refuses %j", (rest, message) => {
    expect(() => meshOf([SQUARE, turned(rectangle(1, 2, 0, 1), [1, 0], 0)], rest)).toThrow(message);
  });
});
