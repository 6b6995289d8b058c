import type { FieldAtom } from "../../../equation/atoms.js";
import type { Expression } from "../../../expression/tree.js";
import type { Place } from "../../../support/errors.js";
import type { Taps } from "../../stations.js";

/** A symbol of the unknowns, with taps on the entries of a state. */
export interface Input {
  readonly symbol: string;
  readonly atom: FieldAtom;
  readonly taps: Taps;
}

/** An integrand in a field's equation, with taps on the rows that it adds to. */
export interface Output {
  readonly expression: Expression;
  readonly field: number;
  readonly place: Place;
  readonly taps: Taps;
}

/** Nonlinear terms on some cells: Σ over points of measure × output taps × expression(inputs, known). */
export interface Part {
  readonly pointsPerCell: number;
  readonly measure: Float64Array;
  readonly inputs: readonly Input[];
  readonly outputs: readonly Output[];
  /** The symbols that vary from point to point and do not depend on the unknowns. */
  readonly known: Readonly<Record<string, Float64Array>>;
  /** Where a point lies, such as "at (0, 1)". */
  describe(point: number): string;
}
