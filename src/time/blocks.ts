import { type Algebra, explicit } from "../linalg/algebra.js";
import { denseMatrix, type KroneckerMatrix, type Matrix } from "../linalg/matrix.js";
import { fromTriplets, toDense } from "../linalg/sparse/matrix.js";
import { InputError } from "../support/errors.js";

const MOST_ENTRIES = 2 ** 27;
/** Dense blocks give a dense matrix unless there are so many that most of it is zero. */
const MOST_DENSE_BLOCK_ROWS = 6;

export interface Block {
  readonly row: number;
  readonly column: number;
  readonly matrix: Matrix;
  readonly weight?: number;
  readonly isTransposed?: boolean;
}

export function identityLike({ kind, rows }: Matrix): Matrix {
  const indices = Int32Array.from({ length: rows }, (_, i) => i);
  const identity = fromTriplets(rows, rows, indices, indices, new Float64Array(rows).fill(1));
  return kind === "dense" ? denseMatrix(rows, rows, toDense(identity).values) : identity;
}

const isPlainKronecker = (block: Block): block is Block & { matrix: KroneckerMatrix } =>
  block.matrix.kind === "kronecker" && !block.isTransposed;

/** A matrix of `count` × `count` square blocks of one size. Blocks at one place are added. */
export function blockMatrix(algebra: Algebra, count: number, given: readonly Block[]): Matrix {
  if (algebra.kroneckerBlocks && given.every(isPlainKronecker)) return algebra.kroneckerBlocks(count, given);
  const blocks = given.map((block) => ({ ...block, matrix: explicit(algebra, block.matrix) }));
  const size = blocks[0].matrix.rows;
  const total = blocks.reduce((sum, { matrix }) => sum + matrix.values.length, 0);
  if (total > MOST_ENTRIES) {
    throw new InputError(`this scheme would need a matrix of ${total} entries`, {
      hint: "Take the default scheme, whose matrix has the size of the model's.",
    });
  }
  const [rowOf, columnOf, entries] = [new Int32Array(total), new Int32Array(total), new Float64Array(total)];
  let filled = 0;
  for (const { row, column, matrix, weight = 1, isTransposed } of blocks) {
    const put = (i: number, j: number, value: number): void => {
      rowOf[filled] = row * size + (isTransposed ? j : i);
      columnOf[filled] = column * size + (isTransposed ? i : j);
      entries[filled++] = weight * value;
    };
    for (let i = 0; i < size; i++) {
      if (matrix.kind === "dense") for (let j = 0; j < size; j++) put(i, j, matrix.values[i + j * size]);
      else
        for (let k = matrix.rowStart[i]; k < matrix.rowStart[i + 1]; k++)
          put(i, matrix.columnIndex[k], matrix.values[k]);
    }
  }
  const whole = fromTriplets(count * size, count * size, rowOf, columnOf, entries);
  return (count <= MOST_DENSE_BLOCK_ROWS || !algebra.writtenOut) &&
    blocks.every(({ matrix }) => matrix.kind === "dense")
    ? toDense(whole)
    : whole;
}
