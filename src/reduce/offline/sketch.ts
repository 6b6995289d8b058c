import { type DenseMatrix, denseMatrix } from "../../linalg/matrix.js";
import { randomNumbers } from "../sampling.js";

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
  const places = new Uint16Array(size).map(() => 2 * ROWS * random());
  const sums = new Float64Array(2 * ROWS);
  return ({ columns, values }) => {
    const sketch = denseMatrix(ROWS, columns);
    for (let j = 0; j < columns; j++) {
      sums.fill(0);
      for (let i = 0, k = j * size; i < size; i++, k++) sums[places[i]] += values[k];
      for (let i = 0; i < ROWS; i++) sketch.values[i + j * ROWS] = sums[i] - sums[ROWS + i];
    }
    return sketch;
  };
}
