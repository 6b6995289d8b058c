import { format } from "../expression/format.js";
import { linearParts } from "../expression/linear.js";
import { add, type Expression, isZero, multiply, scale, ZERO } from "../expression/tree.js";
import { denseMatrix, type SparseMatrix } from "../linalg/matrix.js";
import { diagonalMatrix, toSparse } from "../linalg/sparse/build.js";
import { sparseTranspose, toDense } from "../linalg/sparse/matrix.js";
import { InputError } from "../support/errors.js";
import { applyMatrix, weightedMatrices } from "./array-algebra.js";
import { type Arrays, isScalar } from "./arrays.js";
import type { MeasureAtom } from "./atoms.js";

interface ArrayOperator {
  readonly arity: number;
  apply(arrays: Arrays, ...args: Expression[]): Expression;
}

function measure(arrays: Arrays, kind: MeasureAtom["kind"], operand: Expression): Expression {
  arrays.lengthOfVector(operand);
  if (arrays.atoms.occurIn(operand, (atom) => atom.kind !== "field"))
    throw new InputError("an output cannot nest measures");
  return arrays.atoms.measure({ kind, operands: [operand], where: {}, label: "" });
}

function lengthOf(arrays: Arrays, vector: Expression): number {
  if (arrays.shapeOf(vector)) return arrays.lengthOfVector(vector);
  throw new InputError(`the length of ${format(vector)} is not known yet`, {
    hint: "Put a term in which a matrix multiplies it first.",
  });
}

/** What is linear stays so, and can stand in an equation. */
function sum(arrays: Arrays, vector: Expression): Expression {
  const length = lengthOf(arrays, vector);
  if (length === 1) return vector;
  if (!isZero(linearParts(vector, arrays.atoms.has).nonlinear)) return measure(arrays, "integral", vector);
  const ones = toSparse(denseMatrix(1, length, new Float64Array(length).fill(1)));
  return applyMatrix(arrays, { label: "sum", matrix: ones }, vector);
}

function ofKnown(name: string, change: (matrix: SparseMatrix) => SparseMatrix): ArrayOperator {
  return {
    arity: 1,
    apply(arrays, operand) {
      const shape = arrays.shapeOf(operand);
      if (isScalar(shape)) return operand;
      if (!shape || arrays.atoms.occurIn(operand))
        throw new InputError(`${name} takes a known array`, { hint: "For a scalar product, write dot(a, b)." });
      return weightedMatrices(arrays, operand, shape).reduce(
        (total: Expression, { weight, label, matrix }) =>
          add(total, multiply(weight, arrays.add(`${name}(${label})`, change(matrix)))),
        ZERO,
      );
    },
  };
}

function diagonalOf(vector: SparseMatrix): SparseMatrix {
  if (vector.rows === 1 || vector.columns === 1) return diagonalMatrix(toDense(vector).values);
  throw new InputError(`diag takes a vector, not a ${vector.rows} × ${vector.columns} matrix`);
}

const measuring = (kind: MeasureAtom["kind"]): ArrayOperator => ({
  arity: 1,
  apply: (arrays, operand) => measure(arrays, kind, operand),
});

/** The functions of a problem without a domain that do not act entry by entry. */
export const ARRAY_OPERATORS: ReadonlyMap<string, ArrayOperator> = new Map(
  Object.entries<ArrayOperator>({
    transpose: ofKnown("transpose", sparseTranspose),
    diag: ofKnown("diag", diagonalOf),
    sum: { arity: 1, apply: sum },
    mean: { arity: 1, apply: (arrays, vector) => scale(1 / lengthOf(arrays, vector), sum(arrays, vector)) },
    dot: { arity: 2, apply: (arrays, a, b) => sum(arrays, multiply(a, b)) },
    l2: measuring("l2"),
    norm: measuring("l2"),
    max: measuring("max"),
    min: measuring("min"),
  }),
);
