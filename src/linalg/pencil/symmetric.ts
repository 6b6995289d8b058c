import { RunError, SingularMatrixError } from "../../support/errors.js";
import { randomNumbers } from "../../support/random.js";
import { symmetricEigen } from "../dense/eigen.js";
import { column, type DenseMatrix, denseMatrix, type SparseMatrix } from "../matrix.js";
import { Cholesky } from "../sparse/cholesky.js";
import { combineSparse } from "../sparse/combine.js";
import { diagonal, toDense, withValues } from "../sparse/matrix.js";
import { isRegular } from "../sparse/singularity.js";
import { SparseSolver } from "../sparse/solver.js";
import { BLOCKS, type InvertedPencil, largestPairs } from "./block-krylov.js";
import { applied, columnProducts, type Eigenpairs, largestFirst, roundingOf, selected } from "./vectors.js";

/** stiffness · x = λ · mass · x. */
export interface Pencil {
  readonly stiffness: SparseMatrix;
  readonly mass: SparseMatrix;
  /** Where each unknown lies, for the ordering. */
  readonly positions?: DenseMatrix;
}

/** Up to this size LAPACK is the quicker. */
const SMALL = 150;
const MOST_SHIFTS = 12;
const ITERATIONS = 25;
/** A θ below this share of the largest is zero, and its λ infinite. */
const NEGLIGIBLE = 1e-13;
/** The smaller θ lose digits in this ratio to the largest, so a shift that makes it much larger is replaced. */
const SPREAD = 1e4;

/** A typical size of the eigenvalues, which a few penalty springs or huge masses do not change. */
export function spectralScale({ stiffness, mass }: Pencil): number {
  const masses = diagonal(mass);
  const ratios = diagonal(stiffness)
    .map((entry, i) => Math.abs(entry / masses[i]))
    .filter((ratio) => ratio > 0 && Number.isFinite(ratio));
  if (ratios.length > 0) return ratios.sort()[(ratios.length - 1) >> 1];
  const size = ({ values }: SparseMatrix): number => values.reduce((sum, value) => sum + Math.abs(value), 0);
  return size(stiffness) / size(mass) || 1;
}

/** Marks the unknowns without mass whose stiffness is negative, such as the pressures of a mixed method. */
function multipliersOf({ stiffness, mass }: Pencil): Uint8Array {
  const masses = diagonal(mass);
  return Uint8Array.from(diagonal(stiffness), (entry, i) => Number(entry < 0 && masses[i] === 0));
}

/** [A Bᵀ; B −C] as [A 0; 0 C], on the same pattern. Where B u = C p, the two have one quadratic form. */
function decoupled(matrix: SparseMatrix, isMultiplier: Uint8Array): SparseMatrix {
  const { rows, rowStart, columnIndex } = matrix;
  const values = matrix.values.slice();
  for (let row = 0; row < rows; row++) {
    for (let k = rowStart[row]; k < rowStart[row + 1]; k++)
      values[k] *= 1 - isMultiplier[row] - isMultiplier[columnIndex[k]];
  }
  return withValues(matrix, values);
}

/** stiffness − shift · mass, factorised. That the factor exists shows that no eigenvalue lies below the shift. */
class ShiftedPencil implements InvertedPencil {
  readonly mass: SparseMatrix;
  shift = 0;
  shifted: SparseMatrix;
  /** With multipliers, `shifted` is definite only on the vectors that meet their equations, as all solutions do. */
  readonly hasMultipliers: boolean;
  private readonly isMultiplier: Uint8Array;
  private readonly factor: Cholesky;
  private saddle?: SparseSolver;

  constructor(private readonly pencil: Pencil) {
    this.mass = pencil.mass;
    this.isMultiplier = multipliersOf(pencil);
    this.hasMultipliers = this.isMultiplier.includes(1);
    this.shifted = this.matrixAt(0);
    this.factor = new Cholesky(this.shifted, { positions: pencil.positions, expectedSolves: 100 });
  }

  private matrixAt(shift: number): SparseMatrix {
    return combineSparse([
      { weight: 1, matrix: this.pencil.stiffness },
      { weight: -shift, matrix: this.mass },
    ]);
  }

  /** Takes the first shift that lies below the spectrum, if there is one. */
  moveTo(shifts: readonly number[]): boolean {
    return shifts.some((shift) => {
      [this.shift, this.shifted] = [shift, this.matrixAt(shift)];
      const definite = this.hasMultipliers ? decoupled(this.shifted, this.isMultiplier) : this.shifted;
      if (!this.factor.factorize(definite.values) || !isRegular(definite, this.factor)) return false;
      return !this.hasMultipliers || this.factorizeSaddle();
    });
  }

  private factorizeSaddle(): boolean {
    this.saddle?.dispose();
    try {
      this.saddle = new SparseSolver(this.shifted, { method: "direct" });
      return true;
    } catch (error) {
      if (error instanceof SingularMatrixError) return false;
      throw error;
    }
  }

  solve(vectors: Float64Array): void {
    (this.saddle ?? this.factor).solve(vectors);
  }

  dispose(): void {
    this.saddle?.dispose();
    this.factor.dispose();
  }
}

/** Rayleigh quotients, in ascending order. One that rounding cannot tell from zero is a rigid-body mode's. */
function withQuotients({ stiffness, mass }: Pencil, vectors: DenseMatrix): Eigenpairs {
  const rounding = roundingOf(stiffness);
  const masses = columnProducts(vectors, applied(mass, vectors));
  const values = columnProducts(vectors, applied(stiffness, vectors)).map((energy, k) =>
    Math.abs(energy) <= rounding(column(vectors, k)) ? 0 : energy / masses[k],
  );
  return selected(
    { values, vectors },
    [...values.keys()].sort((a, b) => values[a] - values[b]),
  );
}

/**
 * The lowest finite eigenpairs of symmetric matrices, from the largest θ = 1 / (λ − shift). There are none if the mass
 * shows itself indefinite, or no shift makes the stiffness definite.
 */
export async function lowestSymmetric(
  pencil: Pencil,
  count: number,
  onIteration: (converged: number) => Promise<void>,
): Promise<Eigenpairs | undefined> {
  const { rows } = pencil.mass;
  if (diagonal(pencil.mass).some((entry) => entry < 0)) return undefined;
  const scale = spectralScale(pencil);
  // A block as wide as the count finds every copy of a repeated eigenvalue. The rest keeps the last from its neighbours.
  const width = count + Math.max(3, Math.ceil(count / 4));
  const isDense = rows <= Math.max(SMALL, 2 * BLOCKS * width);
  const random = randomNumbers(1);
  const start = denseMatrix(rows, isDense ? 0 : width);
  for (let k = 0; k < start.values.length; k++) start.values[k] = random() - 0.5;
  const inverted = new ShiftedPencil(pencil);
  try {
    if (isDense && inverted.hasMultipliers) return undefined;
    if (!inverted.moveTo([0, ...Array.from({ length: 10 }, (_, k) => -scale * 1e-12 * 100 ** k)])) return undefined;
    if (inverted.hasMultipliers) {
      start.values.set(applied(pencil.mass, start).values);
      inverted.solve(start.values);
    }
    for (let pass = 0, isBalanced = false; pass < MOST_SHIFTS; pass++) {
      // A first shift below zero is a guess, which a few iterations are enough to correct.
      const iterations = pass === 0 && inverted.shift < 0 ? 4 : ITERATIONS;
      const all = isDense ? symmetricEigen(toDense(pencil.mass), toDense(inverted.shifted)) : undefined;
      const pairs = all
        ? { ...largestFirst(all, count), hasConverged: true }
        : await largestPairs(inverted, start, { count, iterations }, onIteration);
      const { values } = pairs;
      if ((all ?? pairs).values.some((value) => value < -Math.sqrt(NEGLIGIBLE) * values[0])) return undefined;
      const finite = [...values.keys()].filter((k) => k < count && values[k] > NEGLIGIBLE * values[0]);
      if (finite.length === 0) return undefined;
      const { shift } = inverted;
      const [nearest, farthest] = [1 / values[0], 1 / values[finite.length - 1]];
      const reach = finite.length < Math.min(count, rows) ? Math.max(farthest, scale) : farthest;
      const isLopsided = reach > 100 * SPREAD * nearest;
      if (pairs.hasConverged && (isBalanced || !isLopsided))
        return withQuotients(pencil, selected(pairs, finite).vectors);
      if (isLopsided) {
        inverted.moveTo([shift - reach / SPREAD, shift]);
        isBalanced = true;
      } else if (farthest < 2 * nearest) {
        // Seen from so far below, the eigenvalues are too alike to be told apart quickly.
        inverted.moveTo([0.99, 0.9, 0.5, 0].map((share) => shift + share * nearest));
      }
      if (!all) start.values.set(pairs.vectors.values);
    }
    throw new RunError("the eigenvalues did not converge", { hint: "Ask for a few more, or a few less." });
  } finally {
    inverted.dispose();
  }
}
