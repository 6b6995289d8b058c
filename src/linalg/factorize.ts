import type { Solver, SolverOptions } from "./algebra.js";
import { denseSolver } from "./dense/factorizations.js";
import type { ComplexMatrix } from "./dense/matrix.js";
import type { Matrix } from "./matrix.js";
import { nativeAlgebra } from "./native-algebra.js";
import type { ComplexSparseMatrix } from "./sparse/matrix.js";
import { factorizeComplex } from "./sparse/solver.js";

export type AnyMatrix = Matrix | ComplexMatrix | ComplexSparseMatrix;

/** A solver that takes new values from matrices of type M. Its vectors are complex if those are. */
export interface SolverFor<M extends AnyMatrix> extends Omit<Solver, "refactorize"> {
  refactorize(matrix: M): void;
}

/** Chooses the method from the matrix. Raises `SingularMatrixError` if it is singular to working precision. */
export function factorize<M extends AnyMatrix>(matrix: M, options?: SolverOptions): SolverFor<M>;
export function factorize(matrix: AnyMatrix, options?: SolverOptions): SolverFor<AnyMatrix> {
  if (matrix?.kind === "complex") return denseSolver(matrix);
  if (matrix?.kind === "complex-sparse") return factorizeComplex(matrix);
  return nativeAlgebra.factorize(matrix, options);
}
