import type { Bindings } from "../../expression/compile.js";
import type { Mesh } from "../../geometry/mesh.js";
import type { ErrorNorms } from "../../space/discretization.js";
import type { Field } from "../../space/fields.js";

/** A recovered initial state. It is plain data throughout. */
export interface Inversion {
  /** The number of values that were sought. */
  unknowns: number;
  parameters: Bindings;
  scheme: string;
  method: "cg" | "landweber";
  /** Of Landweber's iteration: its step, and whether its iterates came from a Lanczos basis or one by one. */
  relaxation?: number;
  route?: "lanczos" | "literal";
  iterations: number;
  /** The L² distance of each iterate's final state from the data, that of the first guess first. */
  residuals: Float64Array;
  /** At the level of the noise, at the last iteration allowed, or with nothing left to gain but rounding. */
  stopped: "discrepancy" | "iterations" | "converged";
  /** The L² norm of the noise, where it was given or added. */
  noise?: number;
  /** Each unknown's distance from the true initial state, where that is known. */
  error?: Record<string, ErrorNorms>;
  /** The time of the data. */
  end: number;
  /** The points of the fields below. Without a domain there is none, and a field lists an unknown's entries. */
  mesh?: Mesh;
  /** The result. */
  initial: Field[];
  /** The final state that was inverted, with any noise that was added. */
  data: Field[];
  /** The final state that the result leads to. */
  fitted: Field[];
  /** The problem's own initial state, where the data came from it. */
  truth?: Field[];
  warnings: string[];
  seconds: { total: number };
}
