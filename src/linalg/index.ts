export { SingularMatrixError } from "../support/errors.js";
export { NotPositiveDefiniteError } from "./addon.js";
export type { Algebra, Combination, Recurrence, RecurrenceSystem, Solver, SolverOptions } from "./algebra.js";
export { eigen, eigenvalues, symmetricEigen, symmetricEigenvalues } from "./dense/eigen.js";
export { bandedLu, cholesky, ldl, lu } from "./dense/factorizations.js";
export type { Operation } from "./dense/kernels.js";
export { adjoint, type ComplexMatrix, columnRange, complexMatrix, type Dense, toComplex } from "./dense/matrix.js";
export { leastSquares, qr, singularValues, svd, triangularFactor } from "./dense/orthogonal.js";
export { type ProductOptions, product, solveTriangular, vectorProduct } from "./dense/products.js";
export type { Factorization } from "./dense/solver.js";
export { type AnyMatrix, factorize, type SolverFor } from "./factorize.js";
export { column, type DenseMatrix, denseMatrix, fromColumns, type Matrix, type SparseMatrix } from "./matrix.js";
export { portableAlgebra } from "./portable-algebra.js";
export { type ComplexSparseMatrix, fromTriplets, sparseTranspose, toDense } from "./sparse/matrix.js";
export { setThreads, threadCount } from "./threads.js";

import type { Algebra } from "./algebra.js";
import { nativeAlgebra as withTuning } from "./native-algebra.js";

/** Sparse and dense matrices on the native core. */
export const nativeAlgebra: Algebra = withTuning;
