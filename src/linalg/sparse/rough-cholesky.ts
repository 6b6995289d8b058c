import type { RoughSolver } from "../algebra.js";
import type { SparseMatrix } from "../matrix.js";
import { largestMagnitude } from "../vector.js";
import { analyze, chooseInstructions } from "./cholesky.js";
import { directCosts, iterationPays } from "./costs.js";
import { dispose, indicesOf, native } from "./kernels.js";
import { isSymmetric } from "./matrix.js";
import { fitsInMemory } from "./memory.js";
import type { SparseOptions } from "./method.js";

/** Past this, one correction would not reach the tolerance. */
const LARGEST_ERROR = 3e-5;

/** What a rough solve leaves of the error of another: that is what a correction meets. */
function measureError(matrix: SparseMatrix, solvePair: RoughSolver["solvePair"]): number {
  const errors = new Float64Array(2 * matrix.rows).map((_, i) => (i < matrix.rows ? Math.sin((i + 1) ** 2) : 1));
  const images = new Float64Array(errors.length);
  let ratio = 0;
  for (let pass = 0; pass < 2; pass++) {
    const before = largestMagnitude(errors);
    native((kernels) => kernels.sparseMultiply(...indicesOf(matrix), matrix.values, errors, images, 1, 0));
    solvePair(images);
    for (let i = 0; i < errors.length; i++) errors[i] -= images[i];
    if (before > 0) ratio = Math.max(ratio, largestMagnitude(errors) / before);
  }
  return ratio;
}

/** The factor in single precision, or nothing if the matrix is not definite, or too ill-conditioned for it. */
export function roughCholesky(matrix: SparseMatrix, options: SparseOptions = {}): RoughSolver | undefined {
  const analysis = analyze(matrix, options);
  if (!fitsInMemory(analysis.factorBytes / 2, options.memoryLimit)) return undefined;
  const instructions = chooseInstructions(options.instructions);
  const handle = native((kernels) => kernels.roughCholeskyFactorize(analysis.handle, instructions, matrix.values));
  if (!handle) return undefined;
  const solvePair = (vectors: Float64Array): void => native((kernels) => kernels.roughCholeskySolve(handle, vectors));
  const error = measureError(matrix, solvePair);
  if (error <= LARGEST_ERROR)
    return { method: "sparse Cholesky in mixed precision", error, solvePair, dispose: () => dispose(handle) };
  dispose(handle);
  return undefined;
}

/** Smaller factors are read from the cache. */
const FEWEST_UNKNOWNS = 15_000;
/** In products with the matrix. Each correction takes about two. */
const CHEAPEST_SOLVE = 3;

/** A test that costs nothing. */
export function mayBeLargeSolid({ rows }: SparseMatrix, { method = "auto", positions }: SparseOptions): boolean {
  return method === "auto" && positions?.rows === 3 && rows >= FEWEST_UNKNOWNS;
}

/** Whether many solves would wait for a factor that is far larger than the matrix. */
export function roughFactorPays(matrix: SparseMatrix, { expectedSolves = 1 }: SparseOptions): boolean {
  const costs = directCosts(matrix);
  return costs.solve >= CHEAPEST_SOLVE && !iterationPays(costs, expectedSolves) && isSymmetric(matrix);
}
