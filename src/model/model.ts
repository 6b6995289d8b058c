import type { Bindings } from "../expression/compile.js";
import type { Expression } from "../expression/tree.js";
import type { Algebra } from "../linalg/algebra.js";
import type { DenseMatrix, Matrix } from "../linalg/matrix.js";
import type { Outputs } from "./outputs.js";
import type { Parameter } from "./parameters.js";
import type { Source } from "./source.js";

/** What a term does to the unknowns in time. The derivative of order 0 is the identity. */
export type TimeOperator = { readonly kind: "derivative"; readonly order: number };

/** The rows of an operator that belong to the free unknowns. */
export interface OperatorBlocks {
  /** The columns of the free unknowns. */
  readonly matrix: Matrix;
  /** The columns of the prescribed unknowns, kept apart because each scheme treats them in its own way. */
  readonly coupling: Matrix;
}

/** weight × space operator × time operator. The weight depends on the parameters, and perhaps on time. */
export interface Term extends OperatorBlocks {
  readonly time: TimeOperator;
  readonly weight: Expression;
  /** Marks a term with no derivative at all. Such terms are kept apart only for a scheme that takes them explicitly. */
  readonly isReaction?: boolean;
}

/** A term whose coefficient does not split into weight × shape, so that it is assembled anew for each time. */
export interface UnsplitTerm {
  readonly time: TimeOperator;
  readonly isReaction?: boolean;
  /** The coefficient, for messages. */
  readonly description: string;
  assemble(bindings: Bindings): OperatorBlocks;
}

/**
 * Σ terms · u = load, full or reduced. A *state* holds the `size` free unknowns followed by the prescribed ones.
 */
export interface Model {
  readonly algebra: Algebra;
  readonly parameters: readonly Parameter[];
  readonly size: number;
  readonly terms: readonly Term[];
  readonly unsplitTerms: readonly UnsplitTerm[];
  readonly load: Source;
  readonly prescribed: Source;
  /** The free unknowns at t = 0, then their time derivatives as far as the model's order asks. */
  readonly initial: readonly Source[];
  readonly outputs: Outputs;
  /** Where each free unknown lies, a column each, if it has a place. */
  readonly positions?: DenseMatrix;
}

export function stateSize(model: Model): number {
  return model.size + model.prescribed.shapes.rows;
}

/** The highest time derivative: 0 for a model without any. */
export function timeOrder(model: Model): number {
  return Math.max(0, ...[...model.terms, ...model.unsplitTerms].map((term) => term.time.order));
}
