import type { Solver } from "../../linalg/algebra.js";
import { cholesky } from "../../linalg/dense/factorizations.js";
import { columnRange } from "../../linalg/dense/matrix.js";
import { qr, svd } from "../../linalg/dense/orthogonal.js";
import { product, solveTriangular, vectorProduct } from "../../linalg/dense/products.js";
import { column, type DenseMatrix, denseMatrix, fromColumns, type SparseMatrix } from "../../linalg/matrix.js";
import { nativeAlgebra } from "../../linalg/native-algebra.js";
import { STENCIL_SIZE, type StepOperator } from "../../linalg/portable-reduced-kernels.js";
import { nativeKernels } from "../../linalg/reduced-kernels.js";
import { Cholesky } from "../../linalg/sparse/cholesky.js";
import { combineSparse } from "../../linalg/sparse/combine.js";
import { samePattern } from "../../linalg/sparse/matrix.js";
import type { Certifier } from "../online/certifier.js";
import type { Galerkin } from "../online/data.js";
import type { Forcing } from "../online/schedule.js";
import { Trajectory } from "../online/trajectory.js";
import { OrthonormalSet, sideBySide } from "../orthonormal-set.js";
import { gramMatrices, identity } from "./projection.js";
import type { Subspace } from "./subspace.js";

const MOST_DIRECTIONS = 4;
/** The size of the Krylov space. */
const CANDIDATES = 12;
const DEEPEST = 6;
const MOST_MODES = 8;
/** Directions and modes are taken down to this fraction of the strongest. */
const WEAKEST = 0.003;
const MOST_STEPS = 128;

/** All steps of a short run. Of a long one a choice, denser at the start, where solutions change fastest. */
export function someSteps(count: number): number[] {
  if (count <= MOST_STEPS) return Array.from({ length: count }, (_, n) => n);
  return Array.from(
    { length: MOST_STEPS },
    (_, k) => k + Math.round((count - MOST_STEPS) * (k / (MOST_STEPS - 1)) ** 2),
  );
}

function weightsAt({ stretches }: Forcing, step: number): Float64Array {
  return (stretches.findLast(({ first }) => first <= step) ?? stretches[0]).weights;
}

/** What the columns of the operator's terms and loads are multiplied by at some steps, a column each. */
function coefficientsAt(operator: StepOperator, forcing: Forcing, levels: Float64Array, steps: number[]): DenseMatrix {
  const { width, orders, terms, loads } = operator;
  const { stencils, amplitudes } = forcing.stretches[0];
  const total = stencils.length / STENCIL_SIZE;
  const coefficients = denseMatrix(terms.length * width + loads.columns, steps.length);
  for (const [j, n] of steps.entries()) {
    const target = column(coefficients, j);
    for (const [q, weight] of weightsAt(forcing, n).entries()) {
      for (let k = 0; k < 3; k++) {
        const factor = weight * stencils[STENCIL_SIZE * n + 3 * orders[q] + k];
        for (let i = 0; i < width; i++) target[q * width + i] -= factor * levels[(n + 2 - k) * width + i];
      }
    }
    for (let k = 0; k < loads.columns; k++) target[terms.length * width + k] = amplitudes[k * total + n];
  }
  return coefficients;
}

/** The main left singular vectors, and the combinations of the columns that give them. */
export function strongest(
  matrix: DenseMatrix,
  most: number,
): { vectors: DenseMatrix; mixes: DenseMatrix; largest: number } {
  const { left, values, right } = svd(matrix);
  const count = Math.min(most, values.filter((value) => value > WEAKEST * values[0]).length);
  const mixes = columnRange(right, 0, count);
  for (let k = 0; k < mixes.values.length; k++) mixes.values[k] /= values[Math.floor(k / mixes.rows)];
  return { vectors: columnRange(left, 0, count), mixes, largest: values[0] ?? 0 };
}

/**
 * Finds the next modes of the greedy method without a full run. The error solves the model with the residual as its
 * load, so it lies near a small rational Krylov space of the residual's main directions, which takes one factor and a
 * few solves. A reduced run with that space added stands in for the full one, and its POD gives the modes.
 */
export class Enrichment {
  private solver?: Solver;
  private cholesky?: Cholesky;
  private readonly krylov: OrthonormalSet;
  /** Each term's entries on the pattern of the sum, as a column. */
  private readonly entries: readonly DenseMatrix[];
  private readonly sum: SparseMatrix;

  constructor(private readonly subspace: Subspace) {
    const { model, terms, product: pattern } = subspace.full;
    this.krylov = new OrthonormalSet(model.size);
    const parts = terms.map(({ matrix }) => ({ matrix, weight: 1 }));
    this.sum = combineSparse(parts, pattern);
    this.entries = parts.map((part) => {
      const { values } = samePattern(part.matrix, this.sum) ? part.matrix : combineSparse([part], this.sum);
      return denseMatrix(values.length, 1, values);
    });
  }

  /** Adds modes for the certifier's last run, and returns how many: none if its residual is only rounding. */
  extend(certifier: Certifier, forcing: Forcing): number {
    const { subspace } = this;
    const { full, norms, basis } = subspace;
    const { residuals } = certifier;
    const worst = residuals.reduce((best, norm, n) => (norm > residuals[best] ? n : best), 0);
    const steps = [...new Set([worst, ...someSteps(residuals.length)])];
    const { residual } = subspace.projection;
    const coefficients = coefficientsAt(residual, forcing, certifier.trajectory.levels, steps);
    const coordinates = product(sideBySide([...residual.terms, residual.loads]), coefficients);
    const { mixes, largest } = strongest(coordinates, MOST_DIRECTIONS);
    if (!(largest > 0.1 * residuals[worst])) return 0;

    // The pole follows the time for which the residual lasts.
    const { stencils, isSteady } = full.schedule;
    const duration = residuals.reduce((sum, norm) => sum + (norm / residuals[worst]) ** 2, 0);
    const stepShift = stencils[STENCIL_SIZE * worst + 3] / stencils[STENCIL_SIZE * worst];
    const { reference } = norms.stability.stiffness;
    const shift = Math.min(stepShift, Math.max(stepShift / duration, reference[reference.length - 1]));
    const weights = weightsAt(forcing, worst);
    const solver = this.factorize(weights.map((weight, q) => weight * (full.orders[q] === 0 ? 1 : shift)));

    const { krylov } = this;
    krylov.count = 0;
    let block = subspace.parts.combine(basis.members(), product(coefficients, mixes));
    const deepest = isSteady ? 1 : Math.min(DEEPEST, Math.floor(CANDIDATES / mixes.columns));
    for (let depth = 1; block.columns > 0; depth++) {
      const start = krylov.count;
      solver.solve(block.values);
      krylov.absorb(block);
      if (depth === deepest) break;
      block = columnRange(block, 0, krylov.count - start);
      block.values.fill(0);
      for (const [q, matrix] of subspace.parts.matrices.entries()) {
        if (full.orders[q] === 1)
          nativeAlgebra.multiply(matrix, krylov.members(start).values, block.values, weights[q], 1);
      }
    }
    const count = basis.count;
    return subspace.extendByTrial(krylov.members(), (galerkin) => this.bestOf(galerkin, count, forcing, steps));
  }

  /** Of the terms' weighted sum. The solves only suggest directions, so a Cholesky factor needs no further tests. */
  private factorize(weights: Float64Array): Pick<Solver, "solve"> {
    const { terms, model } = this.subspace.full;
    const { positions } = model;
    const { sum: matrix } = this;
    for (const [q, entries] of this.entries.entries()) {
      vectorProduct(entries, weights.subarray(q, q + 1), { into: matrix.values, keep: q === 0 ? 0 : 1 });
    }
    if (!this.solver && terms.every(({ transpose }) => !transpose)) {
      this.cholesky ??= new Cholesky(matrix, { positions });
      if (this.cholesky.factorize(matrix.values)) return this.cholesky;
      this.cholesky.dispose();
      this.cholesky = undefined;
    }
    if (this.solver) this.solver.refactorize(matrix);
    else this.solver = nativeAlgebra.factorize(matrix, { method: "direct", positions });
    return this.solver;
  }

  /** The orthonormal combinations of the candidates that best make up, in X, for what the first `count` modes lack. */
  private bestOf(galerkin: Galerkin, count: number, forcing: Forcing, steps: number[]): DenseMatrix {
    const { full, norms } = this.subspace;
    const { height, width } = galerkin;
    const size = height - count;
    const trajectory = new Trajectory(galerkin, full.schedule, nativeKernels);
    trajectory.run(forcing);
    const tail = (values: Float64Array, start: number): Float64Array => values.subarray(start + count, start + height);
    // The last block of the Cholesky factor measures the distance from the span of the earlier modes.
    const { lower } = cholesky(gramMatrices(galerkin, norms.stability)[1]);
    const factor = fromColumns(
      size,
      Array.from({ length: size }, (_, j) => tail(lower.values, (count + j) * height)),
    );
    const parts = fromColumns(
      size,
      steps.map((n) => tail(trajectory.levels, (n + 2) * width)),
    );
    const { vectors } = strongest(product(factor, parts, { left: "transpose" }), MOST_MODES);
    if (vectors.columns === 0) return columnRange(identity(size), 0, 1);
    solveTriangular(factor, "lower", vectors.values, "transpose");
    return qr(vectors).q;
  }

  dispose(): void {
    this.solver?.dispose();
    this.cholesky?.dispose();
  }
}
