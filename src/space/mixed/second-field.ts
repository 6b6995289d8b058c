import type { Discretization } from "../discretization.js";

/** The free unknowns of a mixed method that a reduced model gives a space of their own. */
export interface SecondField {
  readonly indices: Int32Array;
  /** Whether their equations are a constraint, whose own block is negative. */
  readonly isMultiplier: boolean;
}

export interface MixedDiscretization extends Discretization {
  readonly secondField: SecondField;
}

export function secondFieldOf(discretization: Discretization & Partial<MixedDiscretization>): SecondField | undefined {
  return discretization.secondField;
}
