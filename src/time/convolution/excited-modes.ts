import type { Algebra, Solver } from "../../linalg/algebra.js";
import { eigen } from "../../linalg/dense/eigen.js";
import { lu } from "../../linalg/dense/factorizations.js";
import { columnRange } from "../../linalg/dense/matrix.js";
import { vectorProduct } from "../../linalg/dense/products.js";
import { column, type DenseMatrix, denseMatrix, type Matrix } from "../../linalg/matrix.js";
import { InputError } from "../../support/errors.js";

export type Complex = readonly [real: number, imaginary: number];

/** K and M, through the factorised matrix K + shift · M. */
export interface ShiftedPencil {
  readonly algebra: Algebra;
  readonly mass: Matrix;
  readonly shift: number;
  readonly solver: Solver;
  /** K + shift · M where both are symmetric. In its inner product every approximate mode is real. */
  readonly energy?: Matrix;
}

/** A solution of M x = θ (K + shift · M) x, whose eigenvalue is 1 / θ − shift. */
export interface Mode {
  readonly theta: Complex;
  /** Its part of the start vector, in the coordinates of the basis, with real and imaginary parts side by side. */
  readonly part: Float64Array;
  /** About how far θ may still be from an exact one. */
  readonly residual: number;
}

/** A new direction that keeps less than this share of its length is rounding error. */
const EXHAUSTED = 1e-13;
/** Parts that are this much longer than their sum belong to modes that have merged. */
const MOST_CANCELLATION = 1e6;

export function refuseGrowth(reason: string): never {
  throw new InputError(`the scheme convolution needs a model whose modes all oscillate, and ${reason}`, {
    place: { key: "time.scheme" },
    hint: "Check the signs of the coefficients, or take a time stepper such as newmark.",
  });
}

/**
 * Arnoldi's method on (K + shift · M)⁻¹ M. From one start vector it meets only the modes that this vector excites,
 * lowest first, and a repeated frequency only once.
 */
export class ExcitedModes {
  /** Whether the basis holds every mode that is excited. */
  isComplete = false;
  private vectors: DenseMatrix;
  /** The columns of the Hessenberg matrix. */
  private readonly couplings: Float64Array[] = [];
  private readonly startLength: number;

  constructor(
    private readonly pencil: ShiftedPencil,
    start: Float64Array,
  ) {
    this.startLength = this.lengthOf(start);
    this.vectors = denseMatrix(
      start.length,
      1,
      start.map((entry) => entry / this.startLength),
    );
  }

  get basis(): DenseMatrix {
    return columnRange(this.vectors, 0, this.couplings.length);
  }

  growTo(size: number): void {
    const { algebra, mass, solver } = this.pencil;
    const { rows, values } = this.vectors;
    this.vectors = denseMatrix(rows, size + 1);
    this.vectors.values.set(values);
    for (let k = this.couplings.length; k < size && !this.isComplete; k++) {
      const [known, next] = [columnRange(this.vectors, 0, k + 1), column(this.vectors, k + 1)];
      algebra.multiply(mass, column(known, k), next);
      solver.solve(next);
      const coupling = new Float64Array(k + 2);
      // The second round removes the rounding of the first.
      for (let round = 0; round < 2; round++) {
        const shares = vectorProduct(known, this.weighted(next), { left: "adjoint" });
        vectorProduct(known, shares, { into: next, scale: -1, keep: 1 });
        for (const [i, share] of shares.entries()) coupling[i] += share;
      }
      const left = k + 1 === rows ? 0 : this.lengthOf(next, EXHAUSTED * Math.hypot(...coupling));
      coupling[k + 1] = left;
      this.couplings.push(coupling);
      this.isComplete = left === 0;
      for (let i = 0; left > 0 && i < rows; i++) next[i] /= left;
    }
  }

  /** The modes of the Hessenberg matrix. Their parts add up to the start vector. */
  modes(): Mode[] {
    const size = this.couplings.length;
    const hessenberg = denseMatrix(size, size);
    for (const [k, coupling] of this.couplings.entries()) hessenberg.values.set(coupling.subarray(0, size), k * size);
    const { values, vectors } = eigen(hessenberg);
    const shares = new Float64Array(2 * size);
    shares[0] = 1;
    const factor = lu(vectors);
    factor.solve(shares);
    if (!(Math.hypot(...shares) < MOST_CANCELLATION)) refuseGrowth("two of this one's have merged into one that grows");
    return Array.from({ length: size }, (_, k) => {
      const { values: vector } = columnRange(vectors, k, k + 1);
      const [real, imaginary] = [shares[2 * k] * this.startLength, shares[2 * k + 1] * this.startLength];
      return {
        theta: [values[2 * k], values[2 * k + 1]],
        part: vector.map((entry, i) => real * entry + imaginary * (i % 2 === 0 ? -vector[i + 1] : vector[i - 1])),
        residual: this.couplings[size - 1][size] * Math.hypot(...vector.subarray(-2)),
      };
    });
  }

  private weighted(vector: Float64Array): Float64Array {
    const { algebra, energy } = this.pencil;
    if (!energy) return vector;
    const image = new Float64Array(vector.length);
    algebra.multiply(energy, vector, image);
    return image;
  }

  /** Zero for a length up to `noise`. */
  private lengthOf(vector: Float64Array, noise = 0): number {
    const square = this.weighted(vector).reduce((sum, entry, i) => sum + entry * vector[i], 0);
    if (Math.abs(square) <= noise * noise) return 0;
    return square > 0 ? Math.sqrt(square) : refuseGrowth("this one has a negative stiffness or mass");
  }
}
