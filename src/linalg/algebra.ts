import type { DenseMatrix, ExplicitMatrix, KroneckerMatrix, Matrix } from "./matrix.js";
import type { KroneckerBlock } from "./tensor/kronecker.js";

/** Σ weight × matrix, over at least one matrix, all of one size. */
export type Combination = readonly { readonly weight: number; readonly matrix: Matrix }[];

export interface SolverOptions {
  /** @internal Set where an outer iteration corrects the solutions, so that a factor may give up its last digits. */
  isCorrected?: boolean;
  /** `auto` takes a factorisation unless conjugate gradients would be faster or the factor would not fit. */
  method?: "auto" | "direct" | "iterative";
  /** The relative residual at which an iterative solve stops. */
  tolerance?: number;
  /** About how many right-hand sides will follow, for the choice of method and ordering. */
  expectedSolves?: number;
  /** The position of each unknown, a column each, from which a better ordering can be found. */
  positions?: DenseMatrix;
}

export interface Solver {
  /** The method that was chosen, in words, such as "sparse Cholesky". */
  readonly method: string;
  /** Overwrites right-hand sides, which lie one after another, with the solutions. */
  solve(vectors: Float64Array): void;
  /** Takes new values on the same pattern, and reuses the analysis. */
  refactorize(matrix: Matrix): void;
  dispose(): void;
}

/** Its vectors hold the real and the imaginary part of each entry side by side. */
export type ComplexSolver = Omit<Solver, "refactorize">;

/** @internal Solves to a few digits, two right-hand sides at once, in half the time of one exact solve. */
export interface RoughSolver extends Pick<Solver, "method" | "dispose"> {
  /** An estimate of a solution's relative error. */
  readonly error: number;
  solvePair(vectors: Float64Array): void;
}

/** left · uₙ₊₁ = Σₖ right[k] · uₙ₋ₖ + loads · aₙ, the form of every linear multistep scheme. */
export interface RecurrenceSystem {
  readonly left: Combination;
  readonly right: readonly Combination[];
  readonly loads: DenseMatrix;
}

export interface Recurrence {
  readonly method: string;
  /** Sets the states that the next step starts from, newest first, one for each of `right`. */
  start(states: readonly Float64Array[]): void;
  /**
   * Takes one step with the load amplitudes aₙ, and writes the new state to the start of `next`. `extraLoad` is added
   * to the right-hand side. Returns false if the new state is not finite.
   */
  advance(amplitudes: Float64Array, next: Float64Array, extraLoad?: Float64Array): boolean;
  dispose(): void;
}

/** All that a stepper needs of linear algebra. Singular matrices raise `SingularMatrixError`. */
export interface Algebra {
  combine(parts: Combination): Matrix;
  /** y ← scale · matrix · x + keep · y, for vectors that lie one after another in x and in y. Defaults: 1 and 0. */
  multiply(matrix: Matrix, x: Float64Array, y: Float64Array, scale?: number, keep?: number): void;
  factorize(matrix: Matrix, options?: SolverOptions): Solver;
  /** @internal Nothing where that would not pay. */
  factorizeRoughly?(parts: Combination, options: SolverOptions): RoughSolver | undefined;
  /** Factorises real + i · imaginary. Without it, steppers solve the real system of twice the size. */
  factorizeComplex?(real: Combination, imaginary: Combination, options?: SolverOptions): ComplexSolver;
  /** @internal The entries of a Kronecker matrix, from an algebra that takes such. */
  writtenOut?(matrix: KroneckerMatrix): ExplicitMatrix;
  /** @internal `count` × `count` Kronecker blocks as one such matrix. */
  kroneckerBlocks?(count: number, blocks: readonly KroneckerBlock[]): KroneckerMatrix;
  /** @internal Refuses `what` if it would not fit in memory, where that is known. */
  requireMemory?(what: string, bytes: number, limit: undefined, hint: string): void;
  recurrence(system: RecurrenceSystem, options?: SolverOptions): Recurrence;
}

/** A matrix with its entries written out. */
export function explicit(algebra: Algebra, matrix: Matrix): ExplicitMatrix {
  if (matrix.kind !== "kronecker") return matrix;
  if (!algebra.writtenOut) throw new Error("this algebra takes no Kronecker matrices");
  return algebra.writtenOut(matrix);
}
