import { expect, it } from "vitest";
import { pointCount } from "../../src/geometry/mesh.js";
import { toSecondOrder } from "../../src/geometry/second-order.js";
import { encodePvd, encodeVtu, vtuEncoder } from "../../src/io/vtk.js";
import { fixture, rows, SHAPES, unitGrid } from "../geometry/checks.js";

const ARRAYS = { Float64: Float64Array, Int32: Int32Array, UInt8: Uint8Array };

function readArrays(vtu: Uint8Array): Record<string, number[]> {
  const bytes = Buffer.from(vtu);
  const start = bytes.indexOf("_", bytes.indexOf("<AppendedData")) + 1;
  const tags = bytes.toString("utf8", 0, start).matchAll(/<DataArray type="(\w+)" Name="([^"]*)".* offset="(\d+)"/g);
  return Object.fromEntries(
    [...tags].map(([, type, name, offset]) => {
      const at = start + Number(offset);
      const data = Uint8Array.from(bytes.subarray(at + 8, at + 8 + Number(bytes.readBigUInt64LE(at))));
      return [name, [...new ARRAYS[type as keyof typeof ARRAYS](data.buffer)]];
    }),
  );
}

it("stores a mixed mesh and its fields, frame after frame", () => {
  const mesh = fixture("plate-9-node");
  const encode = vtuEncoder(mesh);
  const inSpace = rows(mesh.points, 2).flatMap((point) => [...point, 0]);
  for (const time of [0, 1]) {
    const values = new Float64Array(pointCount(mesh) + 1).map((_, i) => i + time).subarray(1);
    const fields = [
      { name: "T", values },
      { name: "v", values: mesh.points, components: 2 },
    ];
    expect(readArrays(encode(fields))).toEqual({
      T: [...values],
      v: inSpace,
      Points: inSpace,
      connectivity: mesh.blocks.flatMap(({ nodes }) => [...nodes]),
      offsets: [...Array.from({ length: 14 }, (_, i) => 6 * (i + 1)), 93, 102, 111, 120],
      types: [...Array(14).fill(22), ...Array(4).fill(28)],
    });
  }
});

it("gives each shape and order its VTK type", () => {
  const meshes = SHAPES.map((shape) => unitGrid(shape, 1));
  const types = [...meshes, ...meshes.map(toSecondOrder)].map((mesh) => readArrays(encodeVtu(mesh)).types[0]);
  expect(types).toEqual([3, 5, 9, 10, 12, 21, 22, 28, 24, 29]);
});

it("keeps names as text", () => {
  const vtu = encodeVtu(unitGrid("interval", 1), [{ name: 'θ<"&\0', values: Float64Array.of(1, 2) }]);
  expect(readArrays(vtu)["θ&#60;&#34;&#38; "]).toEqual([1, 2]);
  expect(encodePvd([{ time: 0.1 + 0.2, file: "a&b.vtu" }])).toContain(
    '<DataSet timestep="0.30000000000000004" part="0" file="a&#38;b.vtu"/>',
  );
});

it("refuses fields that do not fit", () => {
  const encode = vtuEncoder(unitGrid("interval", 1));
  const u = { name: "u", values: new Float64Array(2) };
  expect(() => encode([{ ...u, components: 3 }])).toThrow(/2 values, not 3 for each of 2 points/);
  expect(() => encode([u, u])).toThrow(/two fields are named u/);
});
