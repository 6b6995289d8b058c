import { AXES } from "../../expression/tree.js";
import type { DataLayout } from "../../study/inverse/observation.js";
import { InputError, withPlace } from "../../support/errors.js";
import { suggest } from "../../support/suggest.js";
import { readTable, type TableRow } from "../csv.js";
import { readBytes } from "../files.js";
import { readArray } from "../matrices/numpy.js";
import { parseVtu } from "../vtu/parse.js";
import { type Arrangement, columnNames, fromTable, requireFormat, rowCount } from "./columns.js";
import { decodeGreyPng } from "./png.js";
import { latticeOf, matchPoints } from "./points.js";

export interface FieldData {
  readonly values: Record<string, Float64Array>;
  readonly arrangement: Arrangement;
}

/** `entries` have the last axis fastest. Axes of length 1 do not count. */
function fromArray(layout: DataLayout, shape: readonly number[], entries: ArrayLike<number>): FieldData {
  const { mesh, fields } = layout;
  const width = columnNames(fields, mesh !== undefined).length;
  const lattice = mesh && latticeOf(mesh);
  const written = (lengths: readonly number[]): string => lengths.filter((length) => length !== 1).join(" × ") || "1";
  const [list, grid] = [written([rowCount(layout), width]), lattice && written([...lattice.shape, width])];
  if (lattice && written(shape) === grid)
    return { arrangement: "grid", values: fromTable(layout, (row, k) => entries[lattice.places[row] * width + k]) };
  if (written(shape) === list)
    return { arrangement: "list", values: fromTable(layout, (row, k) => entries[row * width + k]) };
  const wanted = grid && grid !== list ? `${grid}, or ${list} as a list` : list;
  throw new InputError(`the data have the shape ${written(shape)}, but the problem has ${wanted}`, {
    hint:
      lattice && "The last axis of a grid is x, and n cells of degree 1 have n + 1 points. Change domain.cells to fit.",
  });
}

function fromPicture(layout: DataLayout, bytes: Uint8Array): FieldData {
  const { width, height, values } = decodeGreyPng(bytes);
  const shape = layout.mesh && latticeOf(layout.mesh)?.shape;
  if (shape?.length !== 2 || columnNames(layout.fields, true).length > 1)
    throw new InputError("a picture fits only one scalar unknown on a grid in the plane", {
      hint: "Use .vtu or .csv.",
    });
  if (shape[0] === height && shape[1] === width) return fromArray(layout, shape, values);
  throw new InputError(
    `the picture has ${width} × ${height} pixels, but the problem has ${shape[1]} × ${shape[0]} points`,
    {
      hint: `With a space of degree 1, set domain.cells to [${width - 1}, ${height - 1}].`,
    },
  );
}

/** A lone field may go by any name, if there is no other that it could be. */
function nameAmong(wanted: string, names: readonly string[], isAlone: boolean, kind: string): string {
  if (names.includes(wanted)) return wanted;
  if (isAlone && names.length === 1) return names[0];
  throw new InputError(`there is no ${kind} "${wanted}"`, { hint: suggest(wanted, names) });
}

function fromCsv(layout: DataLayout, rows: readonly TableRow[]): FieldData {
  const { mesh, fields } = layout;
  const { names, values } = rows[0];
  if (names.length === 0)
    return fromArray(
      layout,
      [rows.length, values.length],
      rows.flatMap((row) => row.values),
    );
  const wanted = columnNames(fields, mesh !== undefined);
  const others = names.filter((name) => !AXES.some((axis) => axis === name));
  const columns = wanted.map((name) => names.indexOf(nameAmong(name, others, wanted.length === 1, "column")));
  const axes = AXES.slice(0, mesh?.dimension).map((axis) => names.indexOf(axis));
  if (!mesh || axes.includes(-1)) {
    const entries = rows.flatMap((row) => columns.map((column) => row.values[column]));
    return { ...fromArray(layout, [rows.length, columns.length], entries), arrangement: "table" };
  }
  const order = matchPoints(mesh, rows.length, (row, axis) => rows[row].values[axes[axis]]);
  return { arrangement: "table", values: fromTable(layout, (row, k) => rows[order[row]].values[columns[k]]) };
}

function fromVtu({ mesh, fields }: DataLayout, bytes: Uint8Array): FieldData {
  if (!mesh) throw new InputError("a problem without a domain takes no VTU file", { hint: "Use .npy or .csv." });
  const pieces = parseVtu(bytes);
  const joined = (parts: Float64Array[]): ArrayLike<number> =>
    parts.length > 1 ? parts.flatMap((part) => [...part]) : parts[0];
  const points = joined(pieces.map((piece) => piece.points()));
  const order = matchPoints(mesh, points.length / 3, (point, axis) => points[3 * point + axis]);
  const values = fields.map(({ name, components }) => {
    const arrays = pieces.map(({ pointData }) => {
      const array = pointData.get(nameAmong(name, [...pointData.keys()], fields.length === 1, "array of point data"));
      if (array && (array.components === components || (array.components === 3 && components === 2))) return array;
      throw new InputError(
        `the data have ${array?.components} components of ${name}, but the problem has ${components}`,
      );
    });
    const [entries, stride] = [joined(arrays.map((array) => array.values())), arrays[0].components];
    const entry = (k: number): number => entries[order[Math.floor(k / components)] * stride + (k % components)];
    return [name, new Float64Array(order.length * components).map((_, k) => entry(k))];
  });
  return { arrangement: "table", values: Object.fromEntries(values) };
}

/** Reads fields from a .npy, .csv, .vtu or greyscale .png file, and puts them in the order of the layout. */
export function readFieldData(path: string, layout: DataLayout): FieldData {
  return withPlace({ file: path }, () => {
    const format = requireFormat(path);
    if (format === "csv") return fromCsv(layout, readTable(path));
    const bytes = readBytes(path);
    if (format === "png") return fromPicture(layout, bytes);
    if (format === "vtu") return fromVtu(layout, bytes);
    const { shape, parts } = readArray(bytes);
    if (parts.length > 1) throw new InputError("the data are complex", { hint: "Save their real part." });
    return fromArray(layout, shape, parts[0]);
  });
}
