import type { Mesh } from "../geometry/mesh.js";
import type { Algebra } from "../linalg/algebra.js";
import type { Picture } from "./discretization.js";

/** An unknown at the points of a mesh: `components` numbers for each point. */
export interface Field {
  readonly name: string;
  readonly components: number;
  readonly values: Float64Array;
}

export interface Fields {
  readonly mesh: Mesh;
  readonly fields: readonly Field[];
}

export function fieldsOf({ mesh, fields }: Picture, algebra: Pick<Algebra, "multiply">, state: Float64Array): Fields {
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
