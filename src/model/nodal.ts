import type { Expression } from "../expression/tree.js";
import type { NonlinearTerms } from "./nonlinear.js";
import type { UnsplitSource } from "./source.js";
import type { TimeOperator } from "./time-operator.js";

/** The value of a field at the node of each free unknown. */
export interface NodalRead {
  readonly symbol: string;
  readonly time: TimeOperator;
  /** Where those values stand in a state. Absent if each is the unknown itself. */
  readonly places?: Int32Array;
}

/** Parts of a model that are, in each row, its volume times one formula in the values at its node. */
export interface NodalForm {
  /** What the formula stands for: the first less the second. */
  readonly nonlinear?: NonlinearTerms;
  readonly load?: UnsplitSource;
  /** In the reads, the arrays, the parameters and time. */
  readonly formula: Expression;
  readonly reads: readonly NodalRead[];
  /** By symbol, with an entry for each free unknown. */
  readonly arrays: Readonly<Record<string, Float64Array>>;
  readonly volumes: Float64Array;
}
