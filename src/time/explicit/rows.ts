import type { Matrix, SparseMatrix } from "../../linalg/matrix.js";
import { toSparse } from "../../linalg/sparse/build.js";
import type { Model, OperatorBlocks } from "../../model/model.js";
import type { NodalForm } from "../../model/nodal.js";
import type { Run } from "../scheme.js";
import { isTimeInvariant } from "../terms.js";

/** Whether the entries of a term are written out. */
export function isWrittenOut({ matrix, coupling }: OperatorBlocks): boolean {
  return [matrix, coupling].every(({ kind }) => kind === "sparse" || kind === "dense");
}

/** The diagonal entry of each row, and the sum of the sizes of its others. */
export interface RowSizes {
  readonly own: Float64Array;
  readonly others: Float64Array;
}

function addSizes(
  { rows, rowStart, columnIndex, values }: SparseMatrix,
  others: Float64Array,
  own?: Float64Array,
): void {
  for (let row = 0; row < rows; row++) {
    for (let k = rowStart[row], end = rowStart[row + 1]; k < end; k++) {
      if (own && columnIndex[k] === row) own[row] = values[k];
      else others[row] += Math.abs(values[k]);
    }
  }
}

const knownSizes = new WeakMap<Matrix, RowSizes>();

function sizesOf({ matrix, coupling }: OperatorBlocks): RowSizes {
  let sizes = knownSizes.get(matrix);
  if (sizes) return sizes;
  sizes = { own: new Float64Array(matrix.rows), others: new Float64Array(matrix.rows) };
  addSizes(toSparse(matrix), sizes.others, sizes.own);
  addSizes(toSparse(coupling), sizes.others);
  knownSizes.set(matrix, sizes);
  return sizes;
}

/** Those of a sum of terms. Entries of different terms that cancel off the diagonal still count. */
export function rowSizes(size: number, terms: readonly (OperatorBlocks & { readonly weight: number })[]): RowSizes {
  const [own, others] = [new Float64Array(size), new Float64Array(size)];
  for (const term of terms) {
    const [part, weight] = [sizesOf(term), term.weight];
    for (let i = 0; i < size; i++) {
      own[i] += weight * part.own[i];
      others[i] += Math.abs(weight) * part.others[i];
    }
  }
  return { own, others };
}

/** The diagonal of a term that has no other entry. */
export function diagonalOf(term: OperatorBlocks): Float64Array | undefined {
  if (!isWrittenOut(term)) return undefined;
  const { own, others } = sizesOf(term);
  for (let i = 0; i < others.length; i++) if (others[i] !== 0) return undefined;
  return own;
}

/** The times at which the sizes of the matrices are looked at. */
export function surveyTimes(model: Model, { times }: Run): number[] {
  return (isTimeInvariant(model) ? [0] : [0, 0.25, 0.5, 0.75, 1]).map((fraction) => fraction * times[times.length - 1]);
}

/** The model's nodal form, unless the model has been given other terms since that was made. */
export function nodalFormOf(model: Model): NodalForm | undefined {
  const form = model.nodalForm?.();
  return form && form.nonlinear === model.nonlinear && (!form.load || form.load === model.load.unsplit)
    ? form
    : undefined;
}
