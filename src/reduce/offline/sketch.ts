import type { DenseMatrix } from "../../linalg/matrix.js";
import { fromTriplets } from "../../linalg/sparse/matrix.js";
import { randomNumbers } from "../../support/random.js";
import { times } from "../orthonormal-set.js";

/** A length is then wrong by about √(1 / (2 · rows)), or 5 %. */
const ROWS = 192;
const SEED = 0x5ce7c4;

/**
 * A fixed linear map to short vectors that keeps lengths on average: each entry goes with a random sign to a random
 * row (Charikar, Chen and Farach-Colton 2002). Vectors that are short already stay as they are.
 */
export function sketchOf(size: number): (vectors: DenseMatrix) => DenseMatrix {
  if (size <= ROWS) return (vectors) => ({ ...vectors, values: vectors.values.slice() });
  const random = randomNumbers(SEED);
  const columns = new Int32Array(size).map((_, i) => i);
  const rows = columns.map(() => ROWS * random());
  const signs = new Float64Array(size).map(() => (random() < 0.5 ? -1 : 1));
  const matrix = fromTriplets(ROWS, size, rows, columns, signs);
  return (vectors) => times(matrix, vectors);
}
