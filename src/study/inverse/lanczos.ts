import { symmetricEigen } from "../../linalg/dense/eigen.js";
import { columnRange } from "../../linalg/dense/matrix.js";
import { vectorProduct } from "../../linalg/dense/products.js";
import { column, type DenseMatrix, denseMatrix } from "../../linalg/matrix.js";
import { addScaled } from "../../time/system.js";
import type { InnerProduct, LinearMap } from "./operator.js";

const FIRST_CAPACITY = 64;

/** The start vector as a sum of Ritz vectors. */
export interface RitzSpectrum {
  readonly values: Float64Array;
  /** The start's coefficient of each. */
  readonly shares: Float64Array;
  /** The coordinates in the basis of Σ factor × share × Ritz vector. */
  coordinates(factors: Float64Array): Float64Array;
}

/** Lanczos' process with full reorthogonalisation, for a map that is self-adjoint in the product. */
export class Lanczos {
  /** True once the basis spans an invariant subspace. */
  isExhausted = false;
  private basis: DenseMatrix;
  private readonly diagonal: number[] = [];
  /** The length that each vector had before it was normalised, the start's first. */
  private readonly lengths: number[];
  private next: Float64Array;

  constructor(
    private readonly map: LinearMap,
    private readonly product: InnerProduct,
    start: Float64Array,
  ) {
    this.basis = denseMatrix(start.length, Math.min(start.length, FIRST_CAPACITY));
    this.lengths = [product.norm(start)];
    this.next = start;
  }

  get size(): number {
    return this.diagonal.length;
  }

  grow(): void {
    const { size, product, diagonal, lengths } = this;
    if (size === this.basis.columns) {
      const { rows, values } = this.basis;
      this.basis = denseMatrix(rows, 2 * size);
      this.basis.values.set(values);
    }
    const vector = column(this.basis, size);
    addScaled(vector, 1 / lengths[size], this.next);
    const next = this.map(vector);
    if (size > 0) addScaled(next, -lengths[size], column(this.basis, size - 1));
    diagonal.push(product.dot(vector, next));
    addScaled(next, -diagonal[size], vector);
    const known = columnRange(this.basis, 0, size + 1);
    const shares = vectorProduct(known, product.weigh(next), { left: "adjoint" });
    this.next = vectorProduct(known, shares, { into: next, scale: -1, keep: 1 });
    lengths.push(product.norm(next));
    this.isExhausted = size + 1 === next.length || lengths[size + 1] <= 1e-14 * Math.max(...diagonal.map(Math.abs));
  }

  spectrum(): RitzSpectrum {
    const { size, diagonal, lengths } = this;
    const projected = denseMatrix(size, size);
    for (let k = 0; k < size; k++) {
      projected.values[k * (size + 1)] = diagonal[k];
      if (k + 1 < size) projected.values[k * (size + 1) + 1] = lengths[k + 1];
    }
    const { values, vectors } = symmetricEigen(projected);
    const shares = values.map((_, k) => lengths[0] * vectors.values[k * size]);
    const scaled = (factors: Float64Array): Float64Array => shares.map((share, k) => share * factors[k]);
    return { values, shares, coordinates: (factors) => vectorProduct(vectors, scaled(factors)) };
  }

  expand(coordinates: Float64Array): Float64Array {
    return vectorProduct(columnRange(this.basis, 0, coordinates.length), coordinates);
  }
}
