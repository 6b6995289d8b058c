// The other matrices of Podlubny et al. (2009).
import { checkOrder } from "../../equation/nonlocal.js";
import { constant } from "../../expression/tree.js";
import type { DenseMatrix, Matrix, SparseMatrix } from "../../linalg/matrix.js";
import { toSparse } from "../../linalg/sparse/build.js";
import { checkSparse, fromTriplets } from "../../linalg/sparse/matrix.js";
import { countUp, selection } from "../../space/indices.js";
import { piecesOf } from "../../space/nonlocal/pieces.js";
import { checkShifted, RIESZ_OPTIONS, rieszBands } from "../../space/nonlocal/riesz-weights.js";
import { InputError } from "../../support/errors.js";
import { resolveOptions } from "../../support/options.js";
import { checkCount, checkStep, type StripMatrix, stripToDense, toeplitzMatrix } from "./strip.js";

const MOST_ENTRIES = 2 ** 25;

/**
 * −(−d²/dx²)^(order/2) on `size` nodes, for functions that vanish beyond them. The paper's half sum of the left and the
 * right derivative is |cos(π order / 2)| times this.
 */
export function rieszMatrix(
  order: number,
  size: number,
  step: number,
  weights: "centred" | "shifted" = "centred",
): DenseMatrix {
  checkOrder("riesz", order);
  checkCount("the size", size, 1);
  checkStep(step);
  resolveOptions(RIESZ_OPTIONS, { weights });
  if (weights === "shifted") checkShifted(order);
  const [{ bands }] = piecesOf(
    rieszBands(size, step, weights === "shifted"),
    { expression: constant(order), range: [order, order] },
    0,
  );
  const diagonal = -2 * bands.reduceRight((sum, band) => sum + band, 0);
  return toeplitzMatrix(size, (offset) => (offset === 0 ? diagonal : bands[Math.abs(offset) - 1]));
}

/** The identity without some rows, counted from 0. From the left it deletes those rows, and its transpose those columns. */
export function eliminator(size: number, rows: readonly number[]): SparseMatrix {
  checkCount("the size", size, 1);
  if (!Array.isArray(rows)) throw new InputError("the rows to delete must be a list, such as [0, 20]");
  for (const row of rows) checkCount("a row to delete", row, 0, size - 1);
  const deleted = new Set(rows);
  return selection(
    countUp(size).filter((row) => !deleted.has(row)),
    size,
  );
}

/** The matrix that moves the entries of a vector `steps` places on, or back if that is negative, and fills up with zeros. */
export function shifter(size: number, steps: number): SparseMatrix {
  checkCount("the size", size, 1);
  checkCount("the number of steps", steps, -size, size);
  const rows = countUp(size).filter((row) => row - steps >= 0 && row - steps < size);
  return fromTriplets(
    size,
    size,
    rows,
    rows.map((row) => row - steps),
    new Float64Array(rows.length).fill(1),
  );
}

export function asSparse(matrix: Matrix | StripMatrix): SparseMatrix {
  if (!["strip", "dense", "sparse", "kronecker"].includes(matrix?.kind))
    throw new InputError("expected a real matrix: dense, sparse or strip");
  if (matrix.kind === "dense" && matrix.values.length !== matrix.rows * matrix.columns)
    throw new InputError(`a ${matrix.rows} × ${matrix.columns} matrix cannot have ${matrix.values.length} entries`);
  const sparse = toSparse(matrix.kind === "strip" ? stripToDense(matrix) : matrix);
  checkSparse(sparse);
  return sparse;
}

/** a ⊗ b, whose block (i, j) is aᵢⱼ · b. */
export function kroneckerProduct(a: Matrix | StripMatrix, b: Matrix | StripMatrix): SparseMatrix {
  const [outer, inner] = [asSparse(a), asSparse(b)];
  const [rows, columns, count] = [
    outer.rows * inner.rows,
    outer.columns * inner.columns,
    outer.values.length * inner.values.length,
  ];
  if (Math.max(rows, columns, count) > MOST_ENTRIES) {
    throw new InputError(
      `this Kronecker product is ${rows} × ${columns} with ${count} entries, and the limit is ${MOST_ENTRIES}`,
      {
        hint: "solveAllAtOnce does without it if all strips have the same triangle.",
      },
    );
  }
  const [rowStart, columnIndex, values] = [new Int32Array(rows + 1), new Int32Array(count), new Float64Array(count)];
  for (let row = 0, filled = 0; row < rows; rowStart[++row] = filled) {
    const [i, j] = [Math.floor(row / inner.rows), row % inner.rows];
    for (let p = outer.rowStart[i]; p < outer.rowStart[i + 1]; p++) {
      for (let q = inner.rowStart[j]; q < inner.rowStart[j + 1]; q++) {
        columnIndex[filled] = outer.columnIndex[p] * inner.columns + inner.columnIndex[q];
        values[filled++] = outer.values[p] * inner.values[q];
      }
    }
  }
  return { kind: "sparse", rows, columns, rowStart, columnIndex, values };
}
