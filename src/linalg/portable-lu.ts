import { InputError, SingularMatrixError } from "../support/errors.js";
import type { Dense } from "./dense/matrix.js";
import type { Factorization } from "./dense/solver.js";

function swap(values: Float64Array, first: number, second: number): void {
  const kept = values[first];
  values[first] = values[second];
  values[second] = kept;
}

function largestAt(values: Float64Array, start: number, end: number): number {
  let at = start;
  for (let k = start + 1; k < end; k++) if (Math.abs(values[k]) > Math.abs(values[at])) at = k;
  return at;
}

function absoluteSum(values: Float64Array, start = 0, end = values.length): number {
  let sum = 0;
  for (let k = start; k < end; k++) sum += Math.abs(values[k]);
  return sum;
}

/** Overwrites a with L and U, and returns the row that was swapped with each. */
function eliminate(a: Float64Array, n: number): Int32Array {
  const pivots = new Int32Array(n);
  for (let k = 0; k < n; k++) {
    const column = k * n;
    pivots[k] = largestAt(a, column + k, column + n) - column;
    if (pivots[k] !== k) for (let j = 0; j < n; j++) swap(a, k + j * n, pivots[k] + j * n);
    const pivot = a[column + k];
    if (pivot === 0) throw new SingularMatrixError(`the matrix is singular: pivot ${k} is zero`);
    for (let i = k + 1; i < n; i++) a[column + i] /= pivot;
    for (let other = column + n; other < a.length; other += n) {
      const factor = a[other + k];
      for (let i = k + 1; i < n; i++) a[other + i] -= factor * a[column + i];
    }
  }
  return pivots;
}

function substitute(a: Float64Array, pivots: Int32Array, x: Float64Array, start: number): void {
  const n = pivots.length;
  for (let k = 0; k < n; k++) swap(x, start + k, start + pivots[k]);
  for (let k = 0; k < n; k++) {
    const known = x[start + k];
    for (let i = k + 1; i < n; i++) x[start + i] -= known * a[i + k * n];
  }
  for (let k = n - 1; k >= 0; k--) {
    const known = x[start + k] / a[k + k * n];
    x[start + k] = known;
    for (let i = 0; i < k; i++) x[start + i] -= known * a[i + k * n];
  }
}

function substituteTransposed(a: Float64Array, pivots: Int32Array, x: Float64Array): void {
  const n = pivots.length;
  for (let k = 0; k < n; k++) {
    for (let i = 0; i < k; i++) x[k] -= a[i + k * n] * x[i];
    x[k] /= a[k + k * n];
  }
  for (let k = n - 1; k >= 0; k--) for (let i = k + 1; i < n; i++) x[k] -= a[i + k * n] * x[i];
  for (let k = n - 1; k >= 0; k--) swap(x, k, pivots[k]);
}

/** An estimate of ‖A⁻¹‖₁ by Hager's (1984) ascent, with Higham's (1988) alternating vector as a second opinion. */
function inverseNorm(a: Float64Array, pivots: Int32Array): number {
  const n = pivots.length;
  const x = new Float64Array(n).fill(1 / n);
  let estimate = 0;
  for (let round = 0; round < 5; round++) {
    substitute(a, pivots, x, 0);
    const found = absoluteSum(x);
    if (!Number.isFinite(found)) return Number.POSITIVE_INFINITY;
    if (found <= estimate) break;
    estimate = found;
    for (let i = 0; i < n; i++) x[i] = x[i] < 0 ? -1 : 1;
    substituteTransposed(a, pivots, x);
    const steepest = largestAt(x, 0, n);
    x.fill(0)[steepest] = 1;
  }
  for (let i = 0; i < n; i++) x[i] = (i % 2 ? -1 : 1) * (1 + i / n);
  const length = absoluteSum(x);
  substitute(a, pivots, x, 0);
  return Math.max(estimate, absoluteSum(x) / length);
}

/** LU with partial pivoting of a real square matrix. */
export function portableLu({ kind, rows: n, values }: Dense): Factorization {
  if (kind !== "dense") throw new InputError("the portable solver takes real matrices only");
  let norm = 0;
  for (let j = 0; j < n; j++) norm = Math.max(norm, absoluteSum(values, j * n, (j + 1) * n));
  const bad = Number.isFinite(norm) ? -1 : values.findIndex((value) => !Number.isFinite(value));
  if (bad >= 0) throw new InputError(`entry (${bad % n}, ${Math.floor(bad / n)}) of the matrix is not a finite number`);

  const factors = values.slice();
  const pivots = eliminate(factors, n);
  return {
    method: "dense LU",
    reciprocalCondition: n === 0 ? 1 : 1 / inverseNorm(factors, pivots) / norm,
    solve(vectors: Float64Array): void {
      if (vectors.length > 0 && vectors.length % n !== 0) {
        throw new InputError(`each right-hand side needs ${n} entries, but there are ${vectors.length} in all`);
      }
      for (let start = 0; start < vectors.length; start += n) substitute(factors, pivots, vectors, start);
    },
  };
}
