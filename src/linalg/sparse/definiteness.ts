import type { SparseMatrix } from "../matrix.js";
import { Cholesky } from "./cholesky.js";
import { symmetricPart } from "./combine.js";
import { isSymmetric, type Pattern, samePattern } from "./matrix.js";
import type { SparseOptions } from "./method.js";
import { checkFinite, isRegular } from "./singularity.js";

export interface DefinitenessTest {
  /** Whether xᵀ A x > 0 for all x ≠ 0. A matrix that is singular to working precision does not pass. */
  isPositiveDefinite(matrix: SparseMatrix): boolean;
  dispose(): void;
}

/** Tests by attempting a Cholesky factorisation, and keeps its analysis and memory while the pattern stays. */
export function definitenessTest(options: SparseOptions = {}): DefinitenessTest {
  let current: { pattern: Pattern; cholesky: Cholesky } | undefined;
  function dispose(): void {
    current?.cholesky.dispose();
    current = undefined;
  }
  function isPositiveDefinite(given: SparseMatrix): boolean {
    const matrix = isSymmetric(given, 0) ? given : symmetricPart(given);
    checkFinite(matrix);
    if (!current || !samePattern(current.pattern, matrix)) {
      dispose();
      current = { pattern: matrix, cholesky: new Cholesky(matrix, options) };
    }
    return current.cholesky.factorize(matrix.values) && isRegular(matrix, current.cholesky);
  }
  return { isPositiveDefinite, dispose };
}

/** Whether xᵀ A x > 0 for all x ≠ 0. Matrices that share their index arrays share one analysis. */
export function isPositiveDefinite(matrix: SparseMatrix, options?: SparseOptions): boolean {
  const test = definitenessTest(options);
  try {
    return test.isPositiveDefinite(matrix);
  } finally {
    test.dispose();
  }
}
