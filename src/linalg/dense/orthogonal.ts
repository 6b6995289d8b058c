import { kernel, parts } from "./kernels.js";
import { checkAlike, checkDense, type Dense, matrixLike } from "./matrix.js";

function shorterSide(matrix: Dense): number {
  checkDense(matrix);
  return Math.min(matrix.rows, matrix.columns);
}

/** The thin factorisation A = q · r: q has min(rows, columns) orthonormal columns, and r is upper triangular. */
export function qr<M extends Dense>(matrix: M): { q: M; r: M } {
  const size = shorterSide(matrix);
  const q = matrixLike(matrix, matrix.rows, size);
  const r = matrixLike(matrix, size, matrix.columns);
  kernel("qr", matrix, ...parts(matrix), ...parts(q), ...parts(r));
  return { q, r };
}

/** The r of `qr` alone, at half the cost. ‖r x‖ = ‖A x‖ for every x. */
export function triangularFactor<M extends Dense>(matrix: M): M {
  const r = matrixLike(matrix, shorterSide(matrix), matrix.columns);
  kernel("qr", matrix, ...parts(matrix), ...parts(), ...parts(r));
  return r;
}

/** The thin decomposition A = left · diag(values) · rightᴴ, with the values descending. */
export function svd<M extends Dense>(matrix: M): { left: M; values: Float64Array; right: M } {
  const values = new Float64Array(shorterSide(matrix));
  const left = matrixLike(matrix, matrix.rows, values.length);
  const right = matrixLike(matrix, matrix.columns, values.length);
  kernel("svd", matrix, ...parts(matrix), values, ...parts(left), ...parts(right));
  return { left, values, right };
}

/** In descending order. */
export function singularValues(matrix: Dense): Float64Array {
  const values = new Float64Array(shorterSide(matrix));
  kernel("svd", matrix, ...parts(matrix), values, ...parts(), ...parts());
  return values;
}

/**
 * For each column b of `sides`, the shortest x that minimises ‖A x − b‖. Singular values up to `tolerance` times the
 * largest count as zero; the default is the size of rounding errors.
 */
export function leastSquares<M extends Dense>(
  matrix: M,
  sides: M,
  options: { tolerance?: number } = {},
): { solution: M; rank: number } {
  checkAlike(matrix, sides);
  const { tolerance = Math.max(matrix.rows, matrix.columns, 1) * Number.EPSILON } = options;
  const solution = matrixLike(matrix, matrix.columns, sides.columns);
  const rank = kernel("leastSquares", matrix, ...parts(matrix), ...parts(sides), tolerance, ...parts(solution));
  return { solution, rank };
}
