import type { Solver } from "../algebra.js";
import type { KroneckerMatrix, SparseMatrix } from "../matrix.js";
import { fromTriplets } from "../sparse/matrix.js";
import { SparseSolver } from "../sparse/solver.js";
import { expand } from "./expand.js";
import { kroneckerMatrix, nodeCount, summandsOf } from "./kronecker.js";

/**
 * Solves with sparse and condensed terms along a single axis, by giving the condensed ones their inner unknowns back.
 * That system is sparse, and its condition is the root of the written-out matrix's.
 */
export function mixedSolver(matrix: KroneckerMatrix): Omit<Solver, "refactorize"> {
  const size = nodeCount(matrix);
  const summands = summandsOf(matrix);
  const [rowOf, columnOf, entries]: number[][] = [[], [], []];
  type Numbering = (index: number) => number;
  const put = (block: SparseMatrix, rowAt: Numbering, columnAt: Numbering, scale: Numbering): void => {
    for (let i = 0; i < block.rows; i++) {
      for (let k = block.rowStart[i]; k < block.rowStart[i + 1] && rowAt(i) >= 0; k++) {
        if (columnAt(block.columnIndex[k]) < 0) continue;
        rowOf.push(rowAt(i));
        columnOf.push(columnAt(block.columnIndex[k]));
        entries.push(scale(i) * block.values[k]);
      }
    }
  };
  const [rowAt, columnAt] = [matrix.rowPlaces, matrix.columnPlaces].map((places) => {
    const numbers = new Int32Array(matrix.fieldCount * size).fill(-1);
    for (let k = 0; k < places.length; k++) numbers[places[k]] = k;
    return (field: number): Numbering =>
      (node) =>
        numbers[field * size + node];
  });
  const [same, one]: Numbering[] = [(index) => index, () => 1];
  const local = summands.filter(({ right }) => right?.matrix.kind !== "condensed");
  put(expand(kroneckerMatrix(matrix, local)), same, same, one);
  let total = matrix.rows;
  for (const { row, column, right, diagonal } of summands) {
    if (right?.matrix.kind !== "condensed") continue;
    const { outer, outerTranspose, inner } = right.matrix;
    const first = total;
    const innerAt: Numbering = (index) => first + index;
    put(outer, rowAt(row), innerAt, (node) => diagonal[node]);
    put(outerTranspose, innerAt, columnAt(column), one);
    put(inner, innerAt, innerAt, () => -1);
    total += inner.rows;
  }
  const solver = new SparseSolver(fromTriplets(total, total, rowOf, columnOf, entries), { method: "direct" });
  const whole = new Float64Array(total);
  return {
    method: total > matrix.rows ? `${solver.method} of the mixed system` : solver.method,
    solve(vector) {
      whole.fill(0).set(vector);
      solver.solve(whole);
      vector.set(whole.subarray(0, vector.length));
    },
    dispose: () => solver.dispose(),
  };
}
