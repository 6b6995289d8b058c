import type { Problem } from "../../equation/problem.js";
import type { Mesh } from "../../geometry/mesh.js";
import { nativeAlgebra } from "../../linalg/native-algebra.js";
import { sparseProduct, toSparse } from "../../linalg/sparse/build.js";
import { sparseTranspose } from "../../linalg/sparse/matrix.js";
import type { Discretization, Picture } from "../../space/discretization.js";
import type { Field } from "../../space/fields.js";
import { countUp, selection } from "../../space/indices.js";
import { InputError, SingularMatrixError } from "../../support/errors.js";
import { suggest } from "../../support/suggest.js";
import { difference, submatrix, TwoWaySolver, times } from "./operator.js";

/** What data must hold: for each field, `components` numbers at each of `count` points of the mesh, or entries. */
export interface DataLayout {
  readonly mesh?: Mesh;
  readonly fields: readonly { readonly name: string; readonly components: number; readonly count: number }[];
}

/** The values of each unknown by its name, or of the only one. They are ordered as in `Field`. */
export type FieldValues = ArrayLike<number> | Readonly<Record<string, ArrayLike<number>>>;

function entrywise({ unknowns, arrays }: Problem, size: number): Picture["fields"] {
  let start = 0;
  return unknowns.map(({ name, fields }) => {
    const length = arrays?.lengthOf(fields[0]) ?? 0;
    start += length;
    return { name, isVector: false, components: [selection(countUp(start).subarray(start - length), size)] };
  });
}

/** Passes between states and the values of the unknowns at points. */
export class Observation {
  readonly layout: DataLayout;
  private readonly fields: Picture["fields"];

  constructor(
    problem: Problem,
    { picture, model }: Discretization,
    private readonly sought: Int32Array,
  ) {
    const drawing = picture();
    this.fields = (drawing?.fields ?? entrywise(problem, model.size)).filter(({ name }) =>
      problem.unknowns.some((unknown) => unknown.name === name),
    );
    const isSought = new Set(sought);
    const needed = this.fields.filter(({ components }) =>
      components.some((rows) => toSparse(rows).columnIndex.some((index) => isSought.has(index))),
    );
    this.layout = {
      mesh: drawing?.mesh,
      fields: needed.map(({ name, components }) => ({
        name,
        components: components.length,
        count: components[0].rows,
      })),
    };
  }

  /** Every unknown, or only those that data must hold. */
  fieldsOf(state: Float64Array, wanted: readonly { name: string }[] = this.fields): Field[] {
    return this.fields
      .filter((field) => wanted.some(({ name }) => name === field.name))
      .map(({ name, components }) => {
        const parts = components.map((rows) => times(rows, state));
        const values = new Float64Array(parts.length * parts[0].length);
        for (let k = 0; k < values.length; k++) values[k] = parts[k % parts.length][Math.floor(k / parts.length)];
        return { name, components: parts.length, values };
      });
  }

  checked(data: FieldValues): Field[] {
    const { fields, mesh } = this.layout;
    const names = fields.map(({ name }) => name);
    const isBare = typeof data.length === "number";
    if (isBare && fields.length > 1) throw new InputError(`the data must give ${names.join(" and ")} by name`);
    const byName = (isBare ? { [names[0]]: data } : data) as Record<string, ArrayLike<number>>;
    const stray = Object.keys(byName).find((name) => !this.fields.some((field) => field.name === name));
    if (stray !== undefined) throw new InputError(`there is no unknown "${stray}"`, { hint: suggest(stray, names) });
    return fields.map(({ name, components, count }) => {
      if (!Object.hasOwn(byName, name)) throw new InputError(`the data lack the unknown ${name}`);
      const values = Float64Array.from(byName[name]);
      if (values.length !== components * count) {
        const detail = mesh ? `: ${components} for each of ${count} points` : "";
        throw new InputError(
          `the data have ${values.length} values of ${name}, but the problem has ${components * count}${detail}`,
        );
      }
      const fault = values.findIndex((value) => !Number.isFinite(value));
      if (fault >= 0) throw new InputError(`value ${fault} of ${name} in the data is ${values[fault]}, counted from 0`);
      return { name, components, values };
    });
  }

  /** What must be added to the sought unknowns of a state, for it to meet the fields best in least squares. */
  offset(fields: readonly Field[], state: Float64Array): Float64Array {
    const right = new Float64Array(this.sought.length);
    const parts = fields.flatMap(({ name, components: width, values }) =>
      (this.fields.find((field) => field.name === name)?.components ?? []).map((rows, k) => {
        const own = submatrix(toSparse(rows), countUp(rows.rows), this.sought);
        const given = new Float64Array(rows.rows).map((_, point) => values[point * width + k]);
        const turned = sparseTranspose(own);
        nativeAlgebra.multiply(turned, difference(given, times(rows, state)), right, 1, 1);
        return { weight: 1, matrix: sparseProduct(turned, own) };
      }),
    );
    const solver = new TwoWaySolver(nativeAlgebra.combine(parts), { method: "direct" });
    try {
      return solver.solve(right);
    } catch (cause) {
      if (!(cause instanceof SingularMatrixError)) throw cause;
      throw new InputError("values at the points of the mesh do not determine a function of this space", {
        hint: "Take the space fe or fd.",
        cause,
      });
    } finally {
      solver.dispose();
    }
  }
}

/** Each value times 1 + level · ξ, with ξ in (−1, 1) from the generator of Park, Miller and Stockmeyer (1993). */
export function perturbed(fields: readonly Field[], level: number, seed: number): Field[] {
  const modulus = 2147483647;
  let z = seed;
  return fields.map((field) => ({
    ...field,
    values: field.values.map((value) => {
      z = (48271 * z) % modulus;
      return value * (1 + level * ((2 * z) / modulus - 1));
    }),
  }));
}
