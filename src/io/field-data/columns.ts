import { AXES } from "../../expression/tree.js";
import type { Field } from "../../space/fields.js";
import type { DataLayout } from "../../study/inverse/observation.js";
import { InputError } from "../../support/errors.js";

export const FORMATS = ["npy", "csv", "vtu", "png"] as const;

/** How a file holds its values: on a grid, as a list of points, or as such a list with names and coordinates. */
export type Arrangement = "grid" | "list" | "table";

export const formatOf = (path: string): (typeof FORMATS)[number] | undefined =>
  FORMATS.find((format) => path.toLowerCase().endsWith(`.${format}`));

export function requireFormat(path: string): (typeof FORMATS)[number] {
  const format = formatOf(path);
  if (format) return format;
  throw new InputError("the kind of this file is not known", { hint: `Its name must end in .${FORMATS.join(", .")}.` });
}

/** A name for each component of each field. Without a mesh, all the entries stand in one column. */
export function columnNames(fields: readonly Pick<Field, "name" | "components">[], hasMesh: boolean): string[] {
  if (!hasMesh) return [fields.map(({ name }) => name).join(" ")];
  return fields.flatMap(({ name, components }) =>
    components === 1 ? [name] : AXES.slice(0, components).map((axis) => `${name}.${axis}`),
  );
}

export const rowCount = ({ mesh, fields }: DataLayout): number =>
  mesh ? fields[0].count : fields.reduce((sum, { count }) => sum + count, 0);

/** The fields, from the entries of the table that has those columns. */
export function fromTable(
  { mesh, fields }: DataLayout,
  entry: (row: number, column: number) => number,
): Record<string, Float64Array> {
  let [top, left] = [0, 0];
  return Object.fromEntries(
    fields.map(({ name, components, count }) => {
      const values = new Float64Array(components * count).map((_, k) =>
        entry(top + Math.floor(k / components), left + (k % components)),
      );
      if (mesh) left += components;
      else top += count;
      return [name, values];
    }),
  );
}

/** The columns of that table. */
export function toColumns(fields: readonly Field[], hasMesh: boolean): Float64Array[] {
  if (!hasMesh) return [Float64Array.from(fields.flatMap(({ values }) => [...values]))];
  return fields.flatMap(({ values, components }) =>
    Array.from({ length: components }, (_, part) => values.filter((_, k) => k % components === part)),
  );
}
