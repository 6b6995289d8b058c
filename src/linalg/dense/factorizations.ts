import { InputError } from "../../support/errors.js";
import { NotPositiveDefiniteError } from "../addon.js";
import { kernel, parts } from "./kernels.js";
import { checkDense, copyMatrix, type Dense, entrySize, matrixLike } from "./matrix.js";
import { DenseSolver, type Factorization } from "./solver.js";

/** LU with partial pivoting. */
export function lu(matrix: Dense): Factorization {
  const factors = copyMatrix(matrix);
  const pivots = new Int32Array(matrix.rows);
  return {
    method: "dense LU",
    reciprocalCondition: kernel("luFactorize", factors, ...parts(factors), pivots),
    solve: (vectors) => void kernel("luSolve", factors, ...parts(factors), pivots, vectors, false),
  };
}

/** A = lower · lowerᴴ, from the lower triangle of A. Raises `NotPositiveDefiniteError` if there is no such factor. */
export function cholesky<M extends Dense>(matrix: M): Factorization & { readonly lower: M } {
  const lower = copyMatrix(matrix);
  return {
    method: "dense Cholesky",
    lower,
    reciprocalCondition: kernel("choleskyFactorize", lower, ...parts(lower)),
    solve: (vectors) => void kernel("choleskySolve", lower, ...parts(lower), vectors),
  };
}

/** LDLᵀ with pivoting, from the lower triangle. A complex matrix is taken as symmetric, not as Hermitian. */
export function ldl(matrix: Dense): Factorization {
  const factors = copyMatrix(matrix);
  const pivots = new Int32Array(matrix.rows);
  return {
    method: "dense LDLᵀ",
    reciprocalCondition: kernel("ldlFactorize", factors, ...parts(factors), pivots),
    solve: (vectors) => void kernel("ldlSolve", factors, ...parts(factors), pivots, vectors),
  };
}

/**
 * LU with partial pivoting of a band that has `lower` diagonals beneath the main one. Each column of `diagonals` is one
 * of them, from the lowest: its entry (i, k) is A(i, i + k − lower). Entries outside A are ignored.
 */
export function bandedLu(diagonals: Dense, lower: number): Factorization {
  checkDense(diagonals);
  const { rows, columns } = diagonals;
  if (!(Number.isInteger(lower) && lower >= 0 && lower < columns)) {
    throw new InputError(`a band of ${columns} diagonals cannot have ${lower} beneath the main one`);
  }
  const pivots = new Int32Array(rows);
  if (columns === 3 && lower === 1) {
    const factors = parts(matrixLike(diagonals, rows, 4));
    return {
      method: "tridiagonal LU",
      reciprocalCondition: kernel("tridiagonalFactorize", diagonals, ...parts(diagonals), ...factors, pivots),
      solve: (vectors) => void kernel("tridiagonalSolve", diagonals, ...factors, pivots, vectors, false),
    };
  }
  const factors = parts(matrixLike(diagonals, columns + lower, rows));
  return {
    method: "banded LU",
    reciprocalCondition: kernel("bandedFactorize", diagonals, ...parts(diagonals), lower, ...factors, pivots),
    solve: (vectors) => void kernel("bandedSolve", diagonals, ...factors, lower, pivots, vectors, false),
  };
}

/** Whether the matrix equals its transpose, with the imaginary parts multiplied by `sign`. */
function isMirrored(matrix: Dense, sign: 1 | -1): boolean {
  const { rows, values } = matrix;
  const size = entrySize(matrix);
  for (let j = 0; j < rows; j++) {
    for (let i = j; i < rows; i++) {
      const below = size * (i + j * rows);
      const above = size * (j + i * rows);
      if (values[below] !== values[above] || (size === 2 && values[below + 1] !== sign * values[above + 1]))
        return false;
    }
  }
  return true;
}

function cheapestFactorization(matrix: Dense): Factorization {
  if (isMirrored(matrix, -1)) {
    try {
      return cholesky(matrix);
    } catch (error) {
      if (!(error instanceof NotPositiveDefiniteError)) throw error;
    }
  }
  return isMirrored(matrix, 1) ? ldl(matrix) : lu(matrix);
}

/** Takes Cholesky, LDLᵀ or LU as the matrix allows, and refuses a matrix that is singular to working precision. */
export function denseSolver(matrix: Dense): DenseSolver {
  return new DenseSolver(matrix, cheapestFactorization);
}
