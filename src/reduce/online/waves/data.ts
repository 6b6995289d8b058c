import type { Expression } from "../../../expression/tree.js";
import type { DenseMatrix } from "../../../linalg/matrix.js";
import type { StepOperator } from "../../../linalg/portable-reduced-kernels.js";
import type { Formula } from "../../../model/outputs.js";
import type { Inputs, Ranges, ReducedMeasurement, Signals } from "../data.js";

/** All that varies with time and the parameters. Signals are taken at the rule's instants, initial data at 0. */
export interface WaveInputs extends Pick<Inputs, "times" | "scheme"> {
  readonly weights: readonly Expression[];
  readonly load: Signals;
  /** The amplitudes of the boundary shapes, and their first and second derivatives in time. */
  readonly prescribed: readonly Signals[];
  readonly displacement: Signals;
  readonly velocity: Signals;
}

/** The constants of the bound, in the notation of docs/bounds.md. */
export interface WaveConstants {
  /** σ, one over the end time of the reduction. */
  readonly rate: number;
  /** −1 for an equation that must change sign to have a positive mass. */
  readonly orientation: number;
  /** Each term against X, and against the reference mass N where that was asked. */
  readonly energy: Ranges;
  readonly mass: Ranges;
  /** Λ with X ≤ Λ N, or 0 if none is known. */
  readonly stiffest: number;
  /** κ with diag(X) ≤ κ X, and the same against N. Without them rounding is bounded more coarsely. */
  readonly diagonal?: { readonly energy: number; readonly mass: number };
  /** Whether the mass is singular, so that a run starts by three short implicit steps. */
  readonly settles: boolean;
  /** Whether `mass` holds the terms of order 2, and those of order 1. */
  readonly hasMassRanges: boolean;
  readonly hasDampingRanges: boolean;
  readonly hasSymmetricDamping: boolean;
  /** Whether the second field is a multiplier, whose rows change sign in the norm. */
  readonly hasConstraint: boolean;
  /** False if the model lies outside the assumptions, whatever the parameters. */
  readonly isProved: boolean;
}

/**
 * A model projected on modes. Its terms have the orders 0, 1 and 2. A reduced state holds the
 * coefficients of the modes, and then the amplitudes of the boundary shapes.
 */
export interface WaveGalerkin extends StepOperator {
  /** The coefficients of each shape of the initial displacement, and then of the initial velocity. */
  readonly initial: DenseMatrix;
  /** For each mode, 1 if it lies in the second field of a mixed model, and else 0. */
  readonly fields: Int32Array;
}

export interface WaveCertificate {
  readonly constants: WaveConstants;
  /** Its result is as long as the residual is in the dual norm of X. */
  readonly residual: StepOperator;
  /** What rounding can add to that, for each column of its terms and then of its loads. */
  readonly noise: Float64Array;
  /** A column for each initial shape: the dual norm of each term times its error, and last that error in X. */
  readonly initialErrors: DenseMatrix;
}

export interface WaveData {
  /** So many of the modes answer a query, and all of them certify the answer. */
  readonly modes: number;
  readonly inputs: WaveInputs;
  readonly galerkin: WaveGalerkin;
  readonly certificate: WaveCertificate;
  /** Their sensitivities are to N and X. A negative one says that the measurement reads a rate that has no mass. */
  readonly measurements: readonly ReducedMeasurement[];
  readonly formulas: readonly Formula[];
  /** The size of each entry of a reduced state, as a function in L²: the scale of rounding errors. */
  readonly sizes: Float64Array;
}
