import { symmetricEigen } from "../linalg/dense/eigen.js";
import { product } from "../linalg/dense/products.js";
import { column, type DenseMatrix, denseMatrix, fromColumns, type Matrix } from "../linalg/matrix.js";
import { nativeAlgebra } from "../linalg/native-algebra.js";
import { longArray } from "../linalg/reduced-kernels.js";
import { dot } from "../linalg/vector.js";

/** Memory that is reused, since fresh pages and their collection cost more than the arithmetic on them. */
export class Scratch {
  private memory: Float64Array = new Float64Array(0);

  /** Its entries are whatever was there before. */
  matrix(rows: number, columns: number): DenseMatrix {
    if (this.memory.length < rows * columns) this.memory = longArray(Math.ceil(1.5 * rows * columns));
    return denseMatrix(rows, columns, this.memory.subarray(0, rows * columns));
  }
}

export function times(
  matrix: Matrix,
  vectors: DenseMatrix,
  result = denseMatrix(matrix.rows, vectors.columns),
): DenseMatrix {
  if (result.values.length > 0 && matrix.columns > 0) nativeAlgebra.multiply(matrix, vectors.values, result.values);
  return result;
}

function writeScaled(source: Float64Array, scale: number, target: Float64Array): void {
  for (let i = 0; i < source.length; i++) target[i] = scale * source[i];
}

/** aᵀ b. */
export const inner = (a: DenseMatrix, b: DenseMatrix): DenseMatrix => product(a, b, { left: "transpose" });

/** A Gram matrix resolves directions down to this fraction of its largest eigenvalue. Shorter ones wait a round. */
const RESOLUTION = 1e-11;
const MOST_ROUNDS = 6;

/** The combinations of some vectors that are orthonormal, from their Gram matrix's eigenvalues above `cutoff`. */
function whitening(gram: DenseMatrix, cutoff: number): DenseMatrix {
  const { values, vectors } = symmetricEigen(gram);
  const size = gram.rows;
  const columns: Float64Array[] = [];
  for (let k = size - 1; k >= 0 && values[k] > Math.max(cutoff, RESOLUTION * values[size - 1]); k--) {
    columns.push(vectors.values.subarray(k * size, (k + 1) * size).map((entry) => entry / Math.sqrt(values[k])));
  }
  return fromColumns(size, columns);
}

export interface Expansion {
  /** A column for each given vector, and a row for each member of the set. */
  readonly coefficients: DenseMatrix;
  /** The norm of what the coefficients leave of each vector. */
  readonly remainders: Float64Array;
}

/**
 * Vectors that are orthonormal in an inner product, and grow block by block: a rank-revealing QR factorisation made of
 * matrix products. Gram matrices only choose the directions; what those leave is subtracted explicitly and measured
 * again, so no digits are lost.
 */
export class OrthonormalSet {
  count = 0;
  private store: Float64Array = new Float64Array(0);
  private readonly images = new Scratch();
  private readonly rests = new Scratch();
  private readonly directions = new Scratch();

  /** Without a matrix the product is the Euclidean one. */
  constructor(
    readonly size: number,
    private readonly gram?: Matrix,
  ) {}

  /** A view of the members from `start` on. */
  members(start = 0): DenseMatrix {
    return denseMatrix(this.size, this.count - start, this.store.subarray(start * this.size, this.count * this.size));
  }

  /** The squared norm of each vector. */
  squares(vectors: DenseMatrix): Float64Array {
    const images = this.image(vectors);
    return Float64Array.from({ length: vectors.columns }, (_, j) => dot(column(images, j), column(vectors, j)));
  }

  private image(vectors: DenseMatrix): DenseMatrix {
    return this.gram ? times(this.gram, vectors, this.images.matrix(this.size, vectors.columns)) : vectors;
  }

  /** Subtracts from the vectors their parts along the members from `start` on, and returns the coefficients. */
  private project(vectors: DenseMatrix, start: number): DenseMatrix {
    const members = this.members(start);
    if (members.columns === 0) return denseMatrix(0, vectors.columns);
    const coefficients = inner(members, this.image(vectors));
    product(members, coefficients, { into: vectors, scale: -1, keep: 1 });
    return coefficients;
  }

  /** Takes in what is new of directions that are nearly orthonormal. */
  adopt(directions: DenseMatrix): void {
    this.project(directions, 0);
    // A direction that has lost most of its length was rounding error.
    this.add(directions, whitening(inner(directions, this.image(directions)), 0.25));
  }

  /** Replaces the members by orthonormal combinations of them, a column each. */
  rotate(combinations: DenseMatrix): void {
    this.store.set(product(this.members(), combinations).values);
    this.count = combinations.columns;
  }

  /** Takes in, as they are, the first `count` of some members that a set like this one had. */
  restore(count: number, members: Float64Array): void {
    this.extend(count).values.set(members.subarray(0, count * this.size));
  }

  private add(directions: DenseMatrix, combinations: DenseMatrix): void {
    product(directions, combinations, { into: this.extend(combinations.columns) });
  }

  /** New members, yet to be written. */
  private extend(count: number): DenseMatrix {
    const start = this.count;
    this.count += count;
    if (this.store.length < this.count * this.size) {
      const larger = longArray(Math.min(3 * this.count + 32, Math.max(this.count, this.size)) * this.size);
      larger.set(this.store.subarray(0, start * this.size));
      this.store = larger;
    }
    return this.members(start);
  }

  /** Grows until each vector lies within its threshold of the set, as far as rounding allows. */
  append(vectors: DenseMatrix, thresholds: ArrayLike<number>): Expansion {
    const { size } = this;
    const width = vectors.columns;
    const rest = this.rests.matrix(size, width);
    for (let j = 0; j < width; j++) {
      writeScaled(column(vectors, j), thresholds[j] > 0 ? 1 / thresholds[j] : 0, column(rest, j));
    }
    const parts: { start: number; coefficients: DenseMatrix }[] = [];
    let squares: Float64Array = new Float64Array(width);
    for (let round = 0, start = 0; width > 0; round++) {
      parts.push({ start, coefficients: this.project(rest, start) });
      const gram = inner(rest, this.image(rest));
      squares = squares.map((_, j) => gram.values[j * (width + 1)]);
      if (round === MOST_ROUNDS || squares.every((square) => square <= 1)) break;
      const [count, combinations] = [this.count, whitening(gram, 1)];
      this.adopt(product(rest, combinations, { into: this.directions.matrix(size, combinations.columns) }));
      // The older members are gone from the rest, unless a direction has just turned out to lie among them.
      start = this.count === count + combinations.columns ? count : 0;
    }
    const sum = denseMatrix(this.count, width);
    for (const { start, coefficients } of parts) {
      const { rows, values } = coefficients;
      for (let j = 0; j < width; j++) {
        for (let i = 0; i < rows; i++) sum.values[start + i + j * sum.rows] += thresholds[j] * values[i + j * rows];
      }
    }
    return { coefficients: sum, remainders: squares.map((square, j) => thresholds[j] * Math.sqrt(Math.abs(square))) };
  }

  /**
   * Takes in what one round resolves of the vectors, and overwrites them. For vectors that only suggest directions,
   * it costs half as much as `append`.
   */
  absorb(vectors: DenseMatrix): void {
    const combinations = this.resolve(vectors);
    this.adopt(product(vectors, combinations, { into: this.directions.matrix(this.size, combinations.columns) }));
  }

  /** The same in one pass, which leaves the new members orthonormal to five digits or more. */
  absorbRoughly(vectors: DenseMatrix): void {
    this.add(vectors, this.resolve(vectors));
  }

  /** Projects the members out of the vectors, and returns the combinations of the rest that are orthonormal. */
  private resolve(vectors: DenseMatrix): DenseMatrix {
    const known = this.project(vectors, 0).values;
    return whitening(inner(vectors, this.image(vectors)), 1e-20 * dot(known, known));
  }

  /** Grows until each vector lies within a fraction of its norm of the set. */
  appendRelative(vectors: DenseMatrix, fraction: number): Expansion {
    return this.append(
      vectors,
      this.squares(vectors).map((square) => fraction * Math.sqrt(square)),
    );
  }
}

/** Matrices side by side, continued with zeros to the height of the tallest, or to `rows`. */
export function sideBySide(blocks: readonly DenseMatrix[], rows = Math.max(...blocks.map((b) => b.rows))): DenseMatrix {
  const result = denseMatrix(
    rows,
    blocks.reduce((sum, block) => sum + block.columns, 0),
  );
  let at = 0;
  for (const { rows: height, columns, values } of blocks) {
    for (let j = 0; j < columns; j++) result.values.set(values.subarray(j * height, (j + 1) * height), rows * at++);
  }
  return result;
}
