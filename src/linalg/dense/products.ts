import { InputError } from "../../support/errors.js";
import { kernel, type Operation, operationCode, parts } from "./kernels.js";
import { checkAlike, checkDense, type Dense, entrySize, matrixLike } from "./matrix.js";

export interface ProductOptions<Result> {
  /** What is done to the first factor. */
  left?: Operation;
  /** What is done to the second factor. */
  right?: Operation;
  scale?: number;
  /** Receives the result. It must not share memory with a factor. */
  into?: Result;
  /** The multiple of `into` that is added. Default: 0. */
  keep?: number;
}

/** scale · op(a) · op(b) + keep · into. With `columnRange` it works on some of the columns, without a copy. */
export function product<M extends Dense>(a: M, b: M, options: ProductOptions<M> = {}): M {
  checkAlike(a, b);
  const { left = "plain", right = "plain", scale = 1, keep = 0 } = options;
  const into =
    options.into ?? matrixLike(a, left === "plain" ? a.rows : a.columns, right === "plain" ? b.columns : b.rows);
  checkAlike(a, into);
  kernel(
    "multiply",
    a,
    ...parts(a),
    operationCode(left),
    ...parts(b),
    operationCode(right),
    ...parts(into),
    scale,
    keep,
  );
  return into;
}

/** scale · op(matrix) · x + keep · into, for one vector. */
export function vectorProduct(
  matrix: Dense,
  x: Float64Array,
  { into, ...options }: Omit<ProductOptions<Float64Array>, "right"> = {},
): Float64Array {
  checkDense(matrix);
  const asColumn = (values: Float64Array): Dense => matrixLike(matrix, values.length / entrySize(matrix), 1, values);
  return product(matrix, asColumn(x), { ...options, into: into && asColumn(into) }).values;
}

/** Overwrites right-hand sides, which lie one after another, with op(matrix)⁻¹ times them. Reads one triangle. */
export function solveTriangular(
  matrix: Dense,
  triangle: "lower" | "upper",
  vectors: Float64Array,
  operation: Operation = "plain",
): void {
  checkDense(matrix);
  if (triangle !== "lower" && triangle !== "upper") {
    throw new InputError(`the triangle must be "lower" or "upper", not "${triangle}"`);
  }
  kernel("triangularSolve", matrix, ...parts(matrix), triangle === "lower", operationCode(operation), vectors);
}
