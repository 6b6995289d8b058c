import type { Bindings } from "../expression/compile.js";
import type { Expression } from "../expression/tree.js";
import type { Matrix } from "../linalg/matrix.js";

/** Something read off each state. Matrices have a column for every entry of a state, prescribed ones included. */
export type Measurement = { readonly symbol: string } & (
  | /** rows · state, a list if there are several rows. With a positive `order`, that derivative of it in time. */ {
      readonly kind: "linear";
      readonly rows: Matrix;
      readonly order: number;
    }
  | /** √(stateᵀ · gram · state). */ { readonly kind: "norm"; readonly gram: Matrix }
  | /** vᵀ · gram · v, where v is the state's time derivative of this order. */ {
      readonly kind: "quadratic";
      readonly gram: Matrix;
      readonly order: number;
    }
  | /** The largest or smallest entry of rows · state. */ { readonly kind: "max" | "min"; readonly rows: Matrix }
  | /** Any other number, which takes the full model to compute. */ {
      readonly kind: "general";
      readonly description: string;
      /** 1 if it reads the state's `rate` too. */
      readonly order?: number;
      measure(state: Float64Array, bindings: Bindings, rate?: Float64Array): number;
      /** Turns the measured values of a whole run into those that count. */
      overTime?(times: Float64Array, values: Float64Array): Float64Array;
    }
);

/**
 * An output, in terms of measurements' symbols, the parameters and time. A part that uses a list of measured values
 * is a list, entry by entry; the output is its parts joined.
 */
export interface Formula {
  readonly name: string;
  readonly parts: readonly Expression[];
  /** False for an output that is one number at each time. */
  readonly isList: boolean;
}

export interface Outputs {
  readonly measurements: readonly Measurement[];
  readonly formulas: readonly Formula[];
}

/** The outputs of a run. */
export interface OutputSeries {
  /** A number for each time. An output that is a list has `widths[name]` numbers for each time, time after time. */
  outputs: Record<string, Float64Array>;
  /** The length of each output that is a list. */
  widths: Record<string, number>;
}

export function measurementWidth(measurement: Measurement): number {
  return measurement.kind === "linear" ? measurement.rows.rows : 1;
}

/** The time derivative of the state that a measurement reads. */
export function measurementOrder(measurement: Measurement): number {
  return "order" in measurement ? (measurement.order ?? 0) : 0;
}
