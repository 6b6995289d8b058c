import { InputError } from "../../support/errors.js";
import type { Solver } from "../algebra.js";
import type { Matrix, SparseMatrix } from "../matrix.js";
import { checkSparse, type Pattern, samePattern } from "../sparse/matrix.js";
import { checkOptions, type SparseOptions } from "../sparse/method.js";
import { SparseSolver } from "../sparse/solver.js";
import { eachVector, type Shape, sizeOf } from "./axes.js";
import { type GridStencil, shapeFrom, stencilOf } from "./stencil.js";
import { Transforms } from "./transforms.js";

/** Solves by transforms, and hands over to the sparse solvers once a new matrix no longer allows them. */
export class TransformSolver implements Solver {
  readonly #pattern: Pattern;
  readonly #shape: Shape;
  readonly #options: SparseOptions;
  #chosen: Transforms | SparseSolver | undefined;

  constructor({ rows, columns, rowStart, columnIndex }: Pattern, stencil: GridStencil, options: SparseOptions = {}) {
    this.#pattern = { rows, columns, rowStart, columnIndex };
    this.#shape = stencil.axes.map(({ count }) => count);
    this.#options = options;
    this.#chosen = new Transforms(stencil);
  }

  get #current(): Transforms | SparseSolver {
    if (this.#chosen) return this.#chosen;
    throw new InputError("the solver has been disposed of, or its last factorisation failed");
  }

  get method(): string {
    const chosen = this.#current;
    return chosen instanceof Transforms ? "fast transforms" : chosen.method;
  }

  solve(vectors: Float64Array): void {
    const chosen = this.#current;
    if (chosen instanceof Transforms)
      for (const vector of eachVector(vectors, this.#pattern.rows)) chosen.solve(vector);
    else chosen.solve(vectors);
  }

  refactorize(matrix: Matrix): void {
    const earlier = this.#chosen;
    if (earlier instanceof SparseSolver) {
      earlier.refactorize(matrix);
      return;
    }
    if (matrix.kind !== "sparse" || !samePattern(matrix, this.#pattern)) {
      throw new InputError("a solver can only be refactorised with a matrix of the same kind and pattern");
    }
    this.#chosen = undefined;
    checkSparse(matrix);
    const stencil = stencilOf(matrix, this.#shape);
    this.#chosen = stencil ? new Transforms(stencil, earlier) : new SparseSolver(matrix, this.#options);
  }

  dispose(): void {
    if (this.#chosen instanceof SparseSolver) this.#chosen.dispose();
    this.#chosen = undefined;
  }
}

/**
 * From the times of bench/kernels/transforms.ts. For each unknown, a solve costs in proportion to the sum of the sides.
 * In a solid box that beats both the factor and the iteration. In the plane it is slower than a solve with the factor,
 * and gains only the factorisation. Along a thin grid, the factor costs less than setting the transform up.
 */
function transformsPay(shape: Shape, solves: number): boolean {
  const [size, sides] = [sizeOf(shape), shape.reduce((sum, count) => sum + count, 0)];
  if (size < 20_000 || Math.max(...shape) ** 2 > 16 * size) return false;
  const isSolid = shape.length === 3 && Math.min(...shape) >= 20 && sides <= 2000;
  return isSolid || solves * sides <= 16_000;
}

/** A solver by transforms, if the choice is open, they should be the fastest, and they diagonalise the matrix. */
export function transformSolver(matrix: SparseMatrix, options: SparseOptions = {}): TransformSolver | undefined {
  const { method = "auto", positions, expectedSolves = 1 } = options;
  if (method !== "auto" || !positions || matrix.rows !== matrix.columns) return undefined;
  checkOptions(options, matrix.rows);
  const shape = shapeFrom(positions);
  if (!shape || !transformsPay(shape, expectedSolves)) return undefined;
  checkSparse(matrix);
  const stencil = stencilOf(matrix, shape);
  return stencil && new TransformSolver(matrix, stencil, options);
}
