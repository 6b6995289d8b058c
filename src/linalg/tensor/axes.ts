import { InputError } from "../../support/errors.js";
import type { Operation } from "../dense/kernels.js";
import { product } from "../dense/products.js";
import { type DenseMatrix, denseMatrix } from "../matrix.js";

/** The number of nodes along each axis of a grid, whose arrays run with the first axis fastest. */
export type Shape = readonly number[];

export const shapeOf = (lines: readonly ArrayLike<number>[]): number[] => lines.map(({ length }) => length);

export const sizeOf = (shape: Shape): number => shape.reduce((size, count) => size * count, 1);

/** How far apart in an array neighbours along an axis are. */
export const strideOf = (shape: Shape, axis: number): number => sizeOf(shape.slice(0, axis));

/** Views of right-hand sides that lie one after another. */
export function eachVector(vectors: Float64Array, size: number): Float64Array[] {
  const count = vectors.length && vectors.length / size;
  if (!Number.isInteger(count))
    throw new InputError(`${vectors.length} numbers are no right-hand sides for ${size} unknowns`);
  return Array.from({ length: count }, (_, k) => vectors.subarray(k * size, (k + 1) * size));
}

/** The array whose entry at (i, j, k) joins first[i], second[j] and third[k]. */
function outer(lines: readonly ArrayLike<number>[], join: "sum" | "product"): Float64Array {
  let result = Float64Array.of(join === "sum" ? 0 : 1);
  for (const line of lines) {
    const wider = new Float64Array(result.length * line.length);
    for (let j = 0, k = 0; j < line.length; j++) {
      for (let i = 0; i < result.length; i++) wider[k++] = join === "sum" ? result[i] + line[j] : result[i] * line[j];
    }
    result = wider;
  }
  return result;
}

export const outerSum = (lines: readonly ArrayLike<number>[]): Float64Array => outer(lines, "sum");
export const outerProduct = (lines: readonly ArrayLike<number>[]): Float64Array => outer(lines, "product");

export interface AxisOptions {
  readonly operation?: Exclude<Operation, "adjoint">;
  /** Receives the result. It must not share memory with the array. */
  readonly into?: Float64Array;
  /** The multiple of `into` that is added. Default: 0. */
  readonly keep?: number;
}

/** Multiplies by a matrix every line of an array whose entries lie `stride` apart. */
export function alongAxis(
  matrix: DenseMatrix,
  stride: number,
  x: Float64Array,
  { operation = "plain", into, keep }: AxisOptions = {},
): Float64Array {
  const isPlain = operation === "plain";
  const [from, to] = isPlain ? [matrix.columns, matrix.rows] : [matrix.rows, matrix.columns];
  const slabs = x.length / (stride * from);
  const y = into ?? new Float64Array(stride * to * slabs);
  if (stride === 1) {
    product(matrix, denseMatrix(from, slabs, x), { left: operation, into: denseMatrix(to, slabs, y), keep });
    return y;
  }
  const slab = (array: Float64Array, count: number, k: number): DenseMatrix =>
    denseMatrix(stride, count, array.subarray(k * stride * count, (k + 1) * stride * count));
  for (let k = 0; k < slabs; k++) {
    product(slab(x, from, k), matrix, { right: isPlain ? "transpose" : "plain", into: slab(y, to, k), keep });
  }
  return y;
}

/** Multiplies an array by a square matrix along each axis, in place. `spare` is as long, and is overwritten. */
export function alongAxes(
  matrices: readonly DenseMatrix[],
  x: Float64Array,
  spare: Float64Array,
  operation?: AxisOptions["operation"],
): void {
  let [from, into, stride] = [x, spare, 1];
  for (const matrix of matrices) {
    alongAxis(matrix, stride, from, { operation, into });
    [from, into, stride] = [into, from, stride * matrix.rows];
  }
  if (from !== x) x.set(from);
}
