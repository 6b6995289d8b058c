import type { SparseMatrix } from "../linalg/matrix.js";
import { fromTriplets, type Pattern, withValues } from "../linalg/sparse/matrix.js";
import { countUp } from "./indices.js";

/** How the entries of one pattern add up to those of the joined one. */
interface Folding {
  readonly pattern: Pattern;
  /** Where each entry goes. */
  readonly targets: Int32Array;
  /** The entries that may share their target, in an order that is the same for their mirror images. */
  readonly seam: Int32Array;
}

function rowOfEntries({ rows, rowStart, columnIndex }: Pattern): Int32Array {
  const rowOf = new Int32Array(columnIndex.length);
  for (let row = 0; row < rows; row++) rowOf.fill(row, rowStart[row], rowStart[row + 1]);
  return rowOf;
}

/** Takes some degrees of freedom for one. With P the matrix that copies each to its places, it applies P and Pᵀ. */
export class Identification {
  /** The old number of each degree of freedom that remains. */
  readonly originals: Int32Array;
  /** The new number of each old one. */
  readonly numbers: Int32Array;
  private readonly isShared: Uint8Array;
  private readonly foldings = new WeakMap<Int32Array, Folding>();

  /** `images` gives for each degree of freedom the one that stands for it, which is its own image. */
  constructor(images: Int32Array) {
    this.originals = countUp(images.length).filter((dof) => images[dof] === dof);
    const ranks = new Int32Array(images.length);
    for (let k = 0; k < this.originals.length; k++) ranks[this.originals[k]] = k;
    this.numbers = images.map((image) => ranks[image]);
    this.isShared = new Uint8Array(images.length);
    for (let dof = 0; dof < images.length; dof++)
      if (images[dof] !== dof) this.isShared[dof] = this.isShared[images[dof]] = 1;
  }

  /** Pᵀ v. */
  vector(vector: Float64Array): Float64Array {
    const sums = new Float64Array(this.originals.length);
    for (let dof = 0; dof < vector.length; dof++) sums[this.numbers[dof]] += vector[dof];
    return sums;
  }

  /** A P. */
  columns(matrix: SparseMatrix): SparseMatrix {
    const columnOf = this.renumbered(matrix.columnIndex);
    return fromTriplets(matrix.rows, this.originals.length, rowOfEntries(matrix), columnOf, matrix.values);
  }

  /** Pᵀ A P. Matrices that share their index arrays still do, and a symmetric one stays so to the last bit. */
  matrix(matrix: SparseMatrix): SparseMatrix {
    const folding = this.foldings.get(matrix.columnIndex) ?? this.folding(matrix);
    this.foldings.set(matrix.columnIndex, folding);
    const { pattern, targets, seam } = folding;
    const sums = new Float64Array(pattern.columnIndex.length);
    for (let k = 0; k < targets.length; k++) sums[targets[k]] = matrix.values[k];
    for (const k of seam) sums[targets[k]] = 0;
    for (const k of seam) sums[targets[k]] += matrix.values[k];
    return withValues(pattern, sums);
  }

  private renumbered(dofs: Int32Array): Int32Array {
    const numbers = new Int32Array(dofs.length);
    for (let k = 0; k < dofs.length; k++) numbers[k] = this.numbers[dofs[k]];
    return numbers;
  }

  private folding(matrix: SparseMatrix): Folding {
    const [rowOf, columnOf] = [rowOfEntries(matrix), matrix.columnIndex];
    const [newRows, newColumns] = [this.renumbered(rowOf), this.renumbered(columnOf)];
    const size = this.originals.length;
    const { rowStart, columnIndex } = fromTriplets(size, size, newRows, newColumns, matrix.values);
    const targets = new Int32Array(rowOf.length);
    const seam: number[] = [];
    for (let k = 0; k < targets.length; k++) {
      let target = k > 0 && newRows[k] === newRows[k - 1] && newColumns[k] > newColumns[k - 1] ? targets[k - 1] : -1;
      if (target < 0) target = rowStart[newRows[k]];
      while (columnIndex[target] < newColumns[k]) target++;
      targets[k] = target;
      if (this.isShared[rowOf[k]] || this.isShared[columnOf[k]]) seam.push(k);
    }
    const lower = (k: number): number => Math.min(rowOf[k], columnOf[k]);
    const upper = (k: number): number => Math.max(rowOf[k], columnOf[k]);
    seam.sort((j, k) => lower(j) - lower(k) || upper(j) - upper(k));
    return { pattern: { rows: size, columns: size, rowStart, columnIndex }, targets, seam: Int32Array.from(seam) };
  }
}
