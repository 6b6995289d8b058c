import type { Mesh } from "../geometry/mesh.js";
import { column, type DenseMatrix, type SparseMatrix } from "../linalg/matrix.js";
import { InputError } from "../support/errors.js";
import { suggest } from "../support/suggest.js";
import {
  type BilinearForm,
  callbackForm,
  checkNumber,
  type LinearForm,
  type Position,
  type Vector,
} from "./callback-form.js";
import { named } from "./cell-groups.js";
import { checkFinite } from "./coefficients.js";
import { LagrangeSpace } from "./fe/lagrange.js";
import { type Support, VALUE } from "./space.js";

/** A part of the mesh. Where none is given, the whole domain is meant. */
export type Part = { readonly region: string } | { readonly side: string } | { readonly boundary: true };

/** Scalar functions on a mesh, each given by its values at the nodes. */
export interface FunctionSpace {
  readonly mesh: Mesh;
  readonly size: number;
  /** The nodes' coordinates, a column each. */
  readonly positions: DenseMatrix;
  /** Entry (i, j) is the integral of the form with trial function j and test function i. */
  matrix(form: BilinearForm, over?: Part): SparseMatrix;
  vector(form: LinearForm, over?: Part): Float64Array;
  /** The ascending numbers of the nodes on a part. */
  dofsOn(part: Part): Int32Array;
  /** A function's values at all nodes. */
  interpolate(f: (point: Position) => number): Float64Array;
  /** The value at a point of the function with these values at the nodes. */
  valueAt(values: ArrayLike<number>, point: readonly number[]): number;
}

export function dot(a: readonly number[], b: Vector): number {
  let sum = 0;
  for (let axis = 0; axis < a.length; axis++) sum += a[axis] * b[axis];
  return sum;
}

function checkKeys(options: unknown, valid: readonly string[], example: string): void {
  if (typeof options !== "object" || options === null) {
    throw new InputError(`expected an object such as ${example}, not ${String(options)}`);
  }
  const unknown = Object.keys(options).find((key) => !valid.includes(key));
  if (unknown !== undefined) throw new InputError(`unknown option "${unknown}"`, { hint: suggest(unknown, valid) });
}

function checkFunction(f: unknown, example: string): void {
  if (typeof f !== "function") throw new InputError(`expected a function such as ${example}, not ${typeof f}`);
}

function supportOf(mesh: Mesh, part: Part | undefined): Support {
  if (part === undefined) return {};
  checkKeys(part, ["region", "side", "boundary"], '{ side: "left" }');
  if (Object.keys(part).length === 1) {
    if ("region" in part) return { cells: named(mesh.regions, "region", String(part.region)) };
    if ("side" in part) return { facets: named(mesh.sides, "side", String(part.side)) };
    if (part.boundary === true) return { facets: mesh.boundary };
  }
  throw new InputError("a part of the mesh is exactly one of { region: name }, { side: name } and { boundary: true }");
}

/** Continuous Lagrange elements, by default of degree 1. */
export function lagrangeSpace(mesh: Mesh, options: { readonly degree?: number } = {}): FunctionSpace {
  if (!Array.isArray(mesh?.blocks)) {
    throw new InputError("the first argument of lagrangeSpace is not a mesh", {
      hint: "Make one with grid, or read a Gmsh file.",
    });
  }
  checkKeys(options, ["degree"], "{ degree: 2 }");
  const space = new LagrangeSpace(mesh, options.degree ?? 1);
  const { size, positions } = space;
  const { dimension } = mesh;
  return {
    mesh,
    size,
    positions,
    matrix(form, over) {
      checkFunction(form, "(u, v) => u.value * v.value");
      return space.matrix([callbackForm(form, true, supportOf(mesh, over), dimension)]);
    },
    vector(form, over) {
      checkFunction(form, "(v, { x }) => x * v.value");
      return space.vector([callbackForm((_, v, point) => form(v, point), false, supportOf(mesh, over), dimension)]);
    },
    dofsOn: (part) => space.dofsOn(supportOf(mesh, part)),
    interpolate(f) {
      checkFunction(f, "({ x, y }) => x * y");
      const at = (dof: number, axis: number): number =>
        axis < dimension ? positions.values[dof * dimension + axis] : 0;
      const values = new Float64Array(size).map((_, k) => checkNumber(f({ x: at(k, 0), y: at(k, 1), z: at(k, 2) })));
      checkFinite(values, size, (dof) => [...column(positions, dof)]);
      return values;
    },
    valueAt(values, point) {
      if (values?.length !== size)
        throw new InputError(`the space has ${size} nodes, but got ${values?.length} values`);
      if (!Array.isArray(point)) throw new InputError("a point is an array of coordinates, such as [0.5, 0.5]");
      const { dofs, weights } = space.pointRow(point, VALUE);
      return weights.reduce((sum, weight, k) => sum + weight * values[dofs[k]], 0);
    },
  };
}
