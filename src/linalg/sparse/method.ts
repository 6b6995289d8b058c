import { InputError } from "../../support/errors.js";
import type { SolverOptions } from "../algebra.js";
import type { InstructionSet, Ordering } from "./kernels.js";

export interface SparseOptions extends SolverOptions {
  ordering?: Ordering;
  /** Default: CHRONOPDE_INSTRUCTIONS, or else the widest that the processor has. */
  instructions?: InstructionSet;
  /** The most bytes that a factor may take, if less than the machine has free. */
  memoryLimit?: number;
}

export function checkOptions({ method = "auto", tolerance, positions }: SparseOptions, size: number): void {
  if (!["auto", "direct", "iterative"].includes(method)) {
    throw new InputError(`the solver's method must be auto, direct or iterative, not ${method}`);
  }
  if (tolerance !== undefined && !(tolerance >= 1e-16 && tolerance < 1)) {
    throw new InputError(`the solver's tolerance must lie between 1e-16 and 1, not ${tolerance}`);
  }
  if (positions && positions.columns !== size) {
    throw new InputError(`positions must have a column for each of the ${size} unknowns, not ${positions.columns}`);
  }
}

/** A factorisation, set up for one pattern. */
export interface Factor {
  readonly name: string;
  /** Takes values on the pattern. False if it breaks down on them. */
  factorize(values: Float64Array): boolean;
  solve(vectors: Float64Array): void;
  dispose(): void;
}
