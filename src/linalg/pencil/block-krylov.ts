import { symmetricEigen } from "../dense/eigen.js";
import { columnRange } from "../dense/matrix.js";
import { product } from "../dense/products.js";
import { column, type DenseMatrix, denseMatrix, fromColumns, type SparseMatrix } from "../matrix.js";
import { applied, columnProducts, type Eigenpairs, largestFirst, roundingOf } from "./vectors.js";

/** mass · x = θ · shifted · x, where `shifted` is positive definite. */
export interface InvertedPencil {
  readonly mass: SparseMatrix;
  readonly shifted: SparseMatrix;
  /** Overwrites vectors with shifted⁻¹ times them. */
  solve(vectors: Float64Array): void;
}

/** The basis grows to this many blocks, and is then cut back to two. */
export const BLOCKS = 5;
/** On the residual, relative to θ. The error of θ is about its square. */
const TOLERANCE = 1e-9;
/** Directions of a block whose squared length is below this share are dropped. */
const DEPENDENT = 1e-12;

const project = (basis: DenseMatrix, vectors: DenseMatrix): DenseMatrix => product(basis, vectors, { left: "adjoint" });

/** What a block adds to a basis, orthonormal in a product. The second round removes the rounding of the first. */
function orthonormalized(given: DenseMatrix, basis: DenseMatrix, gram: SparseMatrix): DenseMatrix {
  let block = given;
  for (let round = 0; round < 2 && block.columns > 0; round++) {
    let image = applied(gram, block);
    const scales = columnProducts(block, image).map((square) => (square > 0 ? square ** -0.5 : 0));
    if (basis.columns > 0) {
      product(basis, project(basis, image), { into: block, scale: -1, keep: 1 });
      image = applied(gram, block);
    }
    const products = project(block, image);
    const { length } = scales;
    for (let k = 0; k < length * length; k++) products.values[k] *= scales[k % length] * scales[Math.floor(k / length)];
    const { values, vectors } = symmetricEigen(products);
    const kept = [...values.keys()].filter((k) => values[k] > DEPENDENT);
    if (kept.length === 0) return denseMatrix(block.rows, 0);
    const rotation = kept.map((k) => column(vectors, k).map((entry, i) => (entry * scales[i]) / Math.sqrt(values[k])));
    block = product(block, fromColumns(length, rotation));
  }
  return block;
}

/** A basis that is orthonormal in the shifted matrix, with the mass projected on it. */
class SearchSpace {
  private readonly storage: DenseMatrix;
  private projected = denseMatrix(0, 0);

  constructor(
    private readonly pencil: InvertedPencil,
    readonly capacity: number,
  ) {
    this.storage = denseMatrix(pencil.mass.rows, capacity);
  }

  get basis(): DenseMatrix {
    return columnRange(this.storage, 0, this.projected.rows);
  }

  extend(directions: DenseMatrix): void {
    const block = orthonormalized(directions, this.basis, this.pencil.shifted);
    if (block.columns === 0) return;
    const old = this.projected;
    const size = old.rows + block.columns;
    this.storage.values.set(block.values, old.rows * block.rows);
    this.projected = denseMatrix(size, size);
    const { values } = this.projected;
    for (let j = 0; j < old.rows; j++) values.set(column(old, j), j * size);
    // Only the lower triangle is read.
    const added = project(this.basis, applied(this.pencil.mass, block));
    for (let i = old.rows; i < size; i++) {
      for (let j = 0; j <= i; j++) values[i + j * size] = added.values[j + (i - old.rows) * size];
    }
  }

  /** The best approximations to the largest pairs that the space holds. */
  ritzPairs(count: number): Eigenpairs {
    const { values, vectors } = largestFirst(symmetricEigen(this.projected), count);
    return { values, vectors: product(this.basis, vectors) };
  }

  shrink(size: number): void {
    const { values, vectors } = this.ritzPairs(size);
    this.storage.values.set(vectors.values);
    this.projected = denseMatrix(size, size);
    for (const [k, value] of values.entries()) this.projected.values[k * (size + 1)] = value;
  }
}

/**
 * The largest θ, as many as `start` has columns, of which the first `count` are made to converge. It is a block Lanczos
 * method with thick restarts, written in residuals so that rounding in one step is corrected by the next.
 */
export async function largestPairs(
  pencil: InvertedPencil,
  start: DenseMatrix,
  { count, iterations }: { count: number; iterations: number },
  onIteration: (converged: number) => Promise<void>,
): Promise<Eigenpairs & { hasConverged: boolean }> {
  const { rows, columns: width } = start;
  const space = new SearchSpace(pencil, BLOCKS * width);
  const rounding = roundingOf(pencil.shifted);
  space.extend(start);
  for (let iteration = 0; ; iteration++) {
    const { values, vectors } = space.ritzPairs(width);
    const [residuals, image] = [applied(pencil.mass, vectors), applied(pencil.shifted, vectors)];
    for (const [k, value] of values.entries()) {
      for (let i = k * rows; i < (k + 1) * rows; i++) residuals.values[i] -= value * image.values[i];
    }
    image.values.set(residuals.values);
    pencil.solve(image.values);
    const squares = columnProducts(residuals, image);
    const open = [...values.keys()].filter((k) => {
      const reachable = Math.abs(values[k]) * rounding(column(vectors, k)) + 100 * Number.EPSILON * values[0];
      return !(squares[k] <= (TOLERANCE * values[k] + reachable) ** 2);
    });
    const missing = open.filter((k) => k < count).length;
    if (missing === 0 || iteration === iterations) return { values, vectors, hasConverged: missing === 0 };
    await onIteration(count - missing);
    if (space.basis.columns + open.length > space.capacity) space.shrink(2 * width);
    space.extend(
      fromColumns(
        rows,
        open.map((k) => column(image, k)),
      ),
    );
  }
}
