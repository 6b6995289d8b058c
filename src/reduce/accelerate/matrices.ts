import type { AxisFactor, Matrix, SparseMatrix } from "../../linalg/matrix.js";
import { nativeAlgebra } from "../../linalg/native-algebra.js";
import { toSparse } from "../../linalg/sparse/build.js";
import { combineSparse, symmetricPart } from "../../linalg/sparse/combine.js";
import { diagonal, isSymmetric, sparseTranspose, withValues } from "../../linalg/sparse/matrix.js";
import { sparseFactor } from "../../linalg/tensor/factors.js";
import { kroneckerTranspose, nodeCount } from "../../linalg/tensor/kronecker.js";
import { dot } from "../../linalg/vector.js";
import { countUp } from "../../space/indices.js";
import { submatrix, times } from "../../space/mixed/products.js";
import { addScaled, chirp } from "../../time/system.js";
import { ROUNDING } from "../online/data.js";

const LONGEST_FACTOR = 1100;

function absolute(values: Float64Array): Float64Array {
  const sizes = new Float64Array(values.length);
  for (let k = 0; k < values.length; k++) sizes[k] = Math.abs(values[k]);
  return sizes;
}

/** Whether a factor that is never written out would take too long to be. */
export function hasLongFactor(matrix: Matrix): boolean {
  const isLong = (factor?: AxisFactor): boolean =>
    (factor?.matrix.kind === "toeplitz" || factor?.matrix.kind === "condensed") && factor.matrix.rows > LONGEST_FACTOR;
  return matrix.kind === "kronecker" && matrix.terms.some(({ left, right }) => isLong(left) || isLong(right));
}

/** For each row, the sum of the sizes of the numbers that a product with the matrix adds up. */
export function rowSizes(matrix: Matrix): Float64Array {
  if (matrix.kind === "sparse") {
    const { rows, rowStart, values } = matrix;
    const sums = new Float64Array(rows);
    for (let i = 0; i < rows; i++) for (let k = rowStart[i]; k < rowStart[i + 1]; k++) sums[i] += Math.abs(values[k]);
    return sums;
  }
  const sizes = { ...matrix, values: absolute(matrix.values) };
  const ones = new Float64Array(matrix.columns).fill(1);
  if (sizes.kind === "dense") return times(sizes, ones);
  const ofFactor = (factor?: AxisFactor): AxisFactor | undefined => {
    if (!factor) return undefined;
    const written = factor.matrix.kind === "dense" ? factor.matrix : sparseFactor(factor.matrix);
    return { ...factor, matrix: { ...written, values: absolute(written.values) } };
  };
  const terms = sizes.terms.map((term) => ({ ...term, left: ofFactor(term.left), right: ofFactor(term.right) }));
  return times({ ...sizes, terms }, ones);
}

/** The rows and columns of the free unknowns. A diagonal takes the form of `like` if that acts along a grid's axes. */
export function freeBlock(whole: Matrix, like: Matrix): Matrix {
  const free = countUp(like.rows);
  const block = submatrix(toSparse(whole), free, free);
  if (like.kind !== "kronecker" || block.values.length !== like.rows) return block;
  const [size, entries] = [nodeCount(like), diagonal(block)];
  const values = new Float64Array(like.fieldCount * size);
  for (const [i, place] of like.rowPlaces.entries()) values[place] = entries[i];
  return { ...like, values, terms: Array.from({ length: like.fieldCount }, (_, row) => ({ row, column: row })) };
}

export function sum(weights: readonly number[], matrices: readonly Matrix[]): Matrix {
  return nativeAlgebra.combine(matrices.map((matrix, k) => ({ weight: weights[k], matrix })));
}

function isRounding(gaps: Float64Array, sizes: Float64Array): boolean {
  for (let i = 0; i < gaps.length; i++) if (!(Math.abs(gaps[i]) <= 4 * ROUNDING * sizes[i])) return false;
  return true;
}

/** The weights with which one or two matrices add up to `target`, up to rounding, if there are such. */
export function weightsFor(target: Matrix, parts: readonly Matrix[]): number[] | undefined {
  const probe = chirp(target.columns);
  const [rest, ...images] = [target, ...parts].map((matrix) => times(matrix, probe));
  // The second image is made orthogonal to the first, and the fit is refined once, to reach rounding.
  const lean = images.length > 1 ? dot(images[0], images[1]) / dot(images[0], images[0]) : 0;
  if (lean) addScaled(images[1], -lean, images[0]);
  const weights = parts.map(() => 0);
  for (let pass = 0; pass < 2; pass++) {
    for (const [k, image] of images.entries()) {
      const share = dot(image, rest) / dot(image, image);
      addScaled(rest, -share, image);
      weights[k] += share;
      if (k === 1) weights[0] -= lean * share;
    }
  }
  const sizes = rowSizes(target);
  if (!isRounding(rest, sizes)) return undefined;
  return isRounding(rowSizes(sum([-1, ...weights], [target, ...parts])), sizes) ? weights : undefined;
}

export function isSelfAdjoint(matrix: Matrix): boolean {
  if (matrix.kind === "kronecker")
    return matrix.terms.every(({ row, column, left, right }) => row === column && !left && !right);
  const sparse = toSparse(matrix);
  return isSymmetric(sparse) || isRounding(rowSizes(sum([1, -1], [sparse, symmetricPart(sparse)])), rowSizes(sparse));
}

export function symmetrized(matrix: Matrix): Matrix {
  if (isSelfAdjoint(matrix)) return matrix;
  return matrix.kind === "kronecker"
    ? sum([1 / 2, 1 / 2], [matrix, kroneckerTranspose(matrix)])
    : symmetricPart(toSparse(matrix));
}

function mapEntries(matrix: SparseMatrix, change: (value: number, row: number, k: number) => number): SparseMatrix {
  const values = new Float64Array(matrix.values.length);
  for (let i = 0; i < matrix.rows; i++) {
    for (let k = matrix.rowStart[i]; k < matrix.rowStart[i + 1]; k++) values[k] = change(matrix.values[k], i, k);
  }
  return withValues(matrix, values);
}

/** 1 for the unknowns that follow others: their equations read unknowns whose own equations do not read them. */
export function followersOf(matrices: readonly Matrix[]): Uint8Array {
  const follows = new Uint8Array(matrices[0].rows);
  if (matrices.some(({ kind }) => kind === "kronecker")) return follows;
  const links = combineSparse(matrices.map((part) => ({ weight: 1, matrix: mapEntries(toSparse(part), Math.abs) })));
  const [forth, back] = [links, sparseTranspose(links)].map((matrix, k, both) =>
    combineSparse([
      { weight: 1, matrix },
      { weight: 0, matrix: both[1 - k] },
    ]),
  );
  const eachLink = (visit: (row: number, k: number) => void): void => {
    for (let i = 0; i < forth.rows; i++) {
      for (let k = forth.rowStart[i]; k < forth.rowStart[i + 1]; k++) if (forth.values[k] > 0) visit(i, k);
    }
  };
  eachLink((row, k) => {
    if (back.values[k] === 0) follows[row] = 1;
  });
  let isClosed = true;
  eachLink((row, k) => {
    if (!follows[row] && follows[forth.columnIndex[k]]) isClosed = false;
  });
  return isClosed ? follows : follows.fill(0);
}

/** The entries between unknowns that both pass, or both fail, a test; or only the former. */
export function within(matrix: Matrix, group: Uint8Array, only?: number): Matrix {
  if (!group.includes(1)) return matrix;
  const sparse = toSparse(matrix);
  return mapEntries(sparse, (value, i, k) =>
    group[i] === group[sparse.columnIndex[k]] && group[i] === (only ?? group[i]) ? value : 0,
  );
}

/** 1 for the constraints of a saddle point, such as a pressure's equations: those with a negative diagonal. */
export function constraintsOf(matrix: Matrix): Uint8Array {
  if (matrix.kind === "kronecker") return new Uint8Array(matrix.rows);
  return Uint8Array.from(diagonal(toSparse(matrix)), (entry) => Number(entry < 0));
}

/** The diagonal blocks of a saddle point, with the sign of the constraints' turned. */
export function unsaddled(matrix: Matrix, constraints: Uint8Array): Matrix {
  if (!constraints.includes(1)) return matrix;
  return mapEntries(toSparse(within(matrix, constraints)), (value, i) => (constraints[i] ? -value : value));
}
