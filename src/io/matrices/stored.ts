import { denseMatrix, type SparseMatrix } from "../../linalg/matrix.js";
import { toSparse } from "../../linalg/sparse/build.js";
import { fromTriplets } from "../../linalg/sparse/matrix.js";
import { InputError } from "../../support/errors.js";

/** A matrix as a file holds it. A vector has one column. */
export interface StoredMatrix {
  readonly real: SparseMatrix;
  /** Present if the file's numbers are complex. */
  readonly imaginary?: SparseMatrix;
}

/** The real parts of some numbers, and their imaginary parts if they have any. */
export type Parts = readonly [Float64Array] | readonly [Float64Array, Float64Array];

/** How to read each matrix of a file, by its name. A lone matrix without one goes by "". */
export type Catalogue = ReadonlyMap<string, () => StoredMatrix>;

export function mapParts([real, imaginary]: Parts, change: (values: Float64Array) => Float64Array): Parts {
  return imaginary ? [change(real), change(imaginary)] : [change(real)];
}

const MOST_ROWS = 50_000_000;
/** The most that one array of an archive may unpack to. */
export const MOST_UNPACKED_BYTES = 2 ** 31;

export function checkSize(rows: number, columns: number): void {
  if ([rows, columns].every((count) => Number.isInteger(count) && count >= 1 && count <= MOST_ROWS)) return;
  throw new InputError(`a matrix has from 1 to ${MOST_ROWS} rows and columns, but this one is ${rows} × ${columns}`);
}

function fromParts([real, imaginary]: Parts, build: (values: Float64Array) => SparseMatrix): StoredMatrix {
  return { real: build(real), ...(imaginary && { imaginary: build(imaginary) }) };
}

/** Indices count from 0. */
export function fromCoordinates(
  rows: number,
  columns: number,
  rowOf: ArrayLike<number>,
  columnOf: ArrayLike<number>,
  parts: Parts,
): StoredMatrix {
  checkSize(rows, columns);
  return fromParts(parts, (values) => fromTriplets(rows, columns, rowOf, columnOf, values));
}

export function fromColumnMajor(rows: number, columns: number, parts: Parts): StoredMatrix {
  checkSize(rows, columns);
  if (parts.some(({ length }) => length !== rows * columns))
    throw new InputError(`a ${rows} × ${columns} matrix does not have ${parts[0].length} entries`);
  return fromParts(parts, (values) => toSparse(denseMatrix(rows, columns, values)));
}

/** The row (or column) of each entry, from where each of the `lines` rows starts. */
export function expandStarts(starts: Float64Array, lines: number, available: number): Int32Array {
  const ascend = starts.every((start, i) => Number.isInteger(start) && start >= (starts[i - 1] ?? 0));
  if (starts.length !== lines + 1 || starts[0] !== 0 || !ascend || starts[lines] > available)
    throw new InputError("the index of the sparse matrix is damaged");
  const lineOf = new Int32Array(starts[lines]);
  for (let line = 0; line < lines; line++) lineOf.fill(line, starts[line], starts[line + 1]);
  return lineOf;
}
