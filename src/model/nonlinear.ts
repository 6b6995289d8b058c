import type { Bindings } from "../expression/compile.js";
import type { OperatorBlocks } from "./model.js";
import type { TimeOperator } from "./time-operator.js";

/** The exact derivative, or the operator with the unknowns frozen in its coefficients. */
export type Linearization = "newton" | "picard";

/**
 * The terms N on the left of a model that are not linear in the unknowns. They are a function of `operands`: for each
 * of `reads`, that time operator applied to the whole state. `bindings` holds the parameters and the time.
 */
export interface NonlinearTerms {
  /** The terms, for messages. */
  readonly description: string;
  readonly reads: readonly TimeOperator[];
  /** target += scale · N, over the free unknowns. */
  add(operands: readonly Float64Array[], bindings: Bindings, target: Float64Array, scale: number): void;
  /** Σₖ factors[k] · ∂N/∂operands[k]. The pattern of the matrices is the same in every call. */
  linearize(
    operands: readonly Float64Array[],
    factors: readonly number[],
    bindings: Bindings,
    linearization: Linearization,
  ): OperatorBlocks;
}
