import { denseSolver } from "../../linalg/dense/factorizations.js";
import { product } from "../../linalg/dense/products.js";
import { column, type DenseMatrix, denseMatrix, fromColumns, type SparseMatrix } from "../../linalg/matrix.js";
import { addMultiple, type Complex, complex, norm, partsOf } from "../../time/transform/complex.js";
import { DirectResolvent, type Resolvent } from "../../time/transform/resolvent.js";
import { type Shift, sidesOf, type TransformedSystem } from "../../time/transform/system.js";
import { ROUNDING } from "../online/data.js";
import { inner, OrthonormalSet, sideBySide, times } from "../orthonormal-set.js";
import type { Stability } from "./stability.js";

/** What a snapshot may keep outside the basis, relative to its norm. */
const RESOLUTION = 1e-12;

const asColumns = (rows: number, values: Float64Array): DenseMatrix => denseMatrix(rows, values.length / rows, values);

/** A transformed system on a real basis that is orthonormal in L², with the norms of its residuals. */
export class ReducedResolvent implements Resolvent {
  private readonly basis: OrthonormalSet;
  /** Spans the residuals: their representatives in the energy product, or without one themselves. */
  private readonly residuals: OrthonormalSet;
  private readonly data: DenseMatrix;
  private readonly dataResiduals: DenseMatrix;
  /** For each group, block after block: its matrix times the modes, and the same among the residuals. */
  private readonly images: DenseMatrix[][];
  private readonly imageResiduals: DenseMatrix[][];
  private matrices: DenseMatrix[] = [];
  private columns: Float64Array[] = [];
  /** The coordinates of one basis for the real parts and of another for the imaginary parts. */
  private parts?: readonly DenseMatrix[];

  constructor(
    private readonly system: TransformedSystem,
    private readonly full: Pick<Resolvent, "method">,
    l2: SparseMatrix,
    private readonly stability?: Stability,
  ) {
    this.basis = new OrthonormalSet(system.size, l2);
    this.residuals = new OrthonormalSet(system.size, stability?.energy);
    this.data = fromColumns(system.size, system.columns);
    this.dataResiduals = this.amongResiduals(this.data);
    this.images = system.groups.map(() => []);
    this.imageResiduals = system.groups.map(() => []);
  }

  get method(): string {
    return this.full.method;
  }

  get modes(): number {
    return this.basis.count;
  }

  private amongResiduals(vectors: DenseMatrix): DenseMatrix {
    const representatives = { ...vectors, values: vectors.values.slice() };
    this.stability?.solver.solve(representatives.values);
    return this.residuals.appendRelative(representatives, ROUNDING).coefficients;
  }

  /** Takes in some vectors, a column each, and returns their coordinates. */
  extend(vectors: DenseMatrix): DenseMatrix {
    const { basis, system } = this;
    const known = basis.count;
    const { coefficients } = basis.appendRelative(vectors, RESOLUTION);
    if (basis.count === known) return coefficients;
    for (const [g, { matrix }] of system.groups.entries()) {
      const image = times(matrix, basis.members(known));
      this.images[g].push(image);
      this.imageResiduals[g].push(this.amongResiduals(image));
    }
    this.matrices = this.images.map((blocks) => sideBySide(blocks.map((block) => inner(basis.members(), block))));
    const projected = inner(basis.members(), this.data);
    this.columns = system.columns.map((_, c) => column(projected, c));
    return coefficients;
  }

  /** From now on, real parts are sought in the first of two bases and imaginary parts in the second. */
  separate(bases: readonly DenseMatrix[]): void {
    this.parts = bases.map((vectors) => this.extend(vectors)).map((part) => sideBySide([part], this.modes));
  }

  solve(shifts: readonly Shift[]): Float64Array[] {
    if (this.parts) return this.solveApart(this.parts, shifts);
    const groups = this.system.groups.map(({ symbol }, g) => ({ symbol, matrix: this.matrices[g] }));
    return new DirectResolvent({ size: this.modes, groups, columns: this.columns }).solve(shifts);
  }

  /** The real system of Seo and Shin (2023): each part of the equation is tested with that part's basis. */
  private solveApart(parts: readonly DenseMatrix[], shifts: readonly Shift[]): Float64Array[] {
    const both = sideBySide(parts);
    const [size, split] = [both.columns, parts[0].columns];
    const matrices = this.matrices.map((matrix) => inner(both, product(matrix, both)).values);
    const columns = this.columns.map((vector) => inner(both, asColumns(this.modes, vector)).values);
    return shifts.map((shift) => {
      const matrix = denseMatrix(size, size);
      for (const [g, { symbol }] of this.system.groups.entries()) {
        const { re, im } = symbol.at(shift.z);
        for (let j = 0; j < size; j++) {
          for (let i = 0; i < size; i++) {
            const weight = i < split === j < split ? re : i < split ? -im : im;
            matrix.values[i + j * size] += weight * matrices[g][i + j * size];
          }
        }
      }
      const [real, imaginary] = partsOf(sidesOf(columns, size, [shift]));
      const unknowns = real.map((entry, i) => (i < split ? entry : imaginary[i]));
      const solver = denseSolver(matrix);
      solver.solve(unknowns);
      solver.dispose();
      const coordinates = new Float64Array(2 * this.modes);
      for (const [j, value] of unknowns.entries())
        addMultiple(coordinates, j < split ? complex(value) : complex(0, value), column(both, j));
      return coordinates;
    });
  }

  expand(coordinates: Float64Array): Float64Array {
    return product(this.basis.members(), asColumns(this.modes, coordinates)).values;
  }

  /** The L² distance of a full solution from a reduced one. */
  distance(solution: Float64Array, coordinates: Float64Array): number {
    const reduced = partsOf(coordinates).map((part) => this.expand(part));
    const errors = partsOf(solution).map((part, k) => part.map((entry, i) => entry - reduced[k][i]));
    const [real, imaginary] = this.basis.squares(fromColumns(this.system.size, errors));
    return Math.sqrt(Math.abs(real + imaginary));
  }

  /** For each solve, the norm of its residual with an allowance for rounding, and that of its right-hand side. */
  residualNorms(shifts: readonly Shift[], solutions: readonly Float64Array[]): { residual: number; side: number }[] {
    const all = sideBySide([this.dataResiduals, ...this.imageResiduals.flat()], this.residuals.count);
    const columns = Array.from({ length: all.columns }, (_, j) => column(all, j));
    const lengths = columns.map(norm);
    return shifts.map(({ z, amplitudes }, k) => {
      const [sum, x] = [new Float64Array(2 * all.rows), solutions[k]];
      let [next, size] = [0, 0];
      const add = (factor: Complex): void => {
        size += Math.hypot(factor.re, factor.im) * lengths[next];
        addMultiple(sum, factor, columns[next++]);
      };
      for (const amplitude of amplitudes) add(amplitude);
      const side = norm(sum);
      for (const { symbol } of this.system.groups) {
        const { re, im } = symbol.at(z);
        for (let j = 0; j < x.length; j += 2) add(complex(im * x[j + 1] - re * x[j], -re * x[j + 1] - im * x[j]));
      }
      return { residual: norm(sum) + 2 * ROUNDING * size, side };
    });
  }
}
