import { symmetricEigen } from "./dense/eigen.js";
import { cholesky, ldl, lu } from "./dense/factorizations.js";
import { adjoint, complexMatrix, copyMatrix, type Dense, entrySize, matrixLike } from "./dense/matrix.js";
import { qr, svd } from "./dense/orthogonal.js";
import { product, vectorProduct } from "./dense/products.js";
import { describeLibraries, type Libraries } from "./libraries.js";
import { denseMatrix, type SparseMatrix } from "./matrix.js";
import { nativeAlgebra } from "./native-algebra.js";
import { largestMagnitude } from "./vector.js";

export interface SelfCheck {
  readonly name: string;
  /** The relative difference from plain TypeScript arithmetic; NaN if the routine raised an error. */
  readonly error: number;
  readonly passed: boolean;
  /** The message of the error that the routine raised. */
  readonly failure?: string;
}

export interface SelfTest extends Libraries {
  readonly checks: readonly SelfCheck[];
  readonly passed: boolean;
  /** What to try, if a check failed. */
  readonly hint?: string;
}

/** Two vectors that must agree. */
type Comparison = () => [found: Float64Array, expected: Float64Array];

/** Past OpenBLAS's thresholds for blocking and threads, and odd so that the kernels' edge cases run too. */
const DENSE_SIZE = 259;
/** Gives separators of several hundred unknowns, whose elimination goes through BLAS. */
const GRID_SIDE = 17;
/** All the problems are well conditioned, so sound libraries stay a hundred times below this. */
const TOLERANCE = 1e-11;

function scattered<M extends Dense>(model: M, rows: number, columns: number, seed: number): M {
  const matrix = matrixLike(model, rows, columns);
  let state = seed * 7919;
  for (let k = 0; k < matrix.values.length; k++) {
    state = (state * 48271) % 2147483647;
    matrix.values[k] = state / 2147483647 - 0.5;
  }
  return matrix;
}

function apply(matrix: Dense, x: Float64Array): Float64Array {
  const { rows, columns, values } = matrix;
  const size = entrySize(matrix);
  const y = new Float64Array(size * rows);
  for (let j = 0; j < columns; j++) {
    for (let i = 0; i < rows; i++) {
      const at = size * (i + j * rows);
      y[size * i] += values[at] * x[size * j];
      if (size === 1) continue;
      y[2 * i] -= values[at + 1] * x[2 * j + 1];
      y[2 * i + 1] += values[at] * x[2 * j + 1] + values[at + 1] * x[2 * j];
    }
  }
  return y;
}

/** Products and factors are applied to one vector, which shows a wrong entry at quadratic cost (Freivalds, 1977). */
function denseComparisons(model: Dense): Record<string, Comparison> {
  const n = DENSE_SIZE;
  const size = entrySize(model);
  const [a, b] = [scattered(model, n, n, 1), scattered(model, n, n, 2)];
  const x = scattered(model, n, 1, 3).values;
  const mirror = adjoint(a).values;
  const definite = matrixLike(
    a,
    n,
    n,
    a.values.map((value, k) => value + mirror[k]),
  );
  const symmetric = matrixLike(
    a,
    n,
    n,
    a.values.map((value, k) => value + (k % size ? -mirror[k] : mirror[k])),
  );
  for (let i = 0; i < n; i++) {
    definite.values[size * i * (n + 1)] += n;
    // A heavy anti-diagonal makes a matrix well conditioned, and yet in need of pivoting.
    for (const { values } of [a, symmetric]) values[size * (i + 1) * (n - 1)] += n;
  }
  const weighted = (weights: Float64Array, y: Float64Array): Float64Array =>
    y.map((value, k) => value * weights[Math.floor(k / size)]);
  const solving =
    (matrix: Dense, factorize: typeof lu): Comparison =>
    () => {
      const solutions = copyMatrix(b);
      factorize(matrix).solve(solutions.values);
      return [apply(matrix, apply(solutions, x)), apply(b, x)];
    };
  return {
    "matrix product": () => [apply(product(a, b), x), apply(a, apply(b, x))],
    "adjoint product": () => [apply(product(a, b, { left: "adjoint" }), x), apply(adjoint(a), apply(b, x))],
    "vector product": () => [vectorProduct(a, x), apply(a, x)],
    LU: solving(a, lu),
    Cholesky: solving(definite, cholesky),
    LDLᵀ: solving(symmetric, ldl),
    QR() {
      const { q, r } = qr(a);
      return [apply(q, apply(r, x)), apply(a, x)];
    },
    SVD() {
      const { left, values, right } = svd(a);
      return [apply(left, weighted(values, apply(adjoint(right), x))), apply(a, x)];
    },
    eigenproblem() {
      const { values, vectors } = symmetricEigen(definite);
      return [apply(vectors, weighted(values, apply(adjoint(vectors), x))), apply(definite, x)];
    },
  };
}

/** Implicit diffusion on a cube, with a drift that makes it unsymmetric. */
function gridMatrix(drift: number): SparseMatrix {
  const rows = GRID_SIDE ** 3;
  const offsets = [-(GRID_SIDE ** 2), -GRID_SIDE, -1, 0, 1, GRID_SIDE, GRID_SIDE ** 2];
  const rowStart = new Int32Array(rows + 1);
  const columnIndex: number[] = [];
  const values: number[] = [];
  for (let row = 0; row < rows; row++) {
    for (const offset of offsets.filter((offset) => row + offset >= 0 && row + offset < rows)) {
      columnIndex.push(row + offset);
      values.push(offset === 0 ? 7 : drift * Math.sign(offset) - 1);
    }
    rowStart[row + 1] = values.length;
  }
  return {
    kind: "sparse",
    rows,
    columns: rows,
    rowStart,
    columnIndex: Int32Array.from(columnIndex),
    values: Float64Array.from(values),
  };
}

function sparseComparisons(): Record<string, Comparison> {
  const x = scattered(denseMatrix(0, 0), GRID_SIDE ** 3, 1, 4).values;
  const image = ({ rowStart, columnIndex, values }: SparseMatrix): Float64Array =>
    x.map((_, row) => {
      let sum = 0;
      for (let k = rowStart[row]; k < rowStart[row + 1]; k++) sum += values[k] * x[columnIndex[k]];
      return sum;
    });
  const solving =
    (matrix: SparseMatrix): Comparison =>
    () => {
      const solution = image(matrix);
      const solver = nativeAlgebra.factorize(matrix, { method: "direct" });
      try {
        solver.solve(solution);
      } finally {
        solver.dispose();
      }
      return [solution, x];
    };
  const [symmetric, unsymmetric] = [gridMatrix(0), gridMatrix(0.5)];
  return {
    product() {
      const y = new Float64Array(x.length);
      nativeAlgebra.multiply(unsymmetric, x, y);
      return [y, image(unsymmetric)];
    },
    Cholesky: solving(symmetric),
    LU: solving(unsymmetric),
  };
}

function check(name: string, compare: Comparison): SelfCheck {
  try {
    const [found, expected] = compare();
    const error = largestMagnitude(expected.map((value, k) => value - found[k])) / largestMagnitude(expected);
    return { name, error, passed: error <= TOLERANCE };
  } catch (error) {
    return { name, error: Number.NaN, passed: false, failure: error instanceof Error ? error.message : String(error) };
  }
}

/** Some builds of OpenBLAS give wrong answers on some processors, and nothing but computing shows it. */
export function selfTest(): SelfTest {
  const libraries = describeLibraries();
  const groups = {
    real: denseComparisons(denseMatrix(0, 0)),
    complex: denseComparisons(complexMatrix(0, 0)),
    sparse: sparseComparisons(),
  };
  const checks = Object.entries(groups).flatMap(([group, comparisons]) =>
    Object.entries(comparisons).map(([name, compare]) => check(`${group} ${name}`, compare)),
  );
  if (checks.every(({ passed }) => passed)) return { ...libraries, checks, passed: true };
  const older = process.arch === "arm64" ? "ARMV8" : "Haswell (or Nehalem)";
  const hint = `OpenBLAS's ${libraries.blas.kernel} kernel may be faulty on this processor. Set OPENBLAS_CORETYPE=${older} and try again, or install a newer OpenBLAS.`;
  return { ...libraries, checks, passed: false, hint };
}
