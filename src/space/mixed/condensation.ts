import type { Algebra, Solver, SolverOptions } from "../../linalg/algebra.js";
import { denseMatrix, type Matrix, type SparseMatrix } from "../../linalg/matrix.js";
import { nativeAlgebra } from "../../linalg/native-algebra.js";
import { toSparse } from "../../linalg/sparse/build.js";
import { combineSparse } from "../../linalg/sparse/combine.js";
import { diagonal, samePattern, withValues } from "../../linalg/sparse/matrix.js";
import { stepwiseRecurrence } from "../../linalg/stepwise-recurrence.js";
import { countUp } from "../indices.js";
import { chainProduct, evened, submatrix } from "./products.js";

/** Unknowns that belong to one cell each, and so couple to no others of their kind. */
export interface CellUnknowns {
  /** Ascending. Those of a cell lie `width` in a row. */
  readonly indices: Int32Array;
  readonly width: number;
}

/** A pivot below this share of its diagonal entry has lost too many digits. */
const SMALLEST_PIVOT = 1e-10;

/** The inverse of a block diagonal matrix, by Gauss-Jordan. There is none if it is otherwise, or needs pivoting. */
function invertBlocks(matrix: SparseMatrix, width: number): SparseMatrix | undefined {
  const { rows, rowStart, columnIndex } = matrix;
  const values = new Float64Array(rows * width);
  for (let row = 0; row < rows; row++) {
    for (let k = rowStart[row]; k < rowStart[row + 1]; k++) {
      const place = columnIndex[k] - (row - (row % width));
      if (place < 0 || place >= width) return undefined;
      values[row * width + place] = matrix.values[k];
    }
  }
  const sizes = diagonal(matrix);
  for (let row = 0; row < rows; row++) {
    const [own, first] = [row % width, row - (row % width)];
    const pivot = values[row * width + own];
    if (!(Math.abs(pivot) > SMALLEST_PIVOT * Math.abs(sizes[row]))) return undefined;
    values[row * width + own] = 1;
    for (let j = 0; j < width; j++) values[row * width + j] /= pivot;
    for (let other = first; other < first + width; other++) {
      if (other === row) continue;
      const factor = values[other * width + own];
      values[other * width + own] = 0;
      for (let j = 0; j < width; j++) values[other * width + j] -= factor * values[row * width + j];
    }
  }
  return {
    ...matrix,
    rowStart: countUp(rows + 1).map((row) => row * width),
    columnIndex: countUp(rows * width).map((k) => Math.floor(k / width ** 2) * width + (k % width)),
    values,
  };
}

/** A matrix [A B; C D] whose part D belongs to the cells. */
interface Elimination {
  readonly outer: Int32Array;
  readonly inner: Int32Array;
  readonly b: SparseMatrix;
  readonly c: SparseMatrix;
  /** D⁻¹. */
  readonly inverse: SparseMatrix;
  /** The powers of two by which the rows and columns of the Schur complement A − B D⁻¹ C are multiplied. */
  readonly scales: Float64Array;
}

function eliminate(matrix: SparseMatrix, { indices: inner, width }: CellUnknowns): [Elimination, SparseMatrix] {
  const inverse = invertBlocks(submatrix(matrix, inner, inner), width);
  if (!inverse) return eliminate(matrix, { indices: new Int32Array(0), width });
  const isInner = new Uint8Array(matrix.rows);
  for (const index of inner) isInner[index] = 1;
  const outer = countUp(matrix.rows).filter((index) => !isInner[index]);
  const [b, c] = [submatrix(matrix, outer, inner), submatrix(matrix, inner, outer)];
  const complement = evened(
    combineSparse([
      { weight: 1, matrix: submatrix(matrix, outer, outer) },
      { weight: -1, matrix: chainProduct(b, inverse, c) },
    ]),
  );
  // With a diagonal of about one, the pivots stay on it whatever the units of displacement and pressure.
  const scales = diagonal(complement).map((entry) => 2 ** -Math.round(Math.log2(Math.abs(entry) || 1) / 2));
  const { rowStart, columnIndex, values } = complement;
  for (let row = 0; row < outer.length; row++) {
    for (let k = rowStart[row]; k < rowStart[row + 1]; k++) values[k] *= scales[row] * scales[columnIndex[k]];
  }
  return [{ outer, inner, b, c, inverse, scales }, complement];
}

function positionsOf(chosen: Int32Array, { positions }: SolverOptions): SolverOptions["positions"] {
  if (!positions) return undefined;
  const { rows, values } = positions;
  const picked = new Float64Array(rows * chosen.length);
  for (let k = 0; k < picked.length; k++) picked[k] = values[chosen[Math.floor(k / rows)] * rows + (k % rows)];
  return denseMatrix(rows, chosen.length, picked);
}

class CondensedSolver implements Solver {
  private parts: Elimination;
  /** That of the Schur complement, without its values. */
  private pattern: SparseMatrix;
  private solver: Solver;
  private readonly work: Float64Array;

  constructor(
    matrix: SparseMatrix,
    private readonly cells: CellUnknowns,
    private readonly options: SolverOptions,
  ) {
    const [parts, complement] = eliminate(matrix, cells);
    this.parts = parts;
    this.pattern = withValues(complement, new Float64Array(0));
    this.solver = this.factorize(complement);
    this.work = new Float64Array(matrix.rows + cells.indices.length);
  }

  private factorize(complement: SparseMatrix): Solver {
    return nativeAlgebra.factorize(complement, {
      ...this.options,
      positions: positionsOf(this.parts.outer, this.options),
    });
  }

  get method(): string {
    return this.parts.inner.length > 0 ? `${this.solver.method} after static condensation` : this.solver.method;
  }

  solve(vectors: Float64Array): void {
    const { outer, inner, b, c, inverse, scales } = this.parts;
    const size = outer.length + inner.length;
    const x = this.work.subarray(0, outer.length);
    const [local, y] = [this.work.subarray(outer.length, size), this.work.subarray(size, size + inner.length)];
    for (let first = 0; first < vectors.length; first += size) {
      for (let i = 0; i < outer.length; i++) x[i] = vectors[first + outer[i]];
      for (let i = 0; i < inner.length; i++) local[i] = vectors[first + inner[i]];
      nativeAlgebra.multiply(inverse, local, y);
      nativeAlgebra.multiply(b, y, x, -1, 1);
      for (let i = 0; i < outer.length; i++) x[i] *= scales[i];
      this.solver.solve(x);
      for (let i = 0; i < outer.length; i++) {
        x[i] *= scales[i];
        vectors[first + outer[i]] = x[i];
      }
      nativeAlgebra.multiply(c, x, local, -1, 1);
      nativeAlgebra.multiply(inverse, local, y);
      for (let i = 0; i < inner.length; i++) vectors[first + inner[i]] = y[i];
    }
  }

  refactorize(matrix: Matrix): void {
    const [parts, complement] = eliminate(toSparse(matrix), this.cells);
    this.parts = parts;
    if (samePattern(complement, this.pattern)) this.solver.refactorize(withValues(this.pattern, complement.values));
    else {
      this.solver.dispose();
      this.pattern = withValues(complement, new Float64Array(0));
      this.solver = this.factorize(complement);
    }
  }

  dispose(): void {
    this.solver.dispose();
  }
}

/**
 * The native algebra, except that a solve with a matrix of the model's `size` first eliminates the cells' own unknowns.
 * Steppers thus see the whole model, and only the rest is factorised.
 */
export function condensingAlgebra(size: number, cells: CellUnknowns): Algebra {
  const factorize = (matrix: Matrix, options: SolverOptions = {}): Solver =>
    matrix.kind === "sparse" && matrix.rows === size
      ? new CondensedSolver(matrix, cells, options)
      : nativeAlgebra.factorize(matrix, options);
  return {
    ...nativeAlgebra,
    factorize,
    recurrence: (system, options) => stepwiseRecurrence({ ...nativeAlgebra, factorize }, system, options),
  };
}
