import type { Expression } from "../../expression/tree.js";
import type { DenseMatrix } from "../../linalg/matrix.js";
import type { StepOperator } from "../../linalg/portable-reduced-kernels.js";
import type { Formula } from "../../model/outputs.js";
import type { Parameter } from "../../model/parameters.js";
import type { OptionValues } from "../../support/options.js";

/** The relative size that a bound allows for the rounding errors of one product or solve. */
export const ROUNDING = 16 * Number.EPSILON;

/** Covers the rounding of the export constants, and the loss of orthogonality behind the residual's norm. */
export const MARGIN = 1.002;

/** Amplitudes: each is an expression, and the last `table.columns` are multiplied by a column of the table. */
export interface Signals {
  readonly amplitudes: readonly Expression[];
  /** A row for each time at which the scheme takes these data. */
  readonly table: DenseMatrix;
}

/** All that varies with time and the parameters. It does not depend on the basis. */
export interface Inputs {
  readonly parameters: readonly Parameter[];
  readonly times: Float64Array;
  readonly scheme: { readonly name: string; readonly options: OptionValues };
  readonly weights: readonly Expression[];
  readonly load: Signals;
  readonly prescribed: Signals;
  readonly initial: Signals;
}

/**
 * A model projected on modes that are orthonormal in L². A reduced state holds their coefficients, and then the
 * amplitudes of the boundary shapes.
 */
export interface Galerkin extends StepOperator {
  /** The coefficients of each shape of the initial data. */
  readonly initial: DenseMatrix;
}

/**
 * Symmetric matrices Aᵢ, and the inner product X = Σ reference[i] · Aᵢ, with lower[i] · X ≤ Aᵢ ≤ upper[i] · X.
 */
export interface Ranges {
  readonly reference: Float64Array;
  readonly lower: Float64Array;
  readonly upper: Float64Array;
}

/** The constants of the bound, in the notation of docs/bounds.md. */
export interface Stability {
  /** −1 for an equation that must change sign to have a positive mass, or a positive stiffness if it is steady. */
  readonly orientation: number;
  /** The terms of order 1 and then the L² product, against the reference mass N. */
  readonly mass: Ranges;
  /** The terms of order 0 and then N, against the energy product X. */
  readonly stiffness: Ranges;
  /** False if the model lies outside the assumptions, whatever the parameters. */
  readonly isProved: boolean;
}

export interface Certificate {
  readonly stability: Stability;
  /** Its result is as long as the residual is in the dual norm of X. */
  readonly residual: StepOperator;
  /** What rounding and left-out directions can add to that, for each column of its terms and then of its loads. */
  readonly noise: Float64Array;
  /** For each shape of the initial data, a column with its distance from the modes in L², N and X. */
  readonly initialErrors: DenseMatrix;
  /** The L² norm of a state (a, b) is the length of (a, 0) + boundaryNorm · b. */
  readonly boundaryNorm: DenseMatrix;
}

export interface ReducedMeasurement {
  readonly symbol: string;
  /** A norm is the length of rows · state. */
  readonly kind: "linear" | "norm" | "max" | "min";
  readonly order: number;
  readonly rows: DenseMatrix;
  /**
   * A column for each measured number: its largest change for an error of 1 in L², the same in X, and its largest
   * size for a state of norm 1.
   */
  readonly sensitivity: DenseMatrix;
}

/** The first `modes` modes answer a query, and all of them certify the answer. */
export interface ReducedSystem {
  readonly modes: number;
  readonly galerkin: Galerkin;
  readonly certificate: Certificate;
}

export interface FirstOrderData extends ReducedSystem {
  readonly inputs: Inputs;
  readonly measurements: readonly ReducedMeasurement[];
  readonly formulas: readonly Formula[];
}
