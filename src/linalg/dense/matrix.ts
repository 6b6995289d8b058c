import { InputError } from "../../support/errors.js";
import type { DenseMatrix } from "../matrix.js";

/** Column-major and interleaved: entry (i, j) has its real part at `2 * (i + j * rows)` and its imaginary part next. */
export interface ComplexMatrix {
  readonly kind: "complex";
  readonly rows: number;
  readonly columns: number;
  readonly values: Float64Array;
}

/** A dense matrix, real or complex. */
export type Dense = DenseMatrix | ComplexMatrix;

export function complexMatrix(
  rows: number,
  columns: number,
  values: Float64Array = new Float64Array(2 * rows * columns),
): ComplexMatrix {
  return { kind: "complex", rows, columns, values };
}

/** How many numbers an entry takes. */
export function entrySize(matrix: Dense): 1 | 2 {
  return matrix.kind === "complex" ? 2 : 1;
}

/** A matrix that is real or complex as `model` is, and zero unless `values` are given. */
export function matrixLike<M extends Dense>(
  model: M,
  rows: number,
  columns: number,
  values: Float64Array = new Float64Array(entrySize(model) * rows * columns),
): M {
  return { kind: model.kind, rows, columns, values } as M;
}

export function checkDense(matrix: unknown): asserts matrix is Dense {
  const { kind, rows, columns, values } = (matrix ?? {}) as Dense;
  if (kind !== "dense" && kind !== "complex") {
    throw new InputError(`a dense matrix is needed, but this one's kind is ${kind}`, {
      hint: "Make one with denseMatrix(rows, columns, values) or complexMatrix(rows, columns, values).",
    });
  }
  if (!(Number.isInteger(rows) && Number.isInteger(columns) && rows >= 0 && columns >= 0)) {
    throw new InputError(`a matrix cannot be ${rows} × ${columns}`);
  }
  const length = entrySize(matrix as Dense) * rows * columns;
  if (values?.length !== length) {
    throw new InputError(`a ${rows} × ${columns} ${kind} matrix needs ${length} values, not ${values?.length}`);
  }
}

/** Checks matrices that take part in one operation. */
export function checkAlike(first: Dense, second: Dense): void {
  checkDense(first);
  checkDense(second);
  if (first.kind !== second.kind) {
    throw new InputError("a real and a complex matrix cannot be mixed", { hint: "Convert with toComplex(matrix)." });
  }
}

export function copyMatrix<M extends Dense>(matrix: M): M {
  checkDense(matrix);
  return matrixLike(matrix, matrix.rows, matrix.columns, matrix.values.slice());
}

/** The columns from `start` up to but not including `end`: a view, not a copy. */
export function columnRange<M extends Dense>(matrix: M, start: number, end: number = matrix.columns): M {
  checkDense(matrix);
  if (!(Number.isInteger(start) && Number.isInteger(end) && start >= 0 && start <= end && end <= matrix.columns)) {
    throw new InputError(`a matrix of ${matrix.columns} columns has no columns from ${start} up to ${end}`);
  }
  const length = entrySize(matrix) * matrix.rows;
  return matrixLike(matrix, matrix.rows, end - start, matrix.values.subarray(start * length, end * length));
}

/** The transpose, conjugated if the matrix is complex. */
export function adjoint<M extends Dense>(matrix: M): M {
  checkDense(matrix);
  const { rows, columns, values } = matrix;
  const size = entrySize(matrix);
  const result = matrixLike(matrix, columns, rows);
  for (let j = 0; j < columns; j++) {
    for (let i = 0; i < rows; i++) {
      const from = size * (i + j * rows);
      const to = size * (j + i * columns);
      result.values[to] = values[from];
      if (size === 2) result.values[to + 1] = -values[from + 1];
    }
  }
  return result;
}

export function toComplex(matrix: Dense): ComplexMatrix {
  checkDense(matrix);
  if (matrix.kind === "complex") return matrix;
  const result = complexMatrix(matrix.rows, matrix.columns);
  for (let k = 0; k < matrix.values.length; k++) result.values[2 * k] = matrix.values[k];
  return result;
}
