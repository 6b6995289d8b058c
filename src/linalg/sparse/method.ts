import type { SolverOptions } from "../algebra.js";
import type { InstructionSet, Ordering } from "./kernels.js";

export interface SparseOptions extends SolverOptions {
  ordering?: Ordering;
  /** Default: CHRONOPDE_INSTRUCTIONS, or else the widest that the processor has. */
  instructions?: InstructionSet;
  /** The most bytes that a factor may take, if less than the machine has free. */
  memoryLimit?: number;
}

/** One way of solving, set up for one pattern. */
export interface Method {
  readonly name: string;
  /** Takes values on the pattern. False if the method breaks down on them. */
  factorize(values: Float64Array): boolean;
  solve(vectors: Float64Array): void;
  dispose(): void;
}
