import { type LinearTerm, matrixOf } from "../../../equation/array-algebra.js";
import type { Arrays } from "../../../equation/arrays.js";
import { type Expression, splitCoefficient } from "../../../expression/tree.js";
import type { SparseMatrix } from "../../../linalg/matrix.js";
import { embed } from "../../../linalg/sparse/build.js";
import { combineSparse } from "../../../linalg/sparse/combine.js";
import { operatorKey, type TimeOperator } from "../../../model/time-operator.js";
import { groupBy } from "../setting.js";

/** A term in the equation of the unknown `row`. */
export interface BlockTerm extends LinearTerm {
  readonly row: number;
}

/** A state holds the unknowns one after another. */
export class Blocks {
  readonly size: number;
  readonly starts = [0];

  constructor(readonly arrays: Arrays) {
    for (const field of arrays.atoms.fields.keys()) this.starts.push(this.starts[field] + arrays.lengthOf(field));
    this.size = this.starts[this.starts.length - 1];
  }

  /** A view of one unknown's entries. */
  partOf(state: Float64Array, field: number): Float64Array {
    return state.subarray(this.starts[field], this.starts[field + 1]);
  }

  /** A term's matrix, with a column for each entry of a state. */
  stateRows(term: LinearTerm): SparseMatrix {
    const matrix = matrixOf(this.arrays, term);
    return embed(matrix, matrix.rows, this.size, 0, this.starts[term.field]);
  }

  /** One matrix for each time operator and each weight, up to a number. */
  merge(terms: readonly BlockTerm[]): { time: TimeOperator; weight: Expression; matrix: SparseMatrix }[] {
    const { size, starts, arrays } = this;
    return groupBy(terms, ({ time, weight }) => `${operatorKey(time)} ${splitCoefficient(weight)[1].key}`).map(
      (group) => ({
        time: group[0].time,
        weight: splitCoefficient(group[0].weight)[1],
        matrix: combineSparse(
          group.map((term) => ({
            weight: splitCoefficient(term.weight)[0],
            matrix: embed(matrixOf(arrays, term), size, size, starts[term.row], starts[term.field]),
          })),
        ),
      }),
    );
  }
}
