import type { Combination } from "../algebra.js";
import type { Matrix, SparseMatrix } from "../matrix.js";
import { nativeAlgebra } from "../native-algebra.js";
import { analyze, chooseInstructions, instructionSets } from "./cholesky.js";
import { combineSparse } from "./combine.js";
import { native } from "./kernels.js";
import { type ComplexSparseMatrix, isSymmetric } from "./matrix.js";
import { requireMemory } from "./memory.js";
import type { SparseOptions } from "./method.js";
import { SparseSolver } from "./solver.js";

/** A complex factor against the real one: twice the numbers, and whole strips on the diagonal. */
const COMPLEX_FACTOR_SIZE = 2.6;
/** Below this size, asking the system for its free memory costs more than it can save. */
const SMALL_FACTOR_BYTES = 4e6;

/** Solves Σ weight × matrix for many sets of complex weights. Sparse matrices share one analysis. */
export class ShiftedSolver {
  /** The method of the last solves, in words. */
  method = "";
  private readonly size: number;
  /** The matrices on one pattern, if all are sparse. */
  private readonly aligned?: readonly SparseMatrix[];
  private readonly isSymmetric: boolean;

  constructor(
    private readonly matrices: readonly Matrix[],
    private readonly options: SparseOptions = {},
  ) {
    this.size = matrices[0].rows;
    if (matrices.every((matrix) => matrix.kind === "sparse")) {
      const isShared = matrices.every(({ columnIndex }) => columnIndex === matrices[0].columnIndex);
      const pattern = isShared ? undefined : combineSparse(matrices.map((matrix) => ({ weight: 0, matrix })));
      this.aligned = matrices.map((matrix) => (pattern ? combineSparse([{ weight: 1, matrix }], pattern) : matrix));
    }
    this.isSymmetric = this.aligned?.every((matrix) => isSymmetric(matrix)) ?? false;
  }

  /**
   * Overwrites complex right-hand sides, one for each system, with the solutions. `weights` has for each system a
   * complex number for each matrix.
   */
  solve(weights: Float64Array, vectors: Float64Array): void {
    const width = 2 * this.matrices.length;
    const solved = new Int32Array(weights.length / width);
    if (this.size === 0) return;
    if (this.aligned && this.isSymmetric) this.solveSymmetric(this.aligned, weights, vectors, solved);
    let pivoting: SparseSolver | undefined;
    try {
      for (const [k, isSolved] of solved.entries()) {
        if (isSolved) continue;
        const own = weights.subarray(k * width, (k + 1) * width);
        const vector = vectors.subarray(2 * k * this.size, 2 * (k + 1) * this.size);
        if (!this.aligned) {
          this.solveAlone(own, vector);
          continue;
        }
        const matrix = complexSum(this.aligned, own);
        pivoting?.refactorize(matrix);
        pivoting ??= new SparseSolver(matrix, { ...this.options, method: "direct" });
        pivoting.solve(vector);
        this.method = pivoting.method;
      }
    } finally {
      pivoting?.dispose();
    }
  }

  private solveSymmetric(
    matrices: readonly SparseMatrix[],
    weights: Float64Array,
    vectors: Float64Array,
    solved: Int32Array,
  ): void {
    const { instructions, memoryLimit } = this.options;
    const { handle, factorBytes } = analyze(matrices[0], this.options);
    const bytes = COMPLEX_FACTOR_SIZE * factorBytes;
    const hint = "Use a scheme with steps, a coarser mesh, or a machine with more memory.";
    requireMemory(`the complex factor of ${this.size} unknowns`, bytes, memoryLimit, hint);
    const rank = instructionSets().indexOf(chooseInstructions(instructions));
    native((kernels) => {
      const room =
        bytes < SMALL_FACTOR_BYTES ? Infinity : Math.min(kernels.availableMemory() / 2, memoryLimit ?? Infinity);
      const workers = Math.min(kernels.threadCount(), Math.floor(room / bytes));
      kernels.solveShifted(handle, rank, workers, solved, weights, vectors, ...matrices.map(({ values }) => values));
    });
    this.method = "complex symmetric Cholesky";
  }

  private solveAlone(weights: Float64Array, vector: Float64Array): void {
    const part = (offset: number): Combination =>
      this.matrices.map((matrix, j) => ({ weight: weights[2 * j + offset], matrix }));
    const solver = nativeAlgebra.factorizeComplex(part(0), part(1), { ...this.options, expectedSolves: 1 });
    try {
      solver.solve(vector);
      this.method = solver.method;
    } finally {
      solver.dispose();
    }
  }
}

function complexSum(matrices: readonly SparseMatrix[], weights: Float64Array): ComplexSparseMatrix {
  const values = new Float64Array(2 * matrices[0].values.length);
  for (const [j, { values: entries }] of matrices.entries()) {
    for (let k = 0; k < entries.length; k++) {
      values[2 * k] += weights[2 * j] * entries[k];
      values[2 * k + 1] += weights[2 * j + 1] * entries[k];
    }
  }
  return { ...matrices[0], kind: "complex-sparse", values };
}
