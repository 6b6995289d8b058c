import type { Mesh } from "../geometry/mesh.js";
import type { Algebra } from "../linalg/algebra.js";
import { InputError } from "../support/errors.js";
import type { Picture } from "./discretization.js";

/** A function at the points of a mesh: `components` numbers for each point. */
export interface Field {
  readonly name: string;
  readonly components: number;
  readonly values: Float64Array;
}

export interface Fields {
  readonly mesh: Mesh;
  readonly fields: readonly Field[];
}

export function fieldsOf(
  picture: Picture | undefined,
  algebra: Pick<Algebra, "multiply">,
  state: Float64Array,
): Fields {
  if (!picture)
    throw new InputError("a problem without a domain has no fields", { hint: "Record the unknown as an output." });
  const { mesh, fields } = picture;
  return {
    mesh,
    fields: fields.map(({ name, components }) => {
      const part = new Float64Array(components[0].rows);
      const values = new Float64Array(part.length * components.length);
      for (const [k, rows] of components.entries()) {
        algebra.multiply(rows, state, part);
        for (let point = 0; point < part.length; point++) values[point * components.length + k] = part[point];
      }
      return { name, components: components.length, values };
    }),
  };
}
