import { addon, callNative } from "./addon.js";
import { denseAlgebra } from "./dense/algebra.js";
import { type DenseMatrix, denseMatrix } from "./matrix.js";
import type { ReducedKernels } from "./portable-reduced-kernels.js";

interface Exports {
  reduced: Omit<ReducedKernels, "algebra"> & {
    tallTriangle(values: Float64Array, rows: number, columns: number, triangle: Float64Array): void;
  };
}

/** The inner loops of a query, on the native core. */
export const nativeKernels: ReducedKernels = {
  algebra: denseAlgebra,
  march: (...args) => callNative(() => addon<Exports>().reduced.march(...args)),
  residualNorms: (...args) => callNative(() => addon<Exports>().reduced.residualNorms(...args)),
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
