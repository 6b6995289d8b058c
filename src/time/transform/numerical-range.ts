import type { DenseMatrix, SparseMatrix } from "../../linalg/matrix.js";
import { diagonalMatrix, embed } from "../../linalg/sparse/build.js";
import { Cholesky } from "../../linalg/sparse/cholesky.js";
import { combineSparse, symmetricPart } from "../../linalg/sparse/combine.js";
import { diagonal, isSymmetric, sparseTranspose, withValues } from "../../linalg/sparse/matrix.js";

/** The share of its diagonal by which rounding may make a semidefinite matrix indefinite. */
const ROUNDING = 1e-13;

export const degrees = (...angles: number[]): number[] => angles.map((angle) => (angle * Math.PI) / 180);

/** The first of ascending values that passes a test which all later ones pass too. */
export function firstPassing(values: readonly number[], passes: (value: number) => boolean): number | undefined {
  let [low, high] = [0, values.length - 1];
  if (high < 0 || !passes(values[high])) return undefined;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (passes(values[middle])) high = middle;
    else low = middle + 1;
  }
  return values[high];
}

/** Whether xᵀ A x ≥ 0 for all x, for a symmetric matrix: by Gershgorin's discs, or else by factorising it. */
export function isSemidefinite(matrix: SparseMatrix, positions?: DenseMatrix): boolean {
  const { rows, rowStart, values } = matrix;
  const pivots = diagonal(matrix);
  let isDominant = true;
  for (let row = 0; row < rows; row++) {
    let total = 0;
    for (let k = rowStart[row]; k < rowStart[row + 1]; k++) total += Math.abs(values[k]);
    if (total > 0 && !(pivots[row] > 0)) return false;
    isDominant &&= total <= (2 + ROUNDING) * pivots[row];
  }
  if (isDominant) return true;
  const lifted = combineSparse([
    { weight: 1, matrix },
    { weight: 1, matrix: diagonalMatrix(pivots.map((pivot) => ROUNDING * pivot || 1)) },
  ]);
  const factor = new Cholesky(lifted, { positions, expectedSolves: 1000 });
  try {
    return factor.factorize(lifted.values);
  } finally {
    factor.dispose();
  }
}

/** (A + Aᵀ) / 2, without what rounding leaves of entries that cancel. */
function evenPart(matrix: SparseMatrix): SparseMatrix {
  const even = symmetricPart(matrix);
  const sizes = symmetricPart(withValues(matrix, matrix.values.map(Math.abs))).values;
  return withValues(
    even,
    even.values.map((value, k) => (Math.abs(value) > ROUNDING * sizes[k] ? value : 0)),
  );
}

export function isAccretive(matrix: SparseMatrix, positions?: DenseMatrix): boolean {
  return isSemidefinite(isSymmetric(matrix) ? matrix : evenPart(matrix), positions);
}

/** An angle that |arg xᴴ A x| does not exceed for any complex x, if there is one up to a right angle. */
export function rangeAngle(matrix: SparseMatrix, positions?: DenseMatrix): number | undefined {
  if (!isAccretive(matrix, positions)) return undefined;
  if (isSymmetric(matrix)) return 0;
  const size = matrix.rows;
  const even = evenPart(matrix);
  const odd = combineSparse([
    { weight: 0.5, matrix },
    { weight: -0.5, matrix: sparseTranspose(matrix) },
  ]);
  const block = (
    weight: number,
    part: SparseMatrix,
    row: number,
    column: number,
  ): { weight: number; matrix: SparseMatrix } => ({
    weight,
    matrix: embed(part, 2 * size, 2 * size, row * size, column * size),
  });
  // The real form of the Hermitian matrix slope · even + i · odd.
  const holds = (angle: number): boolean => {
    const slope = Math.tan(angle);
    return isSemidefinite(
      combineSparse([block(slope, even, 0, 0), block(slope, even, 1, 1), block(-1, odd, 0, 1), block(1, odd, 1, 0)]),
    );
  };
  return firstPassing(degrees(3, 10, 20, 30, 45, 60, 70, 78), holds) ?? Math.PI / 2;
}
