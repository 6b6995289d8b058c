// The lowest eigenpairs of matrices that are too costly, or too ill-conditioned, to write out. Only products with the
// mass and solves with the shifted stiffness are taken.
import { InputError, RunError, SingularMatrixError } from "../../support/errors.js";
import { randomNumbers } from "../../support/random.js";
import type { Solver } from "../algebra.js";
import { eigen } from "../dense/eigen.js";
import { columnRange } from "../dense/matrix.js";
import { qr } from "../dense/orthogonal.js";
import { product } from "../dense/products.js";
import { column, type DenseMatrix, denseMatrix, fromColumns, type KroneckerMatrix, type Matrix } from "../matrix.js";
import { nativeAlgebra } from "../native-algebra.js";
import { norm } from "../tensor/gmres.js";
import { isCollocation, kroneckerMatrix, multiplyKronecker, nodeCount, summandsOf } from "../tensor/kronecker.js";
import { dot } from "../vector.js";
import { applied, type Eigenpairs, normalized } from "./vectors.js";

export interface UnwrittenPencil {
  readonly stiffness: KroneckerMatrix;
  readonly mass: KroneckerMatrix;
}

/** The blocks of a Krylov space between restarts. */
const BLOCKS = 4;
const MOST_RESTARTS = 100;
/** On the residual, relative to θ. Where rounding in the solves keeps it above the first, the second is enough. */
const [TOLERANCE, ROUGH_TOLERANCE] = [1e-9, 1e-5];

const widthFor = (count: number): number => count + Math.max(4, Math.ceil(count / 4));

/** The matrices as such a pencil, if they are of its kind and large beside the count. */
export function unwrittenPencil(stiffness: Matrix, mass: Matrix, count: number): UnwrittenPencil | undefined {
  if (stiffness.kind !== "kronecker" || mass.kind !== "kronecker" || isCollocation(stiffness)) return undefined;
  return stiffness.rows > Math.max(64, 2 * BLOCKS * widthFor(count)) ? { stiffness, mass } : undefined;
}

/** The least ratio of the local terms' row sums, which is what a reaction can take off the eigenvalues. */
function reactionFloor({ stiffness, mass }: UnwrittenPencil): number {
  const [reactions, masses] = [stiffness, mass].map((matrix) => {
    const columnPlaces = new Int32Array(matrix.fieldCount * nodeCount(matrix)).map((_, place) => place);
    const local = summandsOf(matrix).filter(({ right }) => !right || right.matrix.kind === "sparse");
    const sums = new Float64Array(matrix.rows);
    multiplyKronecker(
      kroneckerMatrix({ ...matrix, columnPlaces }, local),
      new Float64Array(columnPlaces.length).fill(1),
      sums,
    );
    return sums;
  });
  return reactions.reduce((least, reaction, i) => (masses[i] > 0 ? Math.min(least, reaction / masses[i]) : least), 0);
}

/** The first of the shifts, from `shift` down, at which the matrix is regular. */
function shiftedSolver({ stiffness, mass }: UnwrittenPencil, shift: number, scale: number): [number, Solver] {
  for (let drop = 0; ; drop = Math.max(100 * drop, 1e-20 * scale)) {
    const parts = [
      { weight: 1, matrix: stiffness },
      { weight: drop - shift, matrix: mass },
    ];
    try {
      return [shift - drop, nativeAlgebra.factorize(nativeAlgebra.combine(parts))];
    } catch (error) {
      if (!(error instanceof SingularMatrixError && drop < scale)) throw error;
    }
  }
}

/** The Ritz pairs with the largest |θ| in the Krylov space of a block, with their relative residuals. */
function ritzPairs(apply: (block: DenseMatrix) => DenseMatrix, start: DenseMatrix) {
  const { rows, columns: width } = start;
  const [basis, images] = [denseMatrix(rows, BLOCKS * width), denseMatrix(rows, BLOCKS * width)];
  for (let k = 0, block = start; k < BLOCKS; k++) {
    const earlier = columnRange(basis, 0, k * width);
    for (let round = 0; round < 2; round++) {
      if (k > 0) product(earlier, product(earlier, block, { left: "adjoint" }), { into: block, scale: -1, keep: 1 });
      block = qr(block).q;
    }
    basis.values.set(block.values, k * width * rows);
    block = apply(block);
    images.values.set(block.values, k * width * rows);
  }
  const { values, vectors } = eigen(product(basis, images, { left: "adjoint" }));
  const size = basis.columns;
  const chosen = Array.from({ length: size }, (_, k) => ({ k, theta: values[2 * k], imaginary: values[2 * k + 1] }))
    .sort((a, b) => Math.hypot(b.theta, b.imaginary) - Math.hypot(a.theta, a.imaginary))
    .slice(0, width);
  // The real and the imaginary part of a conjugate pair span its plane.
  const shares = fromColumns(
    size,
    chosen.map(({ k, imaginary }) =>
      new Float64Array(size).map((_, i) => vectors.values[2 * (i + k * size) + Number(imaginary < 0)]),
    ),
  );
  const [shapes, mapped] = [product(basis, shares), product(images, shares)];
  return chosen.map(({ theta, imaginary }, k) => {
    const shape = column(shapes, k);
    const residual =
      norm(column(mapped, k).map((entry, i) => entry - theta * shape[i])) / Math.abs(theta * norm(shape));
    return { theta, shape, residual, isComplex: Math.abs(imaginary) > ROUGH_TOLERANCE * Math.abs(theta) };
  });
}

/** As `lowestEigenpairs`, from the largest θ = 1 / (λ − shift). The shift moves down while any λ is found below it. */
export async function lowestByInversion(
  pencil: UnwrittenPencil,
  count: number,
  onIteration: (converged: number) => Promise<void>,
): Promise<Eigenpairs> {
  const { rows } = pencil.mass;
  const random = randomNumbers(1);
  let start = denseMatrix(
    rows,
    widthFor(count),
    new Float64Array(rows * widthFor(count)).map(() => random() - 0.5),
  );
  const [energy, inertia] = [pencil.stiffness, pencil.mass].map((matrix) =>
    dot(start.values, applied(matrix, start).values),
  );
  const scale = Math.abs(energy / inertia) || 1;
  let [shift, solver] = shiftedSolver(pencil, reactionFloor(pencil), scale);
  const inverted = (block: DenseMatrix): DenseMatrix => {
    const image = applied(pencil.mass, block);
    solver.solve(image.values);
    return image;
  };
  try {
    for (let restart = 0, last = Number.POSITIVE_INFINITY; restart < MOST_RESTARTS; restart++) {
      const pairs = ritzPairs(inverted, start);
      const wanted = pairs.slice(0, count);
      start = fromColumns(
        rows,
        pairs.map(({ shape }) => shape),
      );
      const below = Math.min(0, ...pairs.filter(({ residual }) => residual < 0.1).map(({ theta }) => 1 / theta));
      const reach = Math.abs(1 / pairs[count].theta);
      // A θ far above the others takes their digits.
      if (below < 0 || Math.abs(pairs[0].theta) * reach > 1e6 * (count + 1) ** 4) {
        solver.dispose();
        [shift, solver] = shiftedSolver(pencil, shift + 2 * below - reach / 100, scale);
        last = Number.POSITIVE_INFINITY;
        continue;
      }
      const worst = Math.max(...wanted.map(({ residual }) => residual));
      if (worst <= TOLERANCE || (worst <= ROUGH_TOLERANCE && worst > 0.8 * last)) {
        const values = Float64Array.from(wanted, ({ theta }) => shift + 1 / theta);
        // What rounding cannot tell from zero is a rigid motion's.
        const cleaned = values.map((value) => (Math.abs(value) <= Math.max(worst, TOLERANCE) * -shift ? 0 : value));
        return normalized({ values: cleaned, vectors: columnRange(start, 0, count) }, pencil.mass);
      }
      if (restart > 10 && wanted.some(({ isComplex }) => isComplex)) {
        throw new InputError(`eigenvalue ${wanted.findIndex(({ isComplex }) => isComplex) + 1} is complex`, {
          hint: "Such a mode oscillates as it decays or grows, and has no fixed shape. Only real modes are computed.",
        });
      }
      last = worst;
      await onIteration(wanted.filter(({ residual }) => residual <= TOLERANCE).length);
    }
    throw new RunError("the eigenvalues did not converge", { hint: "Ask for a few more, or a few less." });
  } finally {
    solver.dispose();
  }
}
