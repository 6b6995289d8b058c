import { readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { parseVtu } from "../../src/io/vtu/parse.js";
import { InputError } from "../../src/support/errors.js";

const bytesOf = (name) => readFileSync(`test/fixtures/vtu/${name}`);
const files = readdirSync("test/fixtures/vtu").filter((name) => name.endsWith(".vtu") && !name.includes("lz4"));

function contents(bytes) {
  const [piece] = parseVtu(bytes);
  const { types, offsets, connectivity } = piece.cells();
  const [u, place] = ["u", "place"].map((name) => piece.pointData.get(name)?.values() ?? []);
  const part = piece.cellData.get("part")?.values() ?? [];
  return [piece.points(), place, u, part, types, offsets, connectivity].map((values) => [...values]);
}

test.each(files)("reads %s", (name) => {
  const points = [2, 0, 0, 2, 1, 0, 1, 0, 0, 1, 1, 0, 0, 0, 0, 0, 1, 0];
  const cells = [
    [9, 9],
    [4, 8],
    [2, 0, 1, 3, 4, 2, 3, 5],
  ];
  expect(contents(bytesOf(name))).toEqual([points, points, [2, 12, 1, 11, 0, 10], [7, -8], ...cells]);
});

test.each(files)("refuses %s when it is cut short", (name) => {
  const bytes = bytesOf(name);
  for (const share of [0, 0.05, 0.2, 0.4])
    expect(() => contents(bytes.subarray(0, Math.floor(share * bytes.length)))).toThrow(InputError);
});

test("names a compressor that it lacks", () => {
  expect(() => contents(bytesOf("vtk-lz4.vtu"))).toThrow(/vtkLZ4DataCompressor.*\n.*zlib/);
});
