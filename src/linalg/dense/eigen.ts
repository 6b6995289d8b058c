import { kernel, parts } from "./kernels.js";
import { type ComplexMatrix, checkAlike, complexMatrix, type Dense, matrixLike } from "./matrix.js";

function spectrum(name: "symmetricEigen" | "eigen", a: Dense, b?: Dense, vectors?: Dense): Float64Array {
  checkAlike(a, b ?? a);
  const values = new Float64Array(name === "eigen" ? 2 * a.rows : a.rows);
  kernel(name, a, ...parts(a), b !== undefined, ...parts(b), values, ...parts(vectors));
  return values;
}

/**
 * A x = λ x or A x = λ B x, for symmetric or Hermitian A and positive definite B, from their lower triangles. The
 * values ascend, and the vectors are orthonormal in the inner product of B.
 */
export function symmetricEigen<M extends Dense>(a: M, b?: M): { values: Float64Array; vectors: M } {
  checkAlike(a, b ?? a);
  const vectors = matrixLike(a, a.rows, a.columns);
  return { values: spectrum("symmetricEigen", a, b, vectors), vectors };
}

/** The values of `symmetricEigen` alone, which cost much less. */
export function symmetricEigenvalues<M extends Dense>(a: M, b?: M): Float64Array {
  return spectrum("symmetricEigen", a, b);
}

/**
 * A x = λ x or A x = λ B x, for any square matrices. The values are complex, interleaved and in no order; a singular
 * B gives infinite or huge ones. The vectors have length 1.
 */
export function eigen<M extends Dense>(a: M, b?: M): { values: Float64Array; vectors: ComplexMatrix } {
  checkAlike(a, b ?? a);
  const vectors = complexMatrix(a.rows, a.columns);
  return { values: spectrum("eigen", a, b, vectors), vectors };
}

/** The values of `eigen` alone, which cost less. */
export function eigenvalues<M extends Dense>(a: M, b?: M): Float64Array {
  return spectrum("eigen", a, b);
}
