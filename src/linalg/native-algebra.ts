import type {
  Algebra,
  Combination,
  ComplexSolver,
  Recurrence,
  RecurrenceSystem,
  RoughSolver,
  Solver,
} from "./algebra.js";
import { factorizeComplexCombination } from "./complex-combination.js";
import { denseAlgebra } from "./dense/algebra.js";
import type { DenseMatrix, ExplicitMatrix, Matrix } from "./matrix.js";
import { Cholesky } from "./sparse/cholesky.js";
import { combineSparse, type SparseCombination } from "./sparse/combine.js";
import { indicesOf, native } from "./sparse/kernels.js";
import { checkSparse, toDense } from "./sparse/matrix.js";
import { requireMemory } from "./sparse/memory.js";
import type { SparseOptions } from "./sparse/method.js";
import { mayBeLargeSolid, roughCholesky, roughFactorPays } from "./sparse/rough-cholesky.js";
import { SparseSolver } from "./sparse/solver.js";
import { stepwiseRecurrence } from "./stepwise-recurrence.js";
import { MOST_FACTORIZED, writtenOut } from "./tensor/expand.js";
import { inOneFrame } from "./tensor/from-sparse.js";
import { areKronecker, combineKronecker, kroneckerBlocks, multiplyKronecker, realForm } from "./tensor/kronecker.js";
import { KroneckerSolver } from "./tensor/kronecker-solver.js";
import { transformSolver } from "./tensor/transform-solver.js";

const TYPICAL_STEPS = 100;

function allSparse(parts: Combination): parts is SparseCombination {
  return parts.every(({ matrix }) => matrix?.kind === "sparse");
}

function combineExplicitly(given: Combination): ExplicitMatrix {
  const parts = given.map(({ weight, matrix }) => ({ weight, matrix: writtenOut(matrix) }));
  if (allSparse(parts)) return combineSparse(parts);
  return denseAlgebra.combine(
    parts.map(({ weight, matrix }) => ({ weight, matrix: matrix?.kind === "sparse" ? toDense(matrix) : matrix })),
  ) as DenseMatrix;
}

function combine(given: Combination): Matrix {
  const parts = inOneFrame(given);
  return areKronecker(parts) ? combineKronecker(parts) : combineExplicitly(parts);
}

function multiply(matrix: Matrix, x: Float64Array, y: Float64Array, scale = 1, keep = 0): void {
  if (matrix?.kind === "sparse") {
    checkSparse(matrix);
    native((kernels) => kernels.sparseMultiply(...indicesOf(matrix), matrix.values, x, y, scale, keep));
  } else if (matrix?.kind === "kronecker") {
    multiplyKronecker(matrix, x, y, scale, keep);
  } else {
    denseAlgebra.multiply(matrix, x, y, scale, keep);
  }
}

function factorize(matrix: Matrix, options?: SparseOptions): Solver {
  if (matrix?.kind === "kronecker") return new KroneckerSolver(matrix, options);
  if (matrix?.kind !== "sparse") return denseAlgebra.factorize(matrix, options);
  return transformSolver(matrix, options) ?? new SparseSolver(matrix, options);
}

function factorizeRoughly(parts: Combination, options: SparseOptions): RoughSolver | undefined {
  if (!allSparse(parts) || !mayBeLargeSolid(parts[0].matrix, options)) return undefined;
  const matrix = combineSparse(parts);
  if (!roughFactorPays(matrix, options)) return undefined;
  const faster = transformSolver(matrix, options);
  faster?.dispose();
  // Its solves read half as much, so a better ordering saves half as much.
  return faster ? undefined : roughCholesky(matrix, { ...options, expectedSolves: (options.expectedSolves ?? 1) / 2 });
}

function factorizeComplex(first: Combination, second: Combination, options?: SparseOptions): ComplexSolver {
  const parts = inOneFrame([...first, ...second]);
  if (areKronecker(parts))
    return new KroneckerSolver(realForm(parts.slice(0, first.length), parts.slice(first.length)), options);
  return factorizeComplexCombination(combineExplicitly, first, second, options);
}

function recurrence(system: RecurrenceSystem, options?: SparseOptions): Recurrence {
  const { loads } = system;
  if (!allSparse(system.left) || !system.right.every(allSparse) || system.right.length === 0) {
    return stepwiseRecurrence({ combine, multiply, factorize }, system, options);
  }
  const left = combineSparse(system.left);
  const right = system.right.map((parts) => combineSparse(parts, left));
  const solver = factorize(left, { ...options, expectedSolves: options?.expectedSolves ?? TYPICAL_STEPS });
  const chosen = solver instanceof SparseSolver ? solver.chosen : undefined;
  if (
    chosen instanceof Cholesky &&
    loads.rows === left.rows &&
    right.every(({ columnIndex }) => columnIndex === left.columnIndex)
  ) {
    try {
      return chosen.recurrence(
        right.map(({ values }) => values),
        loads,
      );
    } finally {
      solver.dispose();
    }
  }
  // The sums and the solver exist by now, and are too large to make twice.
  const alone = (matrix: Matrix): Combination => [{ weight: 1, matrix }];
  return stepwiseRecurrence(
    { combine: ([{ matrix }]) => matrix, multiply, factorize: () => solver },
    { left: alone(left), right: right.map(alone), loads },
  );
}

/** Sparse, dense and Kronecker matrices on the native core. */
export const nativeAlgebra = {
  combine,
  multiply,
  factorize,
  factorizeRoughly,
  factorizeComplex,
  recurrence,
  writtenOut: (matrix) => writtenOut(matrix, MOST_FACTORIZED),
  kroneckerBlocks,
  requireMemory,
} satisfies Algebra;
