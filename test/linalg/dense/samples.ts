import fc from "fast-check";
import {
  adjoint,
  complexMatrix,
  type Dense,
  entrySize,
  matrixLike,
  toComplex,
} from "../../../src/linalg/dense/matrix.js";
import { denseMatrix } from "../../../src/linalg/matrix.js";

/** Makes matrices of one kind, with entries spread over (−1, 1). */
export type Source = (rows: number, columns: number) => Dense;

export function source(kind: Dense["kind"], seed: number): Source {
  let state = seed;
  return (rows, columns) => {
    const matrix = kind === "complex" ? complexMatrix(rows, columns) : denseMatrix(rows, columns);
    for (let k = 0; k < matrix.values.length; k++) {
      state = (state * 48271) % 2147483647;
      matrix.values[k] = (2 * state) / 2147483647 - 1;
    }
    return matrix;
  };
}

export const seeds = fc.noBias(fc.integer({ min: 1, max: 2147483646 }));
export const sizes = fc.integer({ min: 0, max: 12 });

/** Checks a property of real and of complex matrices, with three sizes to make them from. */
export function forMatrices(property: (random: Source, m: number, n: number, k: number) => void): void {
  const kinds = fc.constantFrom<Dense["kind"]>("dense", "complex");
  fc.assert(
    fc.property(kinds, seeds, sizes, sizes, sizes, (kind, seed, m, n, k) => property(source(kind, seed), m, n, k)),
  );
}

/** The product by its definition. */
export function times(left: Dense, right: Dense): Dense {
  const [a, b] = [toComplex(left).values, toComplex(right).values];
  const result = matrixLike(left.kind === "complex" ? left : right, left.rows, right.columns);
  const size = entrySize(result);
  for (let j = 0; j < right.columns; j++) {
    for (let k = 0; k < left.columns; k++) {
      for (let i = 0; i < left.rows; i++) {
        const [p, q, at] = [2 * (i + k * left.rows), 2 * (k + j * right.rows), size * (i + j * left.rows)];
        result.values[at] += a[p] * b[q] - a[p + 1] * b[q + 1];
        if (size === 2) result.values[at + 1] += a[p] * b[q + 1] + a[p + 1] * b[q];
      }
    }
  }
  return result;
}

export function sum<M extends Dense>(a: M, b: M, weight = 1): M {
  return { ...a, values: a.values.map((value, k) => value + weight * b.values[k]) };
}

export function transpose(matrix: Dense): Dense {
  const result = adjoint(matrix);
  return { ...result, values: result.values.map((value, k) => (matrix.kind === "complex" && k % 2 ? -value : value)) };
}

/** Keeps the entries (i, j) that pass the test. */
export function masked(matrix: Dense, keep: (i: number, j: number) => boolean): Dense {
  const values = matrix.values.map((value, k) => {
    const entry = Math.floor(k / entrySize(matrix));
    return keep(entry % matrix.rows, Math.floor(entry / matrix.rows)) ? value : 0;
  });
  return { ...matrix, values };
}

export function diagonal(model: Dense, entries: ArrayLike<number>): Dense {
  const result = matrixLike(model, entries.length, entries.length);
  for (let i = 0; i < entries.length; i++) result.values[entrySize(model) * i * (entries.length + 1)] = entries[i];
  return result;
}

export function identity(model: Dense, size: number): Dense {
  return diagonal(model, new Array(size).fill(1));
}

export function positiveDefinite(random: Source, size: number): Dense {
  const root = random(size, size);
  return sum(times(root, adjoint(root)), identity(root, size));
}

export function largest(values: Float64Array): number {
  return values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
}

/** The largest difference of entries; infinite for different shapes, and NaN if an entry is. */
export function distance(a: Dense, b: Dense): number {
  if (a.rows !== b.rows || a.columns !== b.columns) return Number.POSITIVE_INFINITY;
  return largest(sum(toComplex(a), toComplex(b), -1).values);
}

/** The residual of a solve relative to the solution, which is small whatever the condition of the matrix. */
export function backwardError(matrix: Dense, sides: Dense, solve: (vectors: Float64Array) => void): number {
  const solution = { ...sides, values: sides.values.slice() };
  solve(solution.values);
  return distance(times(matrix, solution), sides) / (1 + largest(matrix.values) * largest(solution.values));
}
