import * as z from "zod";
import type { RawPatch } from "../../geometry/nurbs/check.js";
import { buildGeometry, type NurbsGeometry } from "../../geometry/nurbs/multipatch.js";
import { InputError, withPlace } from "../../support/errors.js";
import { readText } from "../files.js";
import { parseGeopdes } from "../geopdes.js";
import type { KeyPath } from "./document.js";
import { listOf, type Origin, pathFrom, type RawScalar, type Reader } from "./reader.js";

const numbers = z.array(z.union([z.number(), z.string()], { error: "a number or an expression" })).min(1);

const patchSchema = z.strictObject({
  name: z.string().optional().describe("A name for the patch as a region."),
  degree: z.array(z.number()).optional().describe("For each direction. By default it is read off the knots."),
  knots: z.array(numbers).min(1).describe("An open knot vector for each direction."),
  points: z.array(numbers).describe("The control points, with the first direction running fastest."),
  weights: numbers.optional().describe("One for each control point; 1 by default."),
});

export const nurbsSchema = z
  .union([z.string(), patchSchema, z.array(patchSchema).min(1)], {
    error: "a file, a patch {knots: …, points: …}, or a list of patches",
  })
  .describe("A GeoPDEs file relative to this one, or the control net of one patch or of several.");

export type NurbsData = z.output<typeof nurbsSchema>;
type PatchData = z.output<typeof patchSchema>;

/** A NURBS domain whose numbers may still have to be worked out. */
export interface NurbsOutline {
  readonly dimension: number;
  geometry(reader: Reader): NurbsGeometry;
}

const KEY = ["domain", "nurbs"];

function readPatch(reader: Reader, data: PatchData, path: KeyPath, label: string, dimension: number): RawPatch {
  const checkLength = (items: readonly unknown[], keys: KeyPath, what: string): void => {
    if (items.length === dimension) return;
    reader.fail([...path, ...keys], `${label} has ${items.length} ${what}, but the domain has ${dimension} directions`);
  };
  const read = (items: readonly RawScalar[], ...keys: KeyPath): number[] =>
    items.map((item, i) => reader.number(item, [...path, ...keys, i]));
  checkLength(data.knots, ["knots"], "knot vectors");
  const knots = data.knots.map((items, axis) => read(items, "knots", axis));
  const degrees = data.degree ?? knots.map((items) => items.lastIndexOf(items[0]));
  checkLength(degrees, ["degree"], "degrees");
  const points = data.points.map((items, i) => {
    checkLength(items, ["points", i], `coordinates in control point ${i + 1}`);
    return read(items, "points", i);
  });
  const weights = data.weights ? read(data.weights, "weights") : points.map(() => 1);
  return {
    label,
    degrees,
    knots,
    net: knots.map((_, axis) => points.map((point, i) => point[axis] * weights[i])),
    weights,
    placeOf(part, index) {
      const keys = [part === "degree" && !data.degree ? "knots" : part, index];
      return reader.origin.locate([...path, ...keys.filter((key) => key !== undefined)]);
    },
  };
}

export function outlineNurbs(data: NurbsData, origin: Origin): NurbsOutline {
  if (typeof data === "string") {
    const file = pathFrom(origin, data);
    const geometry = withPlace(origin.locate(KEY), () => parseGeopdes(readText(file), file));
    return { dimension: geometry.patches[0].bases.length, geometry: () => geometry };
  }
  const pathOf = (i: number): KeyPath => (Array.isArray(data) ? [...KEY, i] : KEY);
  const list = listOf(data);
  const dimension = list[0].knots.length;
  if (dimension > 3) {
    throw new InputError(`patch 1 has ${dimension} knot vectors`, {
      place: origin.locate([...pathOf(0), "knots"]),
      hint: "Give one for each of 1, 2 or 3 directions.",
    });
  }
  const geometry = (reader: Reader): NurbsGeometry => {
    const patches = list.map((patch, i) => {
      const { name } = patch;
      if (name !== undefined && (!/^[A-Za-z_]\w*$/.test(name) || /^(rest|patch\d+)$/.test(name))) {
        reader.fail([...pathOf(i), "name"], `"${name}" cannot name a patch`, "Choose a word that is not taken.");
      }
      return { ...readPatch(reader, patch, pathOf(i), `patch ${i + 1}${name ? ` (${name})` : ""}`, dimension), name };
    });
    return buildGeometry({ patches });
  };
  return { dimension, geometry };
}
