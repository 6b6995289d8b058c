import type { Expression } from "../../expression/tree.js";
import type { DenseMatrix } from "../../linalg/matrix.js";
import type { Term } from "../../model/model.js";
import type { Formula } from "../../model/outputs.js";
import type { Source } from "../../model/source.js";
import type { TimeOperator } from "../../model/time-operator.js";
import type { OptionValues } from "../../support/options.js";

export interface DenseTerm extends Term {
  readonly matrix: DenseMatrix;
  readonly coupling: DenseMatrix;
}

/** A nonlinear integrand at a few points. It adds weights · expression to the equations. */
export interface SampledTerm {
  readonly expression: Expression;
  readonly isReaction: boolean;
  /** rows · (that operand) is the symbol's value at the points. */
  readonly inputs: readonly { readonly symbol: string; readonly operand: number; readonly rows: DenseMatrix }[];
  /** The symbols that vary from point to point and do not depend on the unknowns. */
  readonly known: readonly { readonly symbol: string; readonly values: Float64Array }[];
  readonly weights: DenseMatrix;
}

/** A projected model. Its states hold the coefficients of the modes, and then those of the boundary shapes. */
export interface SmallModel {
  readonly size: number;
  readonly fieldStarts: readonly number[];
  readonly terms: readonly DenseTerm[];
  /** The time operators that the sampled terms take as operands. */
  readonly reads: readonly TimeOperator[];
  readonly sampled: readonly SampledTerm[];
  readonly load: Source;
  readonly prescribed: Source;
  readonly initial: readonly Source[];
  readonly history?: Source;
}

export interface Stepping {
  /** Absent where the parameters decide which scheme fits. */
  readonly scheme?: string;
  readonly options: OptionValues;
  readonly steps: Float64Array;
  /** For step control. */
  readonly tolerance?: number;
  /** Whether the answer's times lie between the steps. */
  readonly isDense: boolean;
  /** Of Newton's iteration. */
  readonly accuracy: number;
}

/** As a `Measurement`. The matrix of a norm is a root of its Gram matrix. */
export interface SmallMeasurement {
  readonly symbol: string;
  readonly kind: "linear" | "norm" | "quadratic" | "max" | "min";
  readonly order: number;
  readonly matrix: DenseMatrix;
}

/** A small model with what it takes to read its states. */
export interface Readable {
  readonly model: SmallModel;
  readonly measurements: readonly SmallMeasurement[];
  /** The L² norm of a state is the length of normRoot · state. */
  readonly normRoot: DenseMatrix;
}

/** Relative errors of the richer model against the full one, which the two small ones cannot see. */
export interface Floors {
  readonly state: number;
  /** For each formula. */
  readonly outputs: readonly number[];
}

export interface ProjectionData {
  readonly times: Float64Array;
  readonly stepping: Stepping;
  readonly formulas: readonly Formula[];
  readonly answering: SmallModel;
  readonly richer: Readable;
  /** From a state of the answering model to the same one of the richer model. */
  readonly embedding: DenseMatrix;
  readonly floors: Floors;
}

export const widthOf = ({ size, prescribed }: SmallModel): number => size + prescribed.shapes.rows;
