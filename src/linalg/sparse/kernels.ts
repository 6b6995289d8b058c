import { addon, callNative } from "../addon.js";
import type { Pattern } from "./matrix.js";

// OpenBLAS reads this as it is loaded. Its idle threads would spin for 2²⁶ cycles on the cores that ours need; 2¹⁸
// still spans the gaps inside a LAPACK routine.
process.env.OPENBLAS_THREAD_TIMEOUT ??= "18";

/** A native object, which only the addon can look into. */
export interface Handle<Kind extends string = string> {
  readonly kind: Kind;
}

export type Ordering = "auto" | "minimum-degree" | "geometric" | "metis";
export type InstructionSet = "portable" | "avx2" | "avx512";

export interface AnalysisSummary {
  readonly ordering: Exclude<Ordering, "auto">;
  readonly factorBytes: number;
  /** Floating-point operations of one factorisation. */
  readonly operations: number;
}

interface Outcome {
  readonly converged: boolean;
  readonly residual: number;
  readonly iterations: number;
  /** In products with the matrix. */
  readonly work: number;
}

type Indices = [rowStart: Int32Array, columnIndex: Int32Array, columns: number];

interface Kernels {
  threadCount(): number;
  setThreadCount(count?: number): void;
  watchStopFlag(flag?: Int32Array<SharedArrayBuffer>): void;
  availableMemory(): number;
  instructionSets(): InstructionSet[];
  disposeHandle(handle: Handle): void;
  sparseMultiply(
    ...given: [...Indices, values: Float64Array, x: Float64Array, y: Float64Array, scale: number, keep: number]
  ): void;
  sparseLuCreate(...given: [...Indices, values: Float64Array, complex: boolean]): Handle<"lu">;
  sparseLuEstimatedBytes(lu: Handle<"lu">): number;
  sparseLuFactorize(lu: Handle<"lu">, values: Float64Array): boolean;
  sparseLuSolve(lu: Handle<"lu">, vectors: Float64Array): void;
  frontalLuCreate(...given: [...Indices, positions: Float64Array]): Handle<"frontal">;
  frontalLuEstimatedBytes(lu: Handle<"frontal">): number;
  frontalLuFactorize(lu: Handle<"frontal">, values: Float64Array): boolean;
  frontalLuSolve(lu: Handle<"frontal">, vectors: Float64Array): void;
  sparseAnalyze(
    ...given: [...Indices, positions: Float64Array, ordering: Ordering, solves: number]
  ): Handle<"analysis">;
  sparseDescribeAnalysis(analysis: Handle<"analysis">): AnalysisSummary;
  sparseCholeskyCreate(analysis: Handle<"analysis">, instructions: InstructionSet): Handle<"cholesky">;
  sparseCholeskyFactorize(cholesky: Handle<"cholesky">, values: Float64Array): boolean;
  sparseCholeskySolve(cholesky: Handle<"cholesky">, vectors: Float64Array): void;
  sparseCholeskyHalfSolve(cholesky: Handle<"cholesky">, vectors: Float64Array): void;
  roughCholeskyFactorize(
    analysis: Handle<"analysis">,
    instructions: InstructionSet,
    values: Float64Array,
  ): Handle<"rough"> | undefined;
  roughCholeskySolve(factor: Handle<"rough">, vectors: Float64Array): void;
  solveShifted(
    analysis: Handle<"analysis">,
    instructionRank: number,
    workers: number,
    solved: Int32Array,
    weights: Float64Array,
    vectors: Float64Array,
    ...matrices: Float64Array[]
  ): void;
  recurrenceCreate(
    cholesky: Handle<"cholesky">,
    loads: Float64Array,
    loadCount: number,
    ...right: Float64Array[]
  ): Handle<"recurrence">;
  gradientsCreate(...given: [...Indices, values: Float64Array]): Handle<"gradients">;
  gradientsSolve(solver: Handle<"gradients">, vector: Float64Array, tolerance: number, mostWork: number): Outcome;
  gradientsCopyValues(solver: Handle<"gradients">, values: Float64Array): void;
  recurrenceStart(recurrence: Handle<"recurrence">, ...states: Float64Array[]): void;
  recurrenceAdvance(
    recurrence: Handle<"recurrence">,
    amplitudes: Float64Array,
    next: Float64Array,
    extraLoad?: Float64Array,
  ): boolean;
}

export function native<Result>(work: (kernels: Kernels) => Result): Result {
  return callNative(() => work(addon<Kernels>()));
}

export function indicesOf({ rowStart, columnIndex, columns }: Pattern): Indices {
  return [rowStart, columnIndex, columns];
}

export function dispose(handle: Handle | undefined): void {
  if (handle) native((kernels) => kernels.disposeHandle(handle));
}
