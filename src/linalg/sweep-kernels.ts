import { addon, callNative } from "./addon.js";
import type { SparseMatrix } from "./matrix.js";
import { dispose, type Handle, indicesOf } from "./sparse/kernels.js";

/** A step of central differences, as native/explicit/sweep.h describes it. */
export interface SweepCode {
  readonly size: number;
  readonly prescribedCount: number;
  readonly scalarCount: number;
  readonly lagCount: number;
  /** Four numbers for each instruction: its place in `sweepOperations`, and three arguments. */
  readonly code: Int32Array;
  readonly arrays: Float64Array;
  readonly prescribedShapes: Float64Array;
  readonly stencils: readonly ScaledRows[];
}

/** Rows over the free and the prescribed unknowns, each to be multiplied by its scale. */
export interface ScaledRows {
  readonly matrix: SparseMatrix;
  readonly coupling: SparseMatrix;
  readonly scales: Float64Array;
}

/** `table` has `count` gains, then as many values of each scalar and of each prescribed amplitude. */
export type SweepSteps = [
  sweep: Handle<"sweep">,
  ring: Float64Array,
  newestSlot: number,
  increment: Float64Array,
  load: Float64Array,
  count: number,
  table: Float64Array,
  lags: Int32Array,
];

interface Kernels {
  operations(): string[];
  stencils(...rows: (Int32Array | Float64Array | number)[]): Handle<"stencils">;
  sweep(...parts: (Int32Array | Float64Array | number | Handle<"stencils">)[]): Handle<"sweep">;
  march(...steps: SweepSteps[number][]): number[];
}

function native<Result>(work: (kernels: Kernels) => Result): Result {
  return callNative(() => work(addon<{ explicit: Kernels }>().explicit));
}

export const sweepOperations = (): string[] => native((kernels) => kernels.operations());

export function createSweep(sweep: SweepCode): Handle<"sweep"> {
  const { size, prescribedCount, scalarCount, lagCount, code, arrays, prescribedShapes } = sweep;
  return native((kernels) => {
    const stencils = sweep.stencils.map(({ matrix, coupling, scales }) =>
      kernels.stencils(...indicesOf(matrix), matrix.values, ...indicesOf(coupling), coupling.values, scales),
    );
    try {
      return kernels.sweep(size, prescribedCount, scalarCount, lagCount, code, arrays, prescribedShapes, ...stencils);
    } finally {
      for (const handle of stencils) dispose(handle);
    }
  });
}

/** Marches side by side on the cores, and tells for each how many of its steps gave a finite state. */
export function marchSweeps(marches: readonly SweepSteps[]): number[] {
  return native((kernels) => kernels.march(...marches.flat()));
}
