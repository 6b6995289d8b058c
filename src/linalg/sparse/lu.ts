import type { SparseMatrix } from "../matrix.js";
import { dispose, type Handle, indicesOf, native } from "./kernels.js";
import { type ComplexSparseMatrix, type Pattern, withValues } from "./matrix.js";
import { requireMemory } from "./memory.js";
import type { Factor, SparseOptions } from "./method.js";

/** Below this size either factorisation takes next to no time. */
const FEWEST_FOR_FRONTS = 500;

function requireRoom({ rows }: Pattern, bytes: number, { memoryLimit }: SparseOptions): void {
  const hint = "Use a coarser mesh or a lower degree, or a machine with more memory.";
  requireMemory(`the LU factorisation of ${rows} unknowns`, bytes, memoryLimit, hint);
}

/** UMFPACK's, which pivots wherever it must and refines each solution. */
class PivotingLu implements Factor {
  readonly name = "sparse LU";
  readonly #handle: Handle<"lu">;

  constructor(matrix: SparseMatrix | ComplexSparseMatrix, options: SparseOptions) {
    const complex = matrix.kind === "complex-sparse";
    this.#handle = native((kernels) => kernels.sparseLuCreate(...indicesOf(matrix), matrix.values, complex));
    requireRoom(
      matrix,
      native((kernels) => kernels.sparseLuEstimatedBytes(this.#handle)),
      options,
    );
  }

  factorize(values: Float64Array): boolean {
    return native((kernels) => kernels.sparseLuFactorize(this.#handle, values));
  }

  solve(vectors: Float64Array): void {
    native((kernels) => kernels.sparseLuSolve(this.#handle, vectors));
  }

  dispose(): void {
    dispose(this.#handle);
  }
}

/** Several times faster on a mesh, but it pivots within its fronts only, and breaks down where that is not enough. */
class FrontalLu implements Factor {
  readonly name = "multifrontal LU";
  readonly #handle: Handle<"frontal">;

  constructor(pattern: Pattern, positions: Float64Array, options: SparseOptions) {
    this.#handle = native((kernels) => kernels.frontalLuCreate(...indicesOf(pattern), positions));
    requireRoom(
      pattern,
      native((kernels) => kernels.frontalLuEstimatedBytes(this.#handle)),
      options,
    );
  }

  factorize(values: Float64Array): boolean {
    return native((kernels) => kernels.frontalLuFactorize(this.#handle, values));
  }

  solve(vectors: Float64Array): void {
    native((kernels) => kernels.frontalLuSolve(this.#handle, vectors));
  }

  dispose(): void {
    dispose(this.#handle);
  }
}

/** The fast factorisation for as long as it serves, if an outer iteration corrects its solutions. Else the safe one. */
export class Lu implements Factor {
  readonly #pattern: Pattern;
  readonly #options: SparseOptions;
  #factor: Factor;

  constructor(matrix: SparseMatrix | ComplexSparseMatrix, options: SparseOptions = {}) {
    const { rows, columns, rowStart, columnIndex } = matrix;
    const { isCorrected, positions } = options;
    this.#pattern = { rows, columns, rowStart, columnIndex };
    this.#options = options;
    this.#factor =
      isCorrected && matrix.kind === "sparse" && rows >= FEWEST_FOR_FRONTS && positions && positions.rows > 1
        ? new FrontalLu(matrix, positions.values, options)
        : new PivotingLu(matrix, options);
  }

  get name(): string {
    return this.#factor.name;
  }

  factorize(values: Float64Array): boolean {
    if (this.#factor.factorize(values)) return true;
    if (this.#factor instanceof PivotingLu) return false;
    this.#factor.dispose();
    this.#factor = new PivotingLu(withValues(this.#pattern, values), this.#options);
    return this.#factor.factorize(values);
  }

  solve(vectors: Float64Array): void {
    this.#factor.solve(vectors);
  }

  dispose(): void {
    this.#factor.dispose();
  }
}
