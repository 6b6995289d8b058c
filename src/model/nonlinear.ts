import type { Bindings } from "../expression/compile.js";
import type { Expression } from "../expression/tree.js";
import { RunError } from "../support/errors.js";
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
  /** The given functions of time in the terms, which step control must resolve. They may depend on the place too. */
  readonly signals?: readonly Expression[];
  /** Where each field starts among the free unknowns, so that an iteration can judge each on its own scale. */
  readonly fieldStarts?: readonly number[];
  /** True for an expansion of such terms, which is linear. Its `picard` matrix only preconditions. */
  readonly isExpansion?: boolean;
  /** For a scheme that takes them explicitly: the terms with no derivative at all, and the rest. */
  readonly byReaction?: { readonly reactions?: NonlinearTerms; readonly others?: NonlinearTerms };
  /** target += scale · N, over the free unknowns. A value that is not finite raises a `StepError`. */
  add(operands: readonly Float64Array[], bindings: Bindings, target: Float64Array, scale: number): void;
  /**
   * Σₖ factors[k] · ∂N/∂operands[k]. The pattern of the matrices is the same in every call with one linearization.
   * `frozen` is Picard's without the slopes in plain values, so that a source is taken as it stands.
   */
  linearize(
    operands: readonly Float64Array[],
    factors: readonly number[],
    bindings: Bindings,
    linearization: Linearization | "frozen",
  ): OperatorBlocks;
  /**
   * Some rows alone, at a cost in proportion to their number. The result's operands hold just the entries `columns`
   * of a state, which ascend, so that the free ones come first.
   */
  restrict?(rows: Int32Array): { readonly columns: Int32Array; readonly terms: NonlinearTerms };
}

/** A nonlinear term that has no value, or an iteration that does not converge. A shorter step may get past it. */
export class StepError extends RunError {}
