// The coarse grid serves a second time: its functions take the smooth part of the error of the fine linear system.
import type { Algebra, Solver, SolverOptions } from "../../linalg/algebra.js";
import type { Matrix, SparseMatrix } from "../../linalg/matrix.js";
import { diagonal, fromTriplets, isSymmetric, sparseTranspose } from "../../linalg/sparse/matrix.js";
import { gmres, norm } from "../../linalg/tensor/gmres.js";
import { SingularMatrixError } from "../../support/errors.js";

/** Twice the usual number, and about the cost of a factorisation in the plane. */
const MOST_CYCLES = 25;
/** The iteration's measure is a mean, and the caller's is a maximum. */
const MARGIN = 0.1;

/** Coarse functions, a column each, at the free fine unknowns. */
export interface CoarseSpace {
  readonly basis: SparseMatrix;
  /** Of the smoothing polynomial, which must grow with the ratio of the spacings. */
  readonly degree: number;
}

class SlowCycle extends Error {}

/** A sparse vector that is being summed. */
class Accumulator {
  readonly values: Float64Array;
  readonly indices: Int32Array;
  count = 0;
  private readonly isListed: Uint8Array;

  constructor(size: number) {
    [this.values, this.indices, this.isListed] = [new Float64Array(size), new Int32Array(size), new Uint8Array(size)];
  }

  addRow({ rowStart, columnIndex, values }: SparseMatrix, row: number, weight: number): void {
    if (weight === 0) return;
    for (let k = rowStart[row], end = rowStart[row + 1]; k < end; k++) {
      const index = columnIndex[k];
      if (!this.isListed[index]) this.indices[this.count++] = index;
      this.isListed[index] = 1;
      this.values[index] += weight * values[k];
    }
  }

  /** Hands over each entry, and starts again from zero. */
  drain(take: (index: number, value: number) => void): void {
    for (let k = 0; k < this.count; k++) {
      const index = this.indices[k];
      take(index, this.values[index]);
      this.values[index] = 0;
      this.isListed[index] = 0;
    }
    this.count = 0;
  }
}

/** left · middle · right, row by row, since a product of two of them would be as large as the middle one. */
function tripleProduct(left: SparseMatrix, middle: SparseMatrix, right: SparseMatrix): SparseMatrix {
  const [inner, outer] = [new Accumulator(middle.columns), new Accumulator(right.columns)];
  const [rowOf, columnOf, values]: number[][] = [[], [], []];
  for (let row = 0; row < left.rows; row++) {
    for (let k = left.rowStart[row]; k < left.rowStart[row + 1]; k++)
      inner.addRow(middle, left.columnIndex[k], left.values[k]);
    inner.drain((index, value) => outer.addRow(right, index, value));
    outer.drain((column, value) => {
      rowOf.push(row);
      columnOf.push(column);
      values.push(value);
    });
  }
  return fromTriplets(left.rows, right.columns, rowOf, columnOf, values);
}

/** Factors for the rows that leave no eigenvalue larger than 1, and a positive diagonal. */
function rowScales(matrix: SparseMatrix): Float64Array {
  const { rowStart, values } = matrix;
  const scales = diagonal(matrix);
  for (let row = 0; row < scales.length; row++) {
    let sum = 0;
    for (let k = rowStart[row]; k < rowStart[row + 1]; k++) sum += Math.abs(values[k]);
    scales[row] = (scales[row] < 0 ? -1 : 1) / sum;
  }
  return scales;
}

/** An approximate inverse: Galerkin's coarse solution, smoothed by a Chebyshev polynomial of the fourth kind (Lottes, 2023). */
class Cycle {
  private readonly restriction: SparseMatrix;
  private readonly coarse: Solver;
  private readonly scales: Float64Array;
  private readonly step: Float64Array;
  private readonly coarseValues: Float64Array;

  constructor(
    private readonly algebra: Algebra,
    readonly matrix: SparseMatrix,
    private readonly space: CoarseSpace,
  ) {
    this.restriction = sparseTranspose(space.basis);
    this.scales = rowScales(matrix);
    this.step = new Float64Array(matrix.rows);
    this.coarseValues = new Float64Array(space.basis.columns);
    this.coarse = algebra.factorize(tripleProduct(this.restriction, matrix, space.basis), { method: "direct" });
  }

  /** Uses up the residual. */
  apply(residual: Float64Array, x: Float64Array): void {
    const { algebra, matrix, scales, step, coarseValues } = this;
    algebra.multiply(this.restriction, residual, coarseValues);
    this.coarse.solve(coarseValues);
    algebra.multiply(this.space.basis, coarseValues, step);
    x.set(step);
    for (let k = 0; k < this.space.degree; k++) {
      algebra.multiply(matrix, step, residual, -1, 1);
      const kept = Math.max(0, 2 * k - 1) / (2 * k + 3);
      const gain = (8 * k + 4) / (2 * k + 3);
      for (let i = 0; i < x.length; i++) {
        step[i] = kept * step[i] + gain * scales[i] * residual[i];
        x[i] += step[i];
      }
    }
  }

  dispose(): void {
    this.coarse.dispose();
  }
}

/** GMRES with a cycle, for the corrections of an outer iteration. It gives way to a factorisation if it is slow. */
class CycleSolver implements Solver {
  private cycle?: Cycle;
  private direct?: Solver;
  /** The size of the first solution. Those that follow only correct it. */
  private scale = 0;

  constructor(
    private readonly algebra: Algebra,
    matrix: Matrix,
    private readonly space: CoarseSpace,
    private readonly tolerance: number,
    private readonly options?: SolverOptions,
  ) {
    this.refactorize(matrix);
  }

  get method(): string {
    return this.direct?.method ?? "GMRES with a two-grid cycle";
  }

  refactorize(matrix: Matrix): void {
    this.dispose();
    this.scale = 0;
    try {
      // A symmetric matrix has solvers that are as quick.
      if (matrix.kind === "sparse" && !isSymmetric(matrix)) this.cycle = new Cycle(this.algebra, matrix, this.space);
    } catch (error) {
      if (!(error instanceof SingularMatrixError)) throw error;
    }
    if (!this.cycle) this.direct = this.algebra.factorize(matrix, this.options);
  }

  solve(vector: Float64Array): void {
    const { cycle } = this;
    const solution = cycle && this.iterate(cycle, vector);
    if (solution) vector.set(solution);
    else if (cycle) {
      this.dispose();
      this.direct = this.algebra.factorize(cycle.matrix, this.options);
    }
    this.direct?.solve(vector);
  }

  dispose(): void {
    this.cycle?.dispose();
    this.direct?.dispose();
    [this.cycle, this.direct] = [undefined, undefined];
  }

  /** The cycle stands on the left, so that the residual of GMRES is about the error. */
  private iterate(cycle: Cycle, right: Float64Array): Float64Array | undefined {
    const [residual, first] = [right.slice(), new Float64Array(right.length)];
    cycle.apply(residual, first);
    const size = norm(first);
    if (!Number.isFinite(size)) return undefined;
    this.scale ||= size;
    const target = MARGIN * this.tolerance * this.scale;
    if (size <= target) return first;
    let cycles = 0;
    try {
      return gmres(right.length, target / size)((x, image) => {
        if (++cycles > MOST_CYCLES) throw new SlowCycle();
        this.algebra.multiply(cycle.matrix, x, residual);
        cycle.apply(residual, image);
      }, first);
    } catch (error) {
      if (error instanceof SlowCycle) return undefined;
      throw error;
    }
  }
}

/** The same algebra, whose solvers take one right-hand side at a time and iterate to a relative error. */
export function withCycle(algebra: Algebra, space: CoarseSpace, tolerance: number): Algebra {
  return { ...algebra, factorize: (matrix, options) => new CycleSolver(algebra, matrix, space, tolerance, options) };
}
