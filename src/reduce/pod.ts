import { checkDense, columnRange } from "../linalg/dense/matrix.js";
import { svd } from "../linalg/dense/orthogonal.js";
import { product } from "../linalg/dense/products.js";
import { type DenseMatrix, denseMatrix, type Matrix } from "../linalg/matrix.js";
import { InputError } from "../support/errors.js";
import { ROUNDING } from "./online/data.js";
import { OrthonormalSet, sideBySide } from "./orthonormal-set.js";

export interface PodOptions {
  /** The symmetric positive definite matrix of the inner product. Default: the Euclidean product. */
  product?: Matrix;
  /** The root-mean-square error that the modes may leave, over that of the snapshots. Default: rounding. */
  tolerance?: number;
  /** The most modes to keep. */
  modes?: number;
}

export interface Pod {
  /** Orthonormal in the inner product, a column each. */
  modes: DenseMatrix;
  /** All that rounding leaves meaningful, descending: those of the modes, and then those that were left out. */
  singularValues: Float64Array;
  /** modes · coefficients is the projection of the snapshots. */
  coefficients: DenseMatrix;
}

const BLOCK = 32;

function checkArguments(snapshots: DenseMatrix, { product: gram, tolerance = 0, modes = 0 }: PodOptions): void {
  checkDense(snapshots);
  if (snapshots.kind !== "dense") throw new InputError("the snapshots must be real");
  if (!snapshots.values.every(Number.isFinite)) throw new InputError("the snapshots must be finite");
  const size = snapshots.rows;
  if (gram && (gram.rows !== size || gram.columns !== size)) {
    throw new InputError(
      `the product must be ${size} × ${size} for these snapshots, not ${gram.rows} × ${gram.columns}`,
    );
  }
  if (!(tolerance >= 0)) throw new InputError(`the tolerance must be at least 0, not ${tolerance}`);
  if (!(Number.isInteger(modes) && modes >= 0)) throw new InputError(`modes must be a whole number, not ${modes}`);
}

/**
 * The proper orthogonal decomposition of the snapshots, a column each. It takes the SVD of the triangular factor of a
 * QR factorisation, so that small singular values keep their digits and a low rank gives no spurious modes.
 */
export function pod(snapshots: DenseMatrix, options: PodOptions = {}): Pod {
  checkArguments(snapshots, options);
  const set = new OrthonormalSet(snapshots.rows, options.product);
  const blocks: DenseMatrix[] = [];
  for (let start = 0; start < snapshots.columns; start += BLOCK) {
    const block = columnRange(snapshots, start, Math.min(start + BLOCK, snapshots.columns));
    if (!set.squares(block).every((square) => square >= 0 && Number.isFinite(square))) {
      throw new InputError("the product must be positive definite, but gives a snapshot no finite, real norm");
    }
    blocks.push(set.appendRelative(block, ROUNDING).coefficients);
  }
  const factor = sideBySide(blocks, set.count);
  const { left, values } = svd(factor);
  const singularValues = values.filter((value) => value > ROUNDING * values[0]);
  const { tolerance = 0, modes = singularValues.length } = options;
  const allowed = tolerance ** 2 * singularValues.reduce((sum, value) => sum + value * value, 0);
  let count = singularValues.length;
  for (let tail = 0; count > 0 && tail + singularValues[count - 1] ** 2 <= allowed; )
    tail += singularValues[--count] ** 2;
  const kept = denseMatrix(left.rows, Math.min(count, modes), left.values.slice(0, left.rows * Math.min(count, modes)));
  return {
    modes: product(set.members(), kept),
    singularValues,
    coefficients: product(kept, factor, { left: "transpose" }),
  };
}
