import type { Algebra } from "../algebra.js";
import { algebraFrom } from "./algebra-from.js";
import { denseSolver } from "./factorizations.js";
import { kernel, operationCode } from "./kernels.js";

const plain = operationCode("plain");

/** Dense matrices on BLAS and LAPACK. */
export const denseAlgebra: Algebra = algebraFrom({
  multiply(matrix, x, y, count, scale, keep): void {
    const { values, rows, columns } = matrix;
    kernel("multiply", matrix, values, rows, columns, plain, x, columns, count, plain, y, rows, count, scale, keep);
  },
  factorize: denseSolver,
});
