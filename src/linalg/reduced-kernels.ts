import { addon, callNative } from "./addon.js";
import { denseAlgebra } from "./dense/algebra.js";
import { type DenseMatrix, denseMatrix } from "./matrix.js";
import type { ReducedKernels, StepOperator, Stretch } from "./portable-reduced-kernels.js";

interface Run {
  readonly stretches: readonly Stretch[];
  readonly levels: Float64Array;
}

interface MeasuredRun extends Run {
  readonly norms: Float64Array;
}

interface Exports {
  reduced: {
    march(operator: StepOperator, runs: readonly Run[]): boolean[];
    residualNorms(operator: StepOperator, runs: readonly MeasuredRun[], noise: Float64Array, depths: Int32Array): void;
    preferHugePages(values: Float64Array): void;
    tallTriangle(values: Float64Array, rows: number, columns: number, triangle: Float64Array): void;
  };
}

const knownDepths = new WeakMap<StepOperator, Int32Array>();

/** For each column of the values, the rates and the loads, the number of rows beneath which it is zero. */
function depthsOf(operator: StepOperator): Int32Array {
  const known = knownDepths.get(operator);
  if (known) return known;
  const { width, orders, terms, loads } = operator;
  const depths = new Int32Array(2 * width + loads.columns);
  for (const [q, { rows, columns, values }] of [...terms, loads].entries()) {
    for (let j = 0, at = (orders[q] ?? 2) * width; j < columns; j++, at++) {
      let depth = rows;
      while (depth > depths[at] && values[depth - 1 + j * rows] === 0) depth--;
      depths[at] = Math.max(depths[at], depth);
    }
  }
  knownDepths.set(operator, depths);
  return depths;
}

/** `march` through whole runs, which share the threads. */
export function marchRuns(operator: StepOperator, runs: readonly Run[]): boolean[] {
  return callNative(() => addon<Exports>().reduced.march(operator, runs));
}

/** `residualNorms` of whole runs, which share the threads. The operator must not change after its first use. */
export function residualNormsOfRuns(operator: StepOperator, runs: readonly MeasuredRun[], noise: Float64Array): void {
  callNative(() => addon<Exports>().reduced.residualNorms(operator, runs, noise, depthsOf(operator)));
}

/** The inner loops of a query, on the native core. */
export const nativeKernels: ReducedKernels = {
  algebra: denseAlgebra,
  march: (operator, stretch, levels) => marchRuns(operator, [{ stretches: [stretch], levels }])[0],
  residualNorms: (operator, stretch, levels, noise, norms) =>
    residualNormsOfRuns(operator, [{ stretches: [stretch], levels, norms }], noise),
};

/**
 * The square triangular factor of a QR factorisation, on all threads and without a copy of the matrix. The squares of
 * the entries must not overflow, and entries below 1e-140 may count as zero.
 */
export function tallTriangle({ rows, columns, values }: DenseMatrix): DenseMatrix {
  const triangle = denseMatrix(columns, columns);
  callNative(() => addon<Exports>().reduced.tallTriangle(values, rows, columns, triangle.values));
  return triangle;
}

/** Zeros for long vectors. They lie on huge pages where the system has them, which are faster to touch and to read. */
export function longArray(length: number): Float64Array {
  const values = new Float64Array(length);
  callNative(() => addon<Exports>().reduced.preferHugePages(values));
  return values;
}
