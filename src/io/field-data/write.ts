import { AXES } from "../../expression/tree.js";
import type { Mesh } from "../../geometry/mesh.js";
import type { Field } from "../../space/fields.js";
import { InputError, withPlace } from "../../support/errors.js";
import { encodeNpy } from "../../support/npy.js";
import { csvLine } from "../csv-text.js";
import { writePieces, writeWhole } from "../files.js";
import { encodeVtu } from "../vtk.js";
import { type Arrangement, columnNames, requireFormat, toColumns } from "./columns.js";
import { encodeGreyPng } from "./png.js";
import { latticeOf } from "./points.js";

interface Content {
  readonly mesh?: Mesh;
  readonly fields: readonly Field[];
}

/** The values with the last axis fastest. */
function asArray({ mesh, fields }: Content, onGrid: boolean): { shape: number[]; values: Float64Array } {
  const columns = toColumns(fields, mesh !== undefined);
  const lattice = mesh && onGrid ? latticeOf(mesh) : undefined;
  const shape = [...(lattice?.shape ?? [columns[0].length]), ...(columns.length > 1 ? [columns.length] : [])];
  const values = new Float64Array(shape.reduce((a, b) => a * b));
  for (const [k, column] of columns.entries())
    for (const [row, value] of column.entries()) values[(lattice?.places[row] ?? row) * columns.length + k] = value;
  return { shape, values };
}

function npyBytes({ shape, values }: ReturnType<typeof asArray>): Uint8Array {
  const source = (position: number): number => {
    let [rest, index] = [position, 0];
    for (const length of shape) [rest, index] = [Math.floor(rest / length), index * length + (rest % length)];
    return index;
  };
  return encodeNpy({ shape, values: values.map((_, position) => values[source(position)]) });
}

function* csvLines(content: Content, arrangement: Arrangement): Generator<string> {
  const { mesh, fields } = content;
  if (arrangement !== "table") {
    const { shape, values } = asArray(content, arrangement === "grid");
    if (shape.length > 2) return yield* csvLines(content, "table");
    const [rows, width = 1] = shape;
    for (let row = 0; row < rows; row++) yield csvLine([...values.subarray(row * width, (row + 1) * width)]);
    return;
  }
  const { dimension = 0, points = new Float64Array(0) } = mesh ?? {};
  const columns = toColumns(fields, mesh !== undefined);
  yield csvLine([...AXES.slice(0, dimension), ...columnNames(fields, mesh !== undefined)]);
  for (const row of columns[0].keys())
    yield csvLine([
      ...points.subarray(row * dimension, (row + 1) * dimension),
      ...columns.map((column) => column[row]),
    ]);
}

/** Refuses a file whose format cannot hold fields like these. */
export function checkFormat(
  path: string,
  mesh: Mesh | undefined,
  fields: readonly Pick<Field, "name" | "components">[],
): void {
  withPlace({ file: path }, () => {
    const format = requireFormat(path);
    if (format === "vtu" && !mesh)
      throw new InputError("a problem without a domain has no VTU file", { hint: "Write .npy or .csv." });
    if (format === "png" && !(mesh?.dimension === 2 && latticeOf(mesh) && columnNames(fields, true).length === 1))
      throw new InputError("a picture holds only one scalar unknown on a grid in the plane", {
        hint: "Write .vtu or .csv.",
      });
  });
}

/** Writes what `readFieldData` reads. By default a .npy file holds a grid where there is one, and a .csv file a table. */
export function writeFieldData(path: string, content: Content, arrangement?: Arrangement): void {
  const { mesh, fields } = content;
  checkFormat(path, mesh, fields);
  const format = requireFormat(path);
  if (format === "csv") writePieces(path, csvLines(content, arrangement ?? "table"));
  else if (format === "npy") writeWhole(path, npyBytes(asArray(content, arrangement !== "list")));
  else if (format === "vtu" && mesh) writeWhole(path, encodeVtu(mesh, fields));
  else {
    const { shape, values } = asArray(content, true);
    writeWhole(path, encodeGreyPng({ width: shape[1], height: shape[0], values }));
  }
}
