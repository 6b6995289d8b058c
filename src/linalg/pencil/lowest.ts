import { InputError, SingularMatrixError } from "../../support/errors.js";
import { eigen } from "../dense/eigen.js";
import { fromColumns, type SparseMatrix } from "../matrix.js";
import { combineSparse, symmetricPart } from "../sparse/combine.js";
import { isSymmetric, toDense } from "../sparse/matrix.js";
import { checkFinite } from "../sparse/singularity.js";
import { lowestSymmetric, type Pencil, spectralScale } from "./symmetric.js";
import { type Eigenpairs, normalized } from "./vectors.js";

const LARGEST_GENERAL = 1000;
/** In the vectors that are asked for. The work takes about ten times as many. */
const MOST_ENTRIES = 1e8;
/** Matrices that another program assembled may be this far from symmetric. */
const ASYMMETRY = 1e-12;

/** The matrix on a symmetric pattern, if it is symmetric. */
function asSymmetric(matrix: SparseMatrix): SparseMatrix | undefined {
  if (isSymmetric(matrix, 0)) return matrix;
  const part = symmetricPart(matrix);
  return isSymmetric(combineSparse([{ weight: 1, matrix }], part), ASYMMETRY) ? part : undefined;
}

function allEigenpairs({ stiffness, mass }: Pencil): ReturnType<typeof eigen> {
  try {
    return eigen(toDense(stiffness), toDense(mass));
  } catch (cause) {
    if (!(cause instanceof SingularMatrixError)) throw cause;
    throw new InputError("some motion meets neither stiffness nor mass, so every number is an eigenvalue", {
      hint: "Look for an unknown that no equation holds.",
      cause,
    });
  }
}

/** By the QZ algorithm, in the order of the real parts. */
function lowestGeneral(pencil: Pencil, count: number): Eigenpairs {
  const { rows } = pencil.mass;
  if (rows > LARGEST_GENERAL) {
    throw new InputError(
      `the matrices are unsymmetric or indefinite, and then can have ${LARGEST_GENERAL} unknowns, not ${rows}`,
      { hint: "Use a coarser mesh, or leave out the terms that break the symmetry." },
    );
  }
  const scale = spectralScale(pencil);
  const { values, vectors } = allEigenpairs(pencil);
  const pairs = Array.from({ length: rows }, (_, k) => ({ k, real: values[2 * k], imaginary: values[2 * k + 1] }));
  const lowest = pairs
    .filter(({ real, imaginary }) => Math.hypot(real, imaginary) < 1e12 * scale)
    .sort((a, b) => a.real - b.real)
    .slice(0, count);
  const fault = lowest.findIndex(({ real, imaginary }) => Math.abs(imaginary) > 1e-7 * Math.abs(real) + 1e-13 * scale);
  if (fault >= 0) {
    const { real, imaginary } = lowest[fault];
    throw new InputError(
      `eigenvalue ${fault + 1} is complex, ${real.toPrecision(6)} ± ${Math.abs(imaginary).toPrecision(6)}i`,
      { hint: "Such a mode oscillates as it decays or grows, and has no fixed shape. Only real modes are computed." },
    );
  }
  // Rounding can split a double eigenvalue into a conjugate pair, whose real and imaginary parts span its two modes.
  const shapes = lowest.map(({ k, imaginary }) =>
    new Float64Array(rows).map((_, i) => vectors.values[2 * (i + k * rows) + Number(imaginary < 0)]),
  );
  return { values: Float64Array.from(lowest, ({ real }) => real), vectors: fromColumns(rows, shapes) };
}

/**
 * The lowest finite eigenvalues, of which a singular mass leaves fewer than there are unknowns. Each vector has
 * |xᵀ · mass · x| = 1, and the first of its large entries is positive.
 */
export async function lowestEigenpairs(
  pencil: Pencil,
  wanted: number,
  onIteration: (converged: number) => Promise<void> = async () => {},
): Promise<Eigenpairs> {
  const { rows } = pencil.mass;
  const count = Math.min(wanted, rows);
  if (count * rows > MOST_ENTRIES) {
    throw new InputError(`${count} modes of ${rows} unknowns would not fit in memory`, {
      hint: `Ask for at most ${Math.floor(MOST_ENTRIES / rows)}.`,
    });
  }
  const [stiffness, mass] = [pencil.stiffness, pencil.mass].map((matrix) => {
    checkFinite(matrix);
    return asSymmetric(matrix);
  });
  const pairs =
    (stiffness && mass && (await lowestSymmetric({ ...pencil, stiffness, mass }, count, onIteration))) ??
    lowestGeneral(pencil, count);
  return normalized(pairs, pencil.mass);
}
