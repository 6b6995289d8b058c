import { columnRange } from "../linalg/dense/matrix.js";
import { svd, triangularFactor } from "../linalg/dense/orthogonal.js";
import { product } from "../linalg/dense/products.js";
import { column, type DenseMatrix, denseMatrix, type Matrix } from "../linalg/matrix.js";
import { OrthonormalSet, sideBySide } from "./orthonormal-set.js";

const BLOCK = 32;

export interface StreamedPod {
  /** Orthonormal in the inner product, the strongest first. */
  readonly modes: DenseMatrix;
  readonly singularValues: Float64Array;
  /** The weighted mean, if the snapshots were centred on it. */
  readonly mean?: DenseMatrix;
}

/**
 * The POD of weighted snapshots that pass one by one. It holds a block of them, an orthonormal set Q that spans each to
 * within `fraction` of the longest, and the triangular factor of the matrix with the rows √w · (1, coefficients in Q).
 * The column of ones makes the rest of that factor the one of the centred snapshots, with no cancellation.
 */
export class StreamingPod {
  private readonly set: OrthonormalSet;
  private readonly block: DenseMatrix;
  private weights: number[] = [];
  private triangle = denseMatrix(0, 1);
  private largestSquare = 0;

  /** Whenever Q outgrows twice `most`, it is cut back to that many modes. */
  constructor(
    size: number,
    gram: Matrix | undefined,
    private readonly fraction: number,
    private readonly most: number,
  ) {
    this.set = new OrthonormalSet(size, gram);
    this.block = denseMatrix(size, BLOCK);
  }

  add(snapshot: Float64Array, weight = 1): void {
    column(this.block, this.weights.length).set(snapshot);
    if (this.weights.push(weight) === BLOCK) this.flush();
  }

  /** All that it knows, for `restore`. */
  describe(): ArrayLike<number>[] {
    const { set, block, weights, triangle } = this;
    const sizes = [this.largestSquare, set.count, triangle.rows, triangle.columns];
    return [sizes, set.members().values, triangle.values, weights, columnRange(block, 0, weights.length).values];
  }

  restore([[largestSquare, count, rows, columns], members, triangle, weights, block]: readonly Float64Array[]): void {
    this.largestSquare = largestSquare;
    this.set.restore(count, members);
    this.triangle = denseMatrix(rows, columns, triangle);
    this.weights = [...weights];
    this.block.values.set(block);
  }

  private flush(): void {
    const { set, weights, triangle } = this;
    if (weights.length === 0) return;
    const block = columnRange(this.block, 0, weights.length);
    this.largestSquare = Math.max(this.largestSquare, ...set.squares(block));
    const thresholds = weights.map(() => this.fraction * Math.sqrt(this.largestSquare));
    const { coefficients } = set.append(block, thresholds);
    const rows = triangle.rows + weights.length;
    const stack = sideBySide([triangle, denseMatrix(0, set.count + 1 - triangle.columns)], rows);
    for (const [j, weight] of weights.entries()) {
      for (const [i, entry] of [1, ...column(coefficients, j)].entries())
        stack.values[triangle.rows + j + i * rows] = Math.sqrt(weight) * entry;
    }
    [this.triangle, this.weights] = [triangularFactor(stack), []];
    if (set.count > 2 * this.most) this.cutBack();
  }

  private cutBack(): void {
    const { set, triangle } = this;
    const factor = columnRange(triangle, 1, triangle.columns);
    const kept = columnRange(svd(factor).right, 0, this.most);
    set.rotate(kept);
    this.triangle = triangularFactor(sideBySide([columnRange(triangle, 0, 1), product(factor, kept)]));
  }

  result(isCentred = false): StreamedPod {
    this.flush();
    const { set, triangle } = this;
    if (set.count === 0) return { modes: set.members(), singularValues: new Float64Array(0) };
    const factor = denseMatrix(triangle.rows, set.count, triangle.values.slice(triangle.rows));
    const mean = denseMatrix(set.count, 1);
    for (let j = 0; isCentred && j < set.count; j++) {
      mean.values[j] = column(factor, j)[0] / triangle.values[0];
      column(factor, j)[0] = 0;
    }
    const { values, right } = svd(factor);
    const floor =
      Math.max(this.fraction / 100, Number.EPSILON) * Math.sqrt(this.largestSquare) * Math.abs(triangle.values[0]);
    const singularValues = values.filter((value, k) => value > floor && k < this.most);
    return {
      modes: product(set.members(), columnRange(right, 0, singularValues.length)),
      singularValues,
      mean: isCentred ? product(set.members(), mean) : undefined,
    };
  }
}
