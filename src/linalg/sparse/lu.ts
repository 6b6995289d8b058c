import type { SparseMatrix } from "../matrix.js";
import { dispose, type Handle, indicesOf, native } from "./kernels.js";
import type { ComplexSparseMatrix } from "./matrix.js";
import { requireMemory } from "./memory.js";
import type { Factor, SparseOptions } from "./method.js";

export class Lu implements Factor {
  readonly name = "sparse LU";
  readonly #handle: Handle<"lu">;

  constructor(matrix: SparseMatrix | ComplexSparseMatrix, options: SparseOptions = {}) {
    const complex = matrix.kind === "complex-sparse";
    this.#handle = native((kernels) => kernels.sparseLuCreate(...indicesOf(matrix), matrix.values, complex));
    requireMemory(
      `the LU factorisation of ${matrix.rows} unknowns`,
      native((kernels) => kernels.sparseLuEstimatedBytes(this.#handle)),
      options.memoryLimit,
      "Use a coarser mesh or a lower degree, or a machine with more memory.",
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
