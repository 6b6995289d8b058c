import type { Expression } from "../../expression/tree.js";
import type { DenseMatrix } from "../../linalg/matrix.js";
import type { StepOperator } from "../../linalg/portable-reduced-kernels.js";
import type { Formula } from "../../model/outputs.js";
import type { TimeOperator } from "../../model/time-operator.js";
import type { Complex } from "../../time/transform/complex.js";
import type { GivenTransform } from "../../time/transform/pulses.js";
import type { Rule, Sector } from "../../time/transform/rules.js";
import type { Ranges, ReducedMeasurement } from "../online/data.js";

/** All that varies with time and the parameters. It depends neither on the basis nor on the nodes. */
export interface Inputs {
  readonly scheme: "fourier" | "contour";
  readonly times: Float64Array;
  readonly terms: readonly { readonly time: TimeOperator; readonly weight: Expression }[];
  readonly load: readonly Expression[];
  /** For the loads that do not split: numbers that multiply the last `count` amplitudes, which are free of time. */
  readonly spectra: { readonly count: number; at(frequency: number): Complex[] };
  readonly prescribed: readonly Expression[];
  /** For each initial shape, its amplitude and the derivative that it belongs to. */
  readonly initial: readonly { readonly order: number; readonly amplitude: Expression }[];
  readonly transforms: readonly GivenTransform[];
}

/** The nodes that serve `count` consecutive times, for all values of the parameters. */
export interface Window {
  readonly count: number;
  readonly rule: Rule;
  /** For a contour: the sector of the spectrum, and the rate of decay beyond which a pole of the data is left out. */
  readonly enclosure?: Sector & { readonly decay: number };
}

/** The constants of the bound, in the notation of docs/frequency-reduction.md. */
export interface Stability {
  /** Each term's matrix is `ratios[q]` times the piece `pieces[q]`. */
  readonly pieces: Int32Array;
  readonly ratios: Float64Array;
  /** The symmetric parts of the pieces and then a mass, against X. */
  readonly ranges: Ranges;
  /** The norm in X of each piece's skew part. */
  readonly skews: Float64Array;
  /** The largest L² norm of a vector of length 1 in X. */
  readonly embedding: number;
  /** The share of a piece's range that rounding leaves in doubt. */
  readonly doubt: number;
  /** False if the model lies outside the assumptions, whatever the parameters. */
  readonly isProved: boolean;
}

/**
 * A model projected on modes that are orthonormal in X. A reduced state holds their coefficients, and then the
 * amplitudes of the initial shapes and of the boundary shapes.
 */
export interface Projected {
  readonly galerkin: StepOperator;
  /** Its result is as long as the residual is in the dual norm of X. */
  readonly residual: StepOperator;
  /** What rounding can add to that, for each column of its terms and then of its loads. */
  readonly noise: Float64Array;
  /** The L² norm of a state is the length of its product with this. */
  readonly normRoot: DenseMatrix;
  readonly stability: Stability;
}

export interface FrequencyData extends Projected {
  /** The first so many modes answer a query, and all of them certify the answer. */
  readonly modes: number;
  readonly inputs: Inputs;
  /** They cover the last of the times. Under a contour, t = 0 has none. */
  readonly windows: readonly Window[];
  /** The relative distance that is allowed for between these nodes and those that a full solve picks for itself. */
  readonly allowance: number;
  readonly measurements: readonly ReducedMeasurement[];
  readonly formulas: readonly Formula[];
}
