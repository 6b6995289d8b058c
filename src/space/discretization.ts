import type { Bindings } from "../expression/compile.js";
import type { Mesh } from "../geometry/mesh.js";
import type { ExplicitMatrix, Matrix } from "../linalg/matrix.js";
import type { Model } from "../model/model.js";
import type { Setting } from "./discretize/setting.js";
import type { Field } from "./fields.js";

/** How to draw states. */
export interface Picture {
  readonly mesh: Mesh;
  /** For each unknown, a matrix per component that gives its values at the mesh's points from a state. */
  readonly fields: readonly {
    readonly name: string;
    readonly isVector: boolean;
    readonly components: readonly ExplicitMatrix[];
  }[];
}

export interface ErrorNorms {
  l2: number;
  /** The full H¹ norm: the values and the gradient together. */
  h1: number;
  /** Over the nodes. */
  max: number;
}

/** A problem on a space: its model, and what it takes to read the model's states as functions. */
export interface Discretization {
  readonly model: Model;
  /** Present where a state is one function of the space for each field. */
  readonly setting?: Setting;
  readonly warnings?: readonly string[];
  /** The Gram matrix of the L² product over whole states. */
  l2Product(): Matrix;
  /** Nothing for a problem without a domain. */
  picture(): Picture | undefined;
  /** What the problem lists under `fields`, at the points of the picture. */
  derivedFields?(state: Float64Array, bindings: Bindings): Field[];
  /** The distance of each unknown from its exact solution, where the problem gives one. */
  errors?(state: Float64Array, bindings: Bindings): Record<string, ErrorNorms>;
}
