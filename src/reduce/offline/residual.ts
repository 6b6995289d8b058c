import { columnRange } from "../../linalg/dense/matrix.js";
import { triangularFactor } from "../../linalg/dense/orthogonal.js";
import { product } from "../../linalg/dense/products.js";
import { column, type DenseMatrix, denseMatrix, fromColumns, type SparseMatrix } from "../../linalg/matrix.js";
import { nativeAlgebra } from "../../linalg/native-algebra.js";
import type { StepOperator } from "../../linalg/portable-reduced-kernels.js";
import { longArray, tallTriangle } from "../../linalg/reduced-kernels.js";
import { sparseTranspose, withValues } from "../../linalg/sparse/matrix.js";
import { dot } from "../../linalg/vector.js";
import { ROUNDING } from "../online/data.js";
import { cut } from "../online/trajectory.js";
import { inner, Scratch, sideBySide, times } from "../orthonormal-set.js";
import { absolute, type FullParts } from "./full-order.js";
import type { InnerProduct } from "./inner-product.js";
import type { Projection } from "./projection.js";

/** A term that lives on a part of the mesh is mostly zeros on the pattern that all terms share. */
function withoutZeros(matrix: SparseMatrix): SparseMatrix {
  if (!matrix.values.includes(0)) return matrix;
  const { rows, columns } = matrix;
  const rowStart = new Int32Array(rows + 1);
  const [columnIndex, values] = [matrix.columnIndex.slice(), matrix.values.slice()];
  let count = 0;
  for (let i = 0; i < rows; i++) {
    for (let k = matrix.rowStart[i]; k < matrix.rowStart[i + 1]; k++) {
      columnIndex[count] = columnIndex[k];
      values[count] = values[k];
      if (values[k] !== 0) count++;
    }
    rowStart[i + 1] = count;
  }
  return withValues({ rows, columns, rowStart, columnIndex: columnIndex.slice(0, count) }, values.slice(0, count));
}

const sizesOf = (matrix: DenseMatrix): DenseMatrix => ({ ...matrix, values: matrix.values.map(Math.abs) });

function writeSquares(source: Float64Array, target: Float64Array): void {
  for (let i = 0; i < source.length; i++) target[i] = source[i] * source[i];
}

/** Weights w with Σ (|A| |v|)ᵢ² / dᵢ ≤ Σ wⱼ vⱼ² for every v, by the Cauchy-Schwarz inequality in each row. */
function floorWeights(matrix: SparseMatrix, isSymmetric: boolean, diagonal: Float64Array): Float64Array {
  const sizes = absolute(matrix);
  const scales = diagonal.map((entry) => 1 / Math.sqrt(entry));
  const sums = times(sizes, denseMatrix(scales.length, 1, scales));
  for (let i = 0; i < scales.length; i++) sums.values[i] /= diagonal[i];
  return times(isSymmetric ? sizes : sparseTranspose(sizes), sums).values.map((sum, j) => sum / scales[j]);
}

/**
 * An operator whose results are as long, and which costs least: it is triangular if the rates come first, and the
 * terms of each order take turns column by column.
 */
export function triangular({ height, width, orders, terms, loads }: StepOperator): StepOperator {
  const columns = Array.from({ length: loads.columns }, (_, k) => column(loads, k));
  const places = terms.map((): number[] => []);
  for (const order of [2, 1, 0]) {
    for (let j = 0; j < width; j++) {
      for (const [q, term] of terms.entries())
        if (orders[q] === order) places[q].push(columns.push(column(term, j)) - 1);
    }
  }
  const factor = triangularFactor(fromColumns(height, columns));
  const block = (some: number[]): DenseMatrix =>
    cut(
      fromColumns(
        factor.rows,
        some.map((k) => column(factor, k)),
      ),
      Math.min(factor.rows, (some.at(-1) ?? -1) + 1),
    );
  return {
    height: factor.rows,
    width,
    orders,
    terms: places.map(block),
    loads: block([...Array(loads.columns).keys()]),
  };
}

/** The functionals that make up every residual: the loads, and each term times the modes and the boundary shapes. */
export class ResidualParts {
  readonly matrices: readonly SparseMatrix[];
  /** Each term's coupling times the boundary shapes. */
  readonly couplings: readonly DenseMatrix[];
  /** The rounding floors of each of those, and then of the loads. */
  readonly fixedFloors: readonly DenseMatrix[];
  private readonly weights: DenseMatrix;
  private readonly scratch = new Scratch();

  constructor(
    private readonly full: FullParts,
    private readonly energy: InnerProduct,
  ) {
    const { model, terms, boundary, loads } = full;
    const { diagonal } = energy;
    this.matrices = terms.map(({ matrix }) => withoutZeros(matrix));
    this.couplings = terms.map(({ coupling }) => times(coupling, boundary));
    this.weights = fromColumns(
      model.size,
      this.matrices.map((matrix, q) => floorWeights(matrix, !terms[q].transpose, diagonal)),
    );
    const sizes = [...terms.map(({ coupling }) => times(absolute(coupling), sizesOf(boundary))), sizesOf(loads)];
    this.fixedFloors = sizes.map((block) =>
      this.floorsFrom(
        new Float64Array(block.columns).map((_, j) =>
          column(block, j).reduce((sum, entry, i) => sum + (entry * entry) / diagonal[i], 0),
        ),
      ),
    );
    this.countDoubts();
  }

  /** What interpolated data may add to a residual counts as rounding does. */
  private countDoubts(): void {
    const { terms, doubts } = this.full;
    const count = (q: number, place: number, functional: Float64Array): void => {
      this.energy.solver.halfSolve(functional);
      this.fixedFloors[q].values[place] += Math.sqrt(dot(functional, functional));
    };
    for (const { column: place, shape } of doubts?.loads ?? []) count(terms.length, place, shape.slice());
    for (const { column: place, shape } of doubts?.boundary ?? []) {
      for (const [q, { coupling }] of terms.entries())
        count(q, place, times(coupling, denseMatrix(shape.length, 1, shape)).values);
    }
  }

  /** The dual norm that rounding can give a product, from the same product with all signs dropped. */
  private floorsFrom(squares: Float64Array): DenseMatrix {
    const floors = squares.map((square) => ROUNDING * Math.sqrt(this.energy.diagonalBound * square));
    return denseMatrix(1, floors.length, floors);
  }

  /** For each term, a row with the rounding floors of its products with the modes. */
  floors(modes: DenseMatrix): DenseMatrix[] {
    const squares = this.scratch.matrix(modes.rows, 1);
    const sums = this.matrices.map(() => new Float64Array(modes.columns));
    for (let j = 0; j < modes.columns; j++) {
      writeSquares(column(modes, j), squares.values);
      for (const [q, sum] of inner(this.weights, squares).values.entries()) sums[q][j] = sum;
    }
    return sums.map((sum) => this.floorsFrom(sum));
  }

  /** Full residuals, from columns with the coefficients of each term's parts and then of the loads. */
  combine(modes: DenseMatrix, coefficients: DenseMatrix): DenseMatrix {
    const { loads, boundary } = this.full;
    const width = modes.columns + boundary.columns;
    const count = coefficients.columns;
    const rowsFrom = (start: number, length: number): DenseMatrix =>
      fromColumns(
        length,
        Array.from({ length: count }, (_, j) => column(coefficients, j).subarray(start, start + length)),
      );
    const ofModes = this.matrices.map((_, q) => rowsFrom(q * width, modes.columns));
    const states = product(modes, sideBySide(ofModes, modes.columns), {
      into: this.scratch.matrix(modes.rows, count * ofModes.length),
    });
    const sum = product(loads, rowsFrom(ofModes.length * width, loads.columns));
    for (const [q, matrix] of this.matrices.entries()) {
      nativeAlgebra.multiply(matrix, columnRange(states, q * count, (q + 1) * count).values, sum.values, 1, 1);
      product(this.couplings[q], rowsFrom(q * width + modes.columns, boundary.columns), { into: sum, keep: 1 });
    }
    return sum;
  }

  /**
   * The operator whose results are as long as the residuals of these modes are in the dual norm, and its rounding
   * floors.
   */
  exact(modes: DenseMatrix): Pick<Projection, "residual" | "noise"> {
    const { orders, loads, boundary } = this.full;
    const width = modes.columns + boundary.columns;
    const startOf = (q: number): number => loads.columns + width * q;
    const count = startOf(orders.length);
    const all = denseMatrix(modes.rows, count, longArray(modes.rows * count));
    all.values.set(loads.values);
    for (const [q, matrix] of this.matrices.entries()) {
      times(matrix, modes, columnRange(all, startOf(q), startOf(q) + modes.columns));
      all.values.set(this.couplings[q].values, (startOf(q) + modes.columns) * all.rows);
    }
    this.energy.solver.halfSolve(all.values);
    const factor = all.rows > all.columns ? tallTriangle(all) : all;
    const terms = this.matrices.map((_, q) => columnRange(factor, startOf(q), startOf(q) + width));
    const residual = triangular({
      height: factor.rows,
      width,
      orders,
      terms,
      loads: columnRange(factor, 0, loads.columns),
    });

    // The substitution and the reflections each change a column by a fraction of its length.
    const fraction = ROUNDING * (Math.sqrt(this.energy.diagonalBound) + Math.sqrt(all.columns));
    const floors = this.floors(modes);
    const noise = [...residual.terms, residual.loads].map((part, q) => {
      const row = sideBySide([floors[q] ?? denseMatrix(1, 0), this.fixedFloors[q]]);
      for (let j = 0; j < row.columns; j++)
        row.values[j] += fraction * Math.sqrt(dot(column(part, j), column(part, j)));
      return row;
    });
    return { residual, noise };
  }
}
