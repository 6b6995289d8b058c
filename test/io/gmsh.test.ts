import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { mapPoint } from "../../src/geometry/cell-map.js";
import { facetCentres } from "../../src/geometry/centres.js";
import { type Mesh, pointCount } from "../../src/geometry/mesh.js";
import { referenceCells } from "../../src/geometry/reference-cell.js";
import { parseGmsh } from "../../src/io/gmsh/parse.js";
import { InputError } from "../../src/support/errors.js";
import { example, expectSound, fixture, fixtureBytes, rows, side, volume } from "../geometry/checks.js";

const PLATES = ["22", "41"].flatMap((format) =>
  ["", "-binary", "-parametric", "-parametric-binary", "-partitioned"].map((kind) => `plate-${format}${kind}`),
);
const SQUARE = ["1 0 0 0", "2 1 0 0", "3 1 1 0", "4 0 1 0"];
const HALVES = ["1 2 0 1 2 3", "2 2 0 1 3 4"];

/** A file of format 2.2. Its first node is on line 6. */
function file(nodes: string[], elements: string[], names: string[] = []): string {
  const section = (name: string, lines: string[]): string =>
    [`$${name}`, lines.length, ...lines, `$End${name}\n`].join("\n");
  const sections = [section("Nodes", nodes), section("Elements", elements), section("PhysicalNames", names)];
  return `$MeshFormat\n2.2 0 8\n$EndMeshFormat\n${sections.join("")}`;
}

const parse = (text: string, encoding?: BufferEncoding): Mesh => parseGmsh(Buffer.from(text, encoding), "a.msh");

/** The square's two triangles in a binary file. */
function binarySquare(version: "2.2" | "4.1", littleEndian: boolean, sizeBytes: 4 | 8): Buffer {
  const swap = (array: Int32Array | Float64Array | BigUint64Array): Buffer => {
    const bytes = Buffer.from(array.buffer);
    return littleEndian ? bytes : array instanceof Int32Array ? bytes.swap32() : bytes.swap64();
  };
  const int = (...values: number[]): Buffer => swap(Int32Array.from(values));
  const size = (...values: number[]): Buffer =>
    sizeBytes === 4 ? int(...values) : swap(BigUint64Array.from(values, BigInt));
  const points = SQUARE.map((line) => swap(Float64Array.from(line.split(" ").slice(1), Number)));
  const [nodes, elements] =
    version === "2.2"
      ? [
          ["4\n", ...points.flatMap((point, i) => [int(i + 1), point])],
          ["2\n", int(2, 2, 0, 1, 1, 2, 3, 2, 1, 3, 4)],
        ]
      : [
          [size(1, 4, 1, 4), int(2, 0, 0), size(4, 1, 2, 3, 4), ...points],
          [size(1, 2, 1, 2), int(2, 0, 2), size(2, 1, 1, 2, 3, 2, 1, 3, 4)],
        ];
  const head = [`$MeshFormat\n${version} 1 ${sizeBytes}\n`, int(1), "\n$EndMeshFormat\n$Nodes\n"];
  const parts = [...head, ...nodes, "\n$EndNodes\n$Elements\n", ...elements, "\n$EndElements\n"];
  return Buffer.concat(parts.map((part) => Buffer.from(part)));
}

describe("files that Gmsh wrote", () => {
  it.each([...PLATES, "plate-8-node", "plate-9-node"])("reads the cells and groups of %s", (name) => {
    const mesh = fixture(name);
    expectSound(mesh);
    expect(mesh.cellCount).toBe(18);
    expect([...mesh.regions.keys()].sort()).toEqual(["11", "12", "13", "left half", "whole"]);
    expect([...mesh.sides.keys()].sort()).toEqual(["21", "22", "bottom", "seam"]);
    const areas = [undefined, "left half", "11", "12", "whole"].map((region) => volume(mesh, region));
    expect(areas).toEqual([2, 1, 1, 1, 2].map((area) => expect.closeTo(area, 10)));
    expect(rows(facetCentres(mesh, side(mesh, "bottom")), 2).map(([, y]) => y)).toEqual([0, 0, 0, 0]);
    const seam = side(mesh, "seam");
    expect(rows(facetCentres(mesh, seam), 2).map(([x]) => x)).toEqual([1, 1]);
    // The seam runs upwards, so it is the left half that lists it the same way.
    expect([...seam.cells].every((cell) => mesh.regions.get("left half")?.includes(cell))).toBe(true);
  });

  it.each([
    ["cube-4-node", 14],
    ["cube-10-node", 63],
    ["cube-8-node", 12],
    ["cube-20-node", 45],
    ["cube-27-node", 45],
  ])("puts the points of %s in VTK's order", (name, points) => {
    const mesh = fixture(name);
    expectSound(mesh);
    expect(pointCount(mesh)).toBe(points);
    expect(volume(mesh, "solid")).toBeCloseTo(1, 10);
    expect(new Set(rows(facetCentres(mesh, side(mesh, "floor")), 3).map(([, , z]) => z))).toEqual(new Set([0]));
    const [{ shape, count, nodes }] = mesh.blocks;
    const at = rows(mesh.points, 3);
    for (const cell of rows(nodes, nodes.length / count)) {
      const means = referenceCells[shape].pointVertices
        .slice(0, cell.length)
        .map((among) => [0, 1, 2].map((a) => among.reduce((sum, v) => sum + at[cell[v]][a], 0) / among.length));
      expect(cell.flatMap((node) => at[node])).toEqual(means.flat().map((x) => expect.closeTo(x, 10)));
    }
  });

  it("reads a line along y, with entity numbers for names", () => {
    const mesh = fixture("rod-3-node");
    expectSound(mesh);
    expect([volume(mesh, "1"), volume(mesh, "2")]).toEqual([expect.closeTo(2, 10), expect.closeTo(1, 10)]);
    expect(["1", "2", "3"].map((name) => [...facetCentres(mesh, side(mesh, name))])).toEqual([[3], [1], [0]]);
  });

  it("reads the examples, whose sizes are as their scripts say", () => {
    const [sink, ring] = [example("heat-sink"), example("ring")];
    expect(volume(sink, "chip") * 1e6).toBeCloseTo(16 * 2, 8);
    expect(volume(sink, "sink") * 1e6).toBeCloseTo(40 * 4 + 7 * 2.2 * 20, 8);
    expect(rows(facetCentres(sink, side(sink, "base")), 2).every(([, y]) => y === 0)).toBe(true);
    expect(rows(facetCentres(sink, side(sink, "fins")), 2).every(([, y]) => y > 0.002)).toBe(true);
    expect(volume(ring)).toBeCloseTo(Math.PI * 0.24, 5);
    for (const [name, radius] of Object.entries({ inner: 0.1, outer: 0.5 })) {
      for (const at of rows(facetCentres(ring, side(ring, name)), 2)) expect(Math.hypot(...at)).toBeCloseTo(radius, 10);
    }
  });
});

describe("files as people save them", () => {
  const clean = parse(file(SQUARE, HALVES));

  it.each([
    ["2.2", false, 8],
    ["2.2", true, 8],
    ["4.1", false, 4],
    ["4.1", false, 8],
    ["4.1", true, 4],
  ] as const)("reads binary %s, little-endian %s, data size %d", (...layout) => {
    expect(parseGmsh(binarySquare(...layout), "a.msh")).toEqual(clean);
  });

  it.each(["plate-22", "plate-41"])("is not put off by marks, line ends and unknown sections in %s", (name) => {
    const text = fixtureBytes(name).toString();
    for (const changed of [
      parse(`\ufeff${text.replaceAll("\n", "\r\n")}`),
      parse(`\ufeff${text}`, "utf16le"),
      parse(text.replaceAll("\n", " \t\n\n").trimEnd()),
      parse(`$Comments\nmine\n$EndComments\n${text}$Note\n$Nodes $EndNotes\n$EndNote\n`),
    ]) {
      expect(changed).toEqual(fixture(name));
    }
  });

  it("drops unused nodes and stray elements, and takes any numbering", () => {
    const nodes = ["9 5 5 5", "70 0 0 0", "3 1.0D+00 0 0", "900000000000 +1. 1e0 0", "0 .0 1 0"];
    const elements = ["5 1 2 0 4 9 70", "8 2 0 70 3 900000000000", "2 2 0 70 900000000000 0"];
    expect(parse(file(nodes, elements))).toEqual(clean);
  });

  it("rounds every coordinate as Number does", () => {
    const rounds = fc.property(
      fc.double({ min: 0.5, max: 9, noNaN: true }),
      fc.integer({ min: 1, max: 25 }),
      (x, digits) => {
        const text = (x / 7).toFixed(digits);
        expect(parse(file(["1 -1 0 0", `2 ${text} 0 0`], ["1 1 0 1 2"])).points[1]).toBe(Number(text));
      },
    );
    fc.assert(rounds);
  });

  it("takes a plane mesh from any plane that is normal to an axis", () => {
    expect(parse(file(["1 0 7 0", "2 1 7 0", "3 1 7.000000001 1", "4 0 7 1"], HALVES))).toEqual(clean);
  });

  it("lets a name hide another group's number, and reads names in Latin-1", () => {
    const text = file(SQUARE, ["1 2 2 1 1 1 2 3", "2 2 2 2 1 1 3 4"], ['2 1 "2"', '2 2 "côté"']);
    const regions = new Map(Object.entries({ 1: Int32Array.of(0), 2: Int32Array.of(0), côté: Int32Array.of(1) }));
    expect([parse(text).regions, parse(text, "latin1").regions]).toEqual([regions, regions]);
  });

  it.each(["cube-4-node", "cube-10-node", "cube-8-node", "cube-27-node"])(
    "turns the mirror image of %s round",
    (name) => {
      const { points, blocks } = fixture(name);
      const [{ nodes, count }] = blocks;
      const width = nodes.length / count;
      const inGmshOrder = {
        4: { type: 4, order: [0, 1, 2, 3] },
        8: { type: 5, order: [0, 1, 2, 3, 4, 5, 6, 7] },
        10: { type: 11, order: [0, 1, 2, 3, 4, 5, 6, 7, 9, 8] },
        27: {
          type: 12,
          order: [0, 1, 2, 3, 4, 5, 6, 7, 8, 11, 16, 9, 17, 10, 18, 19, 12, 15, 13, 14, 24, 22, 20, 21, 23, 25, 26],
        },
      }[width as 4 | 8 | 10 | 27];
      const mirrored = parse(
        file(
          rows(points, 3).map(([x, y, z], i) => `${i} ${-x} ${y} ${z}`),
          rows(nodes, width).map(
            (cell, i) => `${i} ${inGmshOrder.type} 0 ${inGmshOrder.order.map((k) => cell[k]).join(" ")}`,
          ),
        ),
      );
      expectSound(mirrored);
      expect(volume(mirrored)).toBeCloseTo(1, 10);
    },
  );

  it("completes a curved 8-node cell without changing its map", () => {
    const map = (s: number, t: number): number[] => [s + 0.2 * s * t * t, t + 0.3 * s * s * t];
    const nodes = referenceCells.quadrilateral.points.slice(0, 8).map(([s, t], i) => `${i} ${map(s, t).join(" ")} 0`);
    const mesh = parse(file(nodes, ["1 16 0 0 1 2 3 4 5 6 7"]));
    expect([...mapPoint(mesh, 0, [0.3, 0.6])]).toEqual(map(0.3, 0.6).map((x) => expect.closeTo(x, 14)));
  });

  it("accepts a quadrilateral with an angle of 180°", () => {
    expect(volume(parse(file(SQUARE.with(2, "3 0.3 0.7 0"), ["1 3 0 1 2 3 4"])))).toBeCloseTo(0.5, 14);
  });
});

describe("files that are refused", () => {
  const good = file(SQUARE, HALVES);

  it.each<[string | Buffer, RegExp]>([
    ["", /^a.msh:1:1: the file ends before \$MeshFormat/],
    ["Point(1) = {0, 0, 0};", /found "Point\(1\)"\nThis is not a Gmsh mesh/],
    [good.replace("2.2", "4"), /^a.msh:2:1: expected format 2.2 or 4.1/],
    [good.replace("\n4\n", "\n4000000000\n"), /^a.msh:5:1: the file announces 4000000000 nodes/],
    [good.replace("3 1 1 0", "3 1 1,5 0"), /^a.msh:8:5: expected a number, but found "1,5"/],
    [good.replace("3 1 1 0", "3 1 1e999 0"), /^a.msh:8:5: a node has the coordinate Infinity/],
    [good.replace("3 1 1 0", "2 1 1 0"), /^a.msh:8:1: node 2 is defined twice/],
    [good.replace("1 3 4", "1 3 5"), /^a.msh:14:11: element 2 uses node 5/],
    [good.replace("1 2 3", "1 2 3 4"), /^a.msh:13:13: expected the end of the line/],
    [good.replace("1 3 4", "1 3 3"), /^a.msh:14:1: element 2 is degenerate/],
    [good.replace("4 0 1 0", "4 0.3 0.3 0"), /element 2 is degenerate/],
    [good.replace("4 0 1 0", "4 0.6 0.3 0"), /^a.msh:14:1: element 2 overlaps element 1/],
    [good.replace("4 0 1 0", "4 0 1 1"), /^a.msh: the mesh is a surface in space/],
    [file(SQUARE, ["1 1 0 1 2", "2 1 0 2 3"]), /a curve.*\n.*Physical Surface/],
    [file(SQUARE, ["7 3 0 1 2 4 3"]), /element 7 is tangled/],
    [file(SQUARE.with(2, "3 0.2 0.2 0"), ["7 3 0 1 2 3 4"]), /element 7 is tangled/],
    [file(SQUARE, ["1 1 0 1 2", "2 8 0 2 3 4"]), /element 2 is of another kind/],
    [file(SQUARE, ["1 15 0 1"]), /no cells/],
    [file(SQUARE, ["1 7 0 1 2 3 4 1"]), /^a.msh:13:3: pyramids/],
    [fixtureBytes("cube-prisms"), /prisms \(Gmsh type 6\) are not supported/],
    [fixtureBytes("plate-order-3"), /order 3 or more/],
    [binarySquare("4.1", true, 8).subarray(0, 60), /^a.msh: byte 47: the file announces 1 blocks/],
  ])("case %#", (contents, message) => {
    expect(() => parseGmsh(Buffer.from(contents), "a.msh")).toThrow(message);
  });

  const NAMES = [...PLATES, "plate-8-node", "cube-10-node", "cube-20-node", "rod-3-node"];

  it.each(NAMES)("refuses %s wherever it is cut short", (name) => {
    const bytes = fixtureBytes(name);
    for (let length = bytes.indexOf("$EndElements") + 11; length >= 0; length -= 23) {
      expect(() => parseGmsh(bytes.subarray(0, length), name)).toThrow(InputError);
    }
  });

  it.each(NAMES)("gives a sound mesh or an input error for mutations of %s", (name) => {
    const text = fixtureBytes(name).toString("latin1");
    const inserted = fc.oneof(
      fc.constantFrom(
        "",
        "-",
        " ",
        "\n",
        "$",
        "0",
        "99999999999",
        "1e308",
        "nan",
        "\xff\xff\xff\x7f",
        "\xff".repeat(8),
      ),
      fc.nat(255).map((byte) => String.fromCharCode(byte)),
      fc.nat(20).map(String),
    );
    const position = fc.noBias(fc.nat(text.length));
    const edit = fc.tuple(position, inserted, fc.option(fc.nat(9), { freq: 2 }));
    const survives = fc.property(fc.array(edit, { minLength: 1, maxLength: 2 }), (edits) => {
      const changed = edits.reduce(
        (all, [at, put, cut]) => all.slice(0, at) + put + all.slice(at + (cut ?? put.length)),
        text,
      );
      let mesh: Mesh;
      try {
        mesh = parse(changed, "latin1");
      } catch (error) {
        expect(error).toBeInstanceOf(InputError);
        expect(error).toMatchObject({ place: { file: "a.msh" }, hint: expect.any(String) });
        return;
      }
      expectSound(mesh);
    });
    fc.assert(survives, { numRuns: 200 });
  });
});
