import fc from "fast-check";
import { type DenseMatrix, denseMatrix, type SparseMatrix } from "../../../src/linalg/matrix.js";
import { nativeAlgebra } from "../../../src/linalg/native-algebra.js";
import { fromTriplets, withValues } from "../../../src/linalg/sparse/matrix.js";

export const seeds = fc.integer({ min: 1, max: 2 ** 30 });

/** Numbers in (−1, 1). */
export function randomNumbers(seed: number): () => number {
  let state = seed;
  return () => {
    state = (state * 48271) % 2147483647;
    return (2 * state) / 2147483647 - 1;
  };
}

export function randomVector(length: number, seed: number): Float64Array {
  return Float64Array.from({ length }, randomNumbers(seed));
}

export function randomSparse(rows: number, columns: number, entries: number, seed: number): SparseMatrix {
  const random = randomNumbers(seed);
  const count = rows * columns === 0 ? 0 : entries;
  const indices = (limit: number): number[] =>
    Array.from({ length: count }, () => Math.floor(Math.abs(random()) * limit));
  return fromTriplets(rows, columns, indices(rows), indices(columns), Array.from({ length: count }, random));
}

/** Adds to the diagonal what makes each row dominant. */
export function dominant(matrix: SparseMatrix): SparseMatrix {
  const all = Array.from({ length: matrix.rows }, (_, row) => row);
  const sums = all.map((row) =>
    matrix.values
      .subarray(matrix.rowStart[row], matrix.rowStart[row + 1])
      .reduce((sum, value) => sum + Math.abs(value), 1),
  );
  return sum([1, matrix], [1, fromTriplets(matrix.rows, matrix.rows, all, all, sums)]);
}

export function sum(...parts: [number, SparseMatrix][]): SparseMatrix {
  return nativeAlgebra.combine(parts.map(([weight, matrix]) => ({ weight, matrix }))) as SparseMatrix;
}

export interface Grid {
  /** A weighted graph Laplacian: singular, like that of a body insulated all round. */
  stiffness: SparseMatrix;
  mass: SparseMatrix;
  positions: DenseMatrix;
}

/** A grid on the unit square or cube whose points are joined as in a mesh of simplices, or of boxes. */
export function grid(
  side: number,
  dimension: 2 | 3,
  cells: "simplices" | "boxes" = "simplices",
  conductivity: (x: number, y: number) => number = () => 1,
): Grid {
  const size = side ** dimension;
  const digits = (index: number, base: number): number[] =>
    Array.from({ length: dimension }, (_, axis) => Math.floor(index / base ** axis) % base);
  const steps = Array.from({ length: 3 ** dimension }, (_, index) => digits(index, 3).map((digit) => digit - 1)).filter(
    (step) => cells === "boxes" || !(step.includes(1) && step.includes(-1)),
  );
  const positions = denseMatrix(dimension, size);
  const rowStart = new Int32Array(size + 1);
  const indices = new Int32Array(size * steps.length);
  const values = new Float64Array(indices.length);
  const masses = new Float64Array(indices.length);
  let count = 0;
  for (let row = 0; row < size; row++) {
    const point = digits(row, side);
    positions.values.set(
      point.map((digit) => digit / (side - 1)),
      row * dimension,
    );
    let [own, total] = [0, 0];
    for (const step of steps) {
      if (step.some((move, axis) => point[axis] + move < 0 || point[axis] + move >= side)) continue;
      indices[count] = step.reduce((column, move, axis) => column + move * side ** axis, row);
      if (indices[count] === row) own = count;
      else values[count] = -conductivity((point[0] + step[0] / 2) / (side - 1), (point[1] + step[1] / 2) / (side - 1));
      masses[count] = indices[count] === row ? 0.5 : 0.5 / steps.length;
      total -= values[count++];
    }
    values[own] = total;
    rowStart[row + 1] = count;
  }
  const pattern = { rows: size, columns: size, rowStart, columnIndex: indices.subarray(0, count) };
  return {
    stiffness: withValues(pattern, values.subarray(0, count)),
    mass: withValues(pattern, masses.subarray(0, count)),
    positions,
  };
}

/** The largest difference, relative to the largest expected entry. NaN if either holds one. */
export function distance(actual: Float64Array, expected: Float64Array): number {
  if (actual.length !== expected.length) return Infinity;
  const largest = (values: Float64Array): number => values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  return largest(actual.map((value, k) => value - expected[k])) / (largest(expected) || 1);
}

export function times(matrix: SparseMatrix, x: Float64Array): Float64Array {
  const y = new Float64Array(x.length);
  nativeAlgebra.multiply(matrix, x, y);
  return y;
}

export function solved(solver: { solve(vectors: Float64Array): void }, vectors: Float64Array): Float64Array {
  const solution = vectors.slice();
  solver.solve(solution);
  return solution;
}
