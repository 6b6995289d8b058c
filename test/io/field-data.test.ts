import { readFileSync } from "node:fs";
import { encode } from "fast-png";
import { expect, test } from "vitest";
import { grid } from "../../src/geometry/grid.js";
import { readFieldData } from "../../src/io/field-data/read.js";
import { writeFieldData } from "../../src/io/field-data/write.js";
import { readMeasurements } from "../../src/io/measurements.js";
import { loadProblem } from "../../src/io/problem-file/index.js";
import { invert } from "../../src/study/inverse/invert.js";
import { encodeNpy } from "../../src/support/npy.js";
import { scratchFolder } from "../support/scratch.js";

const file = scratchFolder();
const mesh = grid({
  extent: [
    [0, 2],
    [0, 1],
  ],
  cells: [2, 1],
});
const layout = { mesh, fields: [{ name: "u", components: 1, count: 6 }] };
const u = Float64Array.of(0, 1, 2, 10, 11, 12);
const read = (path) => readFieldData(path, layout).values.u;
const picture = (data, more = {}) => encode({ width: 3, height: 2, channels: 1, data: Uint8Array.from(data), ...more });

test("every format puts a value at the same point", () => {
  expect(read("test/fixtures/vtu/vtk-raw-zlib.vtu")).toEqual(u);
  expect(read(file("grid.csv", "0,1,2\n10,11,12\n"))).toEqual(u);
  expect(read(file("list.csv", u.join("\n")))).toEqual(u);
  expect(read(file("table.csv", "y,T,x\n1,12,2\n0,2,2\n1,11,1\n0,1,1\n1,10,0\n0,0,0\n"))).toEqual(u);
  expect(read(file("a.npy", encodeNpy({ shape: [2, 3], values: Float64Array.of(0, 10, 1, 11, 2, 12) })))).toEqual(u);
  const shades = [10, 11, 12, 0, 1, 2];
  expect(read(file("grey.png", picture(shades)))).toEqual(u.map((value) => value / 255));
  const rgba = picture(
    shades.flatMap((shade) => [shade, shade, shade, 255]),
    { channels: 4 },
  );
  expect(read(file("rgba.png", rgba))).toEqual(u.map((value) => value / 255));
  expect([...read(file("bits.png", picture([0b10000000, 0b01100000], { depth: 1 })))]).toEqual([0, 1, 1, 1, 0, 0]);
});

const kinds = [
  ["npy", "grid"],
  ["npy", "list"],
  ["csv", "list"],
  ["csv", "table"],
  ["vtu", "table"],
];
test.each(kinds)("a system passes through a .%s %s", (format, arrangement) => {
  const fields = [
    { name: "u", components: 1, values: u },
    { name: "v<", components: 2, values: new Float64Array(12).map((_, k) => Math.sin(k)) },
  ];
  const path = file(`${arrangement}.${format}`);
  writeFieldData(path, { mesh, fields }, arrangement);
  const found = readFieldData(path, { mesh, fields: fields.map((field) => ({ ...field, count: 6 })) });
  expect(found).toEqual({ arrangement, values: { u, "v<": fields[1].values } });
});

test("a grid and a picture go out as they came", () => {
  writeFieldData(file("out.csv"), { mesh, fields: [{ name: "u", components: 1, values: u }] }, "grid");
  expect(readFileSync(file("out.csv"), "utf8")).toBe("0,1,2\n10,11,12\n");
  writeFieldData(file("out.png"), { mesh, fields: [{ name: "u", components: 1, values: u.map((x) => x / 5) }] });
  expect([...read(file("out.png"))]).toEqual([0, 0.2, 0.4, 1, 1, 1]);
});

test.each([
  ["turned.csv", "0,10\n1,11\n2,12\n", /shape 3 × 2, but the problem has 2 × 3, or 6/],
  ["short.npy", encodeNpy({ shape: [5], values: new Float64Array(5) }), /shape 5, but the problem has 2 × 3/],
  ["narrow.png", picture([1, 2, 3, 4], { width: 2 }), /2 × 2 pixels, but the problem has 3 × 2/],
  ["colour.png", picture(Array(18).keys(), { channels: 3 }), /in colour/],
  ["cut.png", picture(u).subarray(0, 50), /damaged/],
  ["few.csv", "x,y,u\n0,0,1\n", /have 1 points and the problem has 6/],
  ["data.jpg", "", /must end in .npy, .csv, .vtu, .png/],
])("refuses %s", (name, content, message) => {
  expect(() => read(file(name, content))).toThrow(message);
});

test("the example's picture loses a third of its error", async () => {
  const problem = await loadProblem("examples/deblurring.yaml");
  const found = await invert(problem, { data: (wanted) => readFieldData("examples/deblurring.png", wanted).values });
  const [truth] = (await invert(problem, { iterations: 1, noise: 0 })).truth;
  const error = ([{ values }]) => Math.hypot(...values.map((value, k) => value - truth.values[k]));
  expect(found).toMatchObject({ stopped: "discrepancy", warnings: [] });
  expect(error(found.initial)).toBeLessThan((2 / 3) * error(found.data));
});

test("measurements may have units, gaps and entries of lists", () => {
  const path = file("measured.csv", "Time [s],u[0],probe (K),probe bound\n0,,1,\n1,NaN,2,0\n2,3\n");
  expect(readMeasurements(path, ["u", "probe"])).toEqual({
    times: [0, 1, 2],
    outputs: { "u[0]": [Number.NaN, Number.NaN, 3], probe: [1, 2, Number.NaN] },
  });
  expect(() => readMeasurements(file("bad.csv", "t,probe\n0,1\n1,high\n"), ["probe"])).toThrow(/expected a number/);
});
