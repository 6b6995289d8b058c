import { InputError, SingularMatrixError } from "../../support/errors.js";
import type { Solver } from "../algebra.js";
import type { Matrix } from "../matrix.js";
import { checkDense, copyMatrix, type Dense, entrySize } from "./matrix.js";

/** Making one raises `SingularMatrixError` only for a pivot that is exactly zero; the condition tells the rest. */
export interface Factorization {
  readonly method: string;
  /** An estimate of 1 / (‖A‖₁ ‖A⁻¹‖₁). */
  readonly reciprocalCondition: number;
  /** Overwrites right-hand sides, which lie one after another, with the solutions. */
  solve(vectors: Float64Array): void;
}

type Factorize = (matrix: Dense) => Factorization;

/** Enough to cross the whole range of doubles, since each sweep halves the exponents. */
const MOST_SWEEPS = 16;

function scaleRows(values: Float64Array, scales: Float64Array, size: number): void {
  for (let k = 0; k < values.length; k++) values[k] *= scales[Math.floor(k / size) % scales.length];
}

/**
 * Factorises after scaling rows and columns until the largest entry of each is near 1 (Ruiz, 2001). Scaling by powers
 * of two is exact, and keeps a symmetric matrix symmetric.
 */
function equilibrated(matrix: Dense, factorize: Factorize): Factorization {
  const scaled = copyMatrix(matrix);
  const { rows: n, values } = scaled;
  const size = entrySize(matrix);
  const rowScales = new Float64Array(n).fill(1);
  const columnScales = new Float64Array(n).fill(1);
  const correction = (largest: number): number => (largest > 0 ? 2 ** -Math.trunc(Math.log2(largest) / 2) : 1);
  const rowOf = (k: number): number => Math.floor(k / size) % n;
  const columnOf = (k: number): number => Math.floor(k / (size * n));
  for (let sweep = 0; sweep < MOST_SWEEPS; sweep++) {
    const inRow = new Float64Array(n);
    const inColumn = new Float64Array(n);
    values.forEach((value, k) => {
      inRow[rowOf(k)] = Math.max(inRow[rowOf(k)], Math.abs(value));
      inColumn[columnOf(k)] = Math.max(inColumn[columnOf(k)], Math.abs(value));
    });
    const [byRow, byColumn] = [inRow.map(correction), inColumn.map(correction)];
    if ([...byRow, ...byColumn].every((factor) => factor === 1)) break;
    for (let k = 0; k < values.length; k++) values[k] = values[k] * byRow[rowOf(k)] * byColumn[columnOf(k)];
    scaleRows(rowScales, byRow, 1);
    scaleRows(columnScales, byColumn, 1);
  }
  const { method, reciprocalCondition, solve } = factorize(scaled);
  return {
    method,
    reciprocalCondition,
    solve(vectors: Float64Array): void {
      scaleRows(vectors, rowScales, size);
      solve(vectors);
      scaleRows(vectors, columnScales, size);
    },
  };
}

function regularFactorization(matrix: Dense, factorize: Factorize): Factorization {
  if (matrix.rows !== matrix.columns) {
    throw new InputError(`the matrix must be square, not ${matrix.rows} × ${matrix.columns}`);
  }
  // Rounding leaves a singular matrix about this far from the singular ones.
  const noise = 2 * Math.sqrt(matrix.rows) * Number.EPSILON;
  const plain = factorize(matrix);
  if (plain.reciprocalCondition > noise) return plain;
  // Unknowns in very different units spoil the condition number without making the matrix singular.
  const scaled = equilibrated(matrix, factorize);
  if (scaled.reciprocalCondition > noise) return scaled;
  const condition = (1 / scaled.reciprocalCondition).toPrecision(2);
  throw new SingularMatrixError(
    `the matrix is singular to working precision: its condition number is about ${condition}`,
  );
}

/** Adds the test for singularity to a way of factorising. It holds no native memory. */
export class DenseSolver implements Solver {
  readonly #factorize: Factorize;
  #factorization: Factorization | undefined;

  constructor(matrix: Dense, factorize: Factorize) {
    this.#factorize = factorize;
    this.refactorize(matrix);
  }

  get #current(): Factorization {
    if (this.#factorization) return this.#factorization;
    throw new InputError("the solver has been disposed of, or its last factorisation failed");
  }

  get method(): string {
    return this.#current.method;
  }

  solve(vectors: Float64Array): void {
    this.#current.solve(vectors);
  }

  refactorize(matrix: Matrix | Dense): void {
    this.#factorization = undefined;
    checkDense(matrix);
    this.#factorization = regularFactorization(matrix, this.#factorize);
  }

  dispose(): void {
    this.#factorization = undefined;
  }
}
