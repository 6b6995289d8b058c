import { product, vectorProduct } from "../../linalg/dense/products.js";
import { type DenseMatrix, denseMatrix, type Matrix } from "../../linalg/matrix.js";
import { nativeAlgebra } from "../../linalg/native-algebra.js";
import { longArray } from "../../linalg/reduced-kernels.js";
import { dot } from "../../linalg/vector.js";
import { addScaled } from "../../time/system.js";

/** In a Krylov space, nearly all that is known of a new vector lies along the last few. */
const RECENT = 3;
const MOST_PASSES = 4;

/**
 * Orthonormal vectors: first the modes, then a *fringe* that spans what a full step can add to them. A direction of
 * the fringe becomes a mode by a reflection, so that a defect is always the tail of a short list of coordinates.
 */
export class Basis {
  modes = 0;
  count = 0;
  /** The entries of long vectors that have been read so far. */
  traffic = 0;
  private readonly store: Float64Array;
  private readonly image: Float64Array;

  constructor(
    readonly size: number,
    readonly capacity: number,
    private readonly gram: Matrix,
  ) {
    this.store = longArray(size * capacity);
    this.image = new Float64Array(size);
  }

  members(start = 0, end = this.modes): DenseMatrix {
    this.traffic += (end - start) * this.size;
    return denseMatrix(this.size, end - start, this.store.subarray(start * this.size, end * this.size));
  }

  member(index: number): Float64Array {
    return this.members(index, index + 1).values;
  }

  private square(vector: Float64Array): number {
    nativeAlgebra.multiply(this.gram, vector, this.image);
    return vectorProduct(denseMatrix(this.size, 1, vector), this.image, { left: "transpose" })[0];
  }

  norm(vector: Float64Array): number {
    return Math.sqrt(this.square(vector));
  }

  /** Moves the parts along some members from the vector to its coordinates. Gives its squared norm before and after. */
  private subtract(vector: Float64Array, coordinates: Float64Array, start: number, end: number): [number, number] {
    const before = this.square(vector);
    if (end === start) return [before, before];
    const parts = vectorProduct(this.members(start, end), this.image, { left: "transpose" });
    vectorProduct(this.members(start, end), parts, { into: vector, scale: -1, keep: 1 });
    addScaled(coordinates.subarray(start, end), 1, parts);
    return [before, before - dot(parts, parts)];
  }

  /** The coordinates of a vector's projection on the modes. The vector is left with the rest. */
  project(vector: Float64Array): Float64Array {
    const coordinates = new Float64Array(this.capacity);
    this.subtract(vector, coordinates, 0, this.modes);
    return coordinates;
  }

  /**
   * The coordinates of a vector, which is overwritten. What is new of it joins the fringe, unless that is below the
   * fraction `noise` of it.
   */
  absorb(vector: Float64Array, noise: number): Float64Array {
    const coordinates = new Float64Array(this.capacity);
    const [whole] = this.subtract(vector, coordinates, Math.max(0, this.modes - RECENT), this.count);
    for (let pass = 0; pass < MOST_PASSES; pass++) {
      const [before, after] = this.subtract(vector, coordinates, 0, this.count);
      if (Math.abs(before) <= noise * noise * whole) return coordinates;
      // Without much cancellation, the rest is orthogonal and Pythagoras gives its length.
      if (!(after > before / 2 && before > 0)) continue;
      const length = Math.sqrt(after);
      vectorProduct(denseMatrix(this.size, 1, vector), Float64Array.of(1 / length), { into: this.member(this.count) });
      coordinates[this.count++] = length;
      return coordinates;
    }
    // The product is not positive, or the vector is not finite.
    return coordinates.fill(Number.NaN);
  }

  /** Makes a mode of the fringe's part of `x`, and rewrites that and the other coordinates to fit. */
  promote(x: Float64Array, others: readonly Float64Array[]): void {
    const { modes, count } = this;
    const normal = x.slice(modes, count);
    if (normal.some((entry, k) => k > 0 && entry !== 0)) {
      const length = Math.hypot(...normal);
      normal[0] += normal[0] < 0 ? -length : length;
      const scale = Math.SQRT2 / Math.hypot(...normal);
      for (let k = 0; k < normal.length; k++) normal[k] *= scale;
      vectorProduct(this.members(modes, count), normal, { into: this.image });
      const factors = [denseMatrix(this.size, 1, this.image), denseMatrix(1, normal.length, normal)] as const;
      product(...factors, { into: this.members(modes, count), scale: -1, keep: 1 });
      for (const coordinates of [x, ...others]) {
        const tail = coordinates.subarray(modes, count);
        addScaled(tail, -dot(normal, tail), normal);
      }
    }
    x.fill(0, ++this.modes);
  }

  /** Writes the combination of the modes to the start of `target`. */
  expand(coordinates: Float64Array, target: Float64Array): void {
    const into = target.subarray(0, this.size);
    if (this.modes === 0) into.fill(0);
    else vectorProduct(this.members(), coordinates.subarray(0, this.modes), { into });
  }
}
