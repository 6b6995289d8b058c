import { format } from "../expression/format.js";
import { linearParts } from "../expression/linear.js";
import { separate } from "../expression/separate.js";
import {
  add,
  type Expression,
  isZero,
  multiply,
  operands,
  replace,
  splitCoefficient,
  symbol,
  ZERO,
} from "../expression/tree.js";
import { denseMatrix, type SparseMatrix } from "../linalg/matrix.js";
import { diagonalMatrix, identityMatrix, sparseProduct, toSparse } from "../linalg/sparse/build.js";
import { fromTriplets } from "../linalg/sparse/matrix.js";
import { InputError } from "../support/errors.js";
import { type Arrays, isScalar, misfitError, type Shape, shapeNamed } from "./arrays.js";
import type { FieldAtom } from "./atoms.js";
import { isSpatial } from "./symbols.js";
import { asScalar, type Value } from "./value.js";

export interface WeightedMatrix {
  readonly weight: Expression;
  readonly label: string;
  readonly matrix: SparseMatrix;
}

/** weight × matrix × a time derivative of an unknown. No matrix is the identity. */
export interface LinearTerm extends Pick<FieldAtom, "field" | "time"> {
  readonly weight: Expression;
  readonly matrix?: SparseMatrix;
}

export const columnMatrix = (values: Float64Array): SparseMatrix => toSparse(denseMatrix(values.length, 1, values));

function splitKnown(expression: Expression): { factor: Expression; shape: Expression }[] {
  const { products, remainder } = separate(expression, isSpatial);
  if (isZero(remainder)) return [...products];
  throw new InputError(`${format(remainder)} must be a sum of scalars times fixed vectors here, and is not`);
}

/** A known vector or matrix as Σ scalar weight × fixed matrix. */
export function weightedMatrices(arrays: Arrays, expression: Expression, shape: Shape): WeightedMatrix[] {
  if (shape.columns === 1) {
    return splitKnown(expression).map(({ factor, shape: vector }) => ({
      weight: factor,
      label: format(vector),
      matrix: columnMatrix(arrays.tabulate(vector, shape.rows)),
    }));
  }
  const { coefficients, known, nonlinear } = linearParts(expression, isSpatial);
  if (!isZero(known) || !isZero(nonlinear)) {
    throw new InputError(`matrices can be added and multiplied, but ${format(expression)} does more with them`, {
      hint: "To add a multiple of the identity, write K*u + a*u. In place of an inverse, multiply the equation through.",
    });
  }
  return [...arrays.known].flatMap(([name, { label, matrix }]) => {
    const weight = coefficients.get(name);
    return weight ? [{ weight, label, matrix }] : [];
  });
}

/** A vector of some length as Σ terms + known + nonlinear. */
export function linearTerms(
  arrays: Arrays,
  expression: Expression,
  length: number,
): { terms: LinearTerm[]; known: Expression; nonlinear: Expression } {
  const { coefficients, known, nonlinear } = linearParts(expression, arrays.atoms.has);
  const terms: LinearTerm[] = [];
  const others = [nonlinear];
  for (const [name, coefficient] of coefficients) {
    const atom = arrays.fieldAtom(name);
    if (!atom) {
      others.push(multiply(coefficient, symbol(name)));
      continue;
    }
    const { field, time, through } = atom;
    const isSpread = (through?.matrix.rows ?? arrays.lengthOf(field)) !== length;
    for (const { factor, shape } of splitKnown(coefficient)) {
      if (shape.kind === "constant" && !isSpread) {
        terms.push({ field, time, weight: multiply(factor, shape), matrix: through?.matrix });
        continue;
      }
      const scaling = (isSpread ? columnMatrix : diagonalMatrix)(arrays.tabulate(shape, length));
      terms.push({ field, time, weight: factor, matrix: through ? sparseProduct(scaling, through.matrix) : scaling });
    }
  }
  return { terms, known, nonlinear: add(...others) };
}

export function matrixOf(arrays: Arrays, { matrix, field }: LinearTerm): SparseMatrix {
  return matrix ?? identityMatrix(arrays.lengthOf(field));
}

/** A list of scalars, or of rows of them, as Σ scalar × fixed array. */
export function asArray(arrays: Arrays, value: Value, name?: string): Expression {
  if (!Array.isArray(value)) return value;
  const table = value.map((row) => (Array.isArray(row) ? row : [row]).map((entry) => asScalar(entry, "an entry")));
  const label = name ?? `[${Array.isArray(value[0]) ? "[…]" : format(table[0][0])}${table.length > 1 ? ", …" : ""}]`;
  const groups = new Map<string, { weight: Expression; triplets: [number[], number[], number[]] }>();
  for (const [i, row] of table.entries()) {
    for (const [j, entry] of row.entries()) {
      const shape = arrays.shapeOf(entry);
      if (!shape) arrays.settle(entry, 1, { rows: 1, columns: 1, account: "it is an entry of a list" });
      else if (!isScalar(shape)) throw new InputError(`an entry of a list must be a scalar, but ${shape.account}`);
      for (const [number, weight] of operands(entry, "add").map(splitCoefficient)) {
        if (!Number.isFinite(number)) throw new InputError(`an entry in row ${i} of ${label} is ${number}`);
        const group = groups.get(weight.key) ?? { weight, triplets: [[], [], []] };
        groups.set(weight.key, group);
        if (number !== 0) for (const [k, item] of [i, j, number].entries()) group.triplets[k].push(item);
      }
    }
  }
  // A list of zeros keeps its size, so that it is still checked.
  const kept = [...groups.values()].filter(({ triplets }) => triplets[0].length > 0 || groups.size === 1);
  return add(
    ...kept.map(({ weight, triplets }) =>
      multiply(weight, arrays.add(label, fromTriplets(table.length, table[0].length, ...triplets))),
    ),
  );
}

/** matrix × an expression whose shape is known to fit. */
export function applyMatrix(arrays: Arrays, left: Omit<WeightedMatrix, "weight">, right: Expression): Expression {
  const { columns } = arrays.shapeOf(right) ?? { columns: 1 };
  const shape = shapeNamed("", left.matrix.columns, columns);
  const { terms, known, nonlinear } =
    columns === 1 ? linearTerms(arrays, right, shape.rows) : { terms: [], known: right, nonlinear: ZERO };
  if (!isZero(nonlinear))
    throw new InputError(`${left.label} can only multiply what is linear in the unknowns, not ${format(nonlinear)}`);
  return add(
    ...terms.map(({ weight, field, time, matrix }) => {
      const through = arrays.named(left.label, matrix ? sparseProduct(left.matrix, matrix) : left.matrix);
      return multiply(weight, arrays.atoms.field(field, 0, time, through));
    }),
    ...weightedMatrices(arrays, known, shape).map(({ weight, label, matrix }) =>
      multiply(weight, arrays.add(`${left.label}*${label}`, sparseProduct(left.matrix, matrix))),
    ),
  );
}

export function arrayProduct(arrays: Arrays, a: Expression, b: Expression): Expression {
  const isKnown = (expression: Expression): boolean => !arrays.atoms.occurIn(expression);
  let [left, right] = [arrays.shapeOf(a), arrays.shapeOf(b)];
  if (left && !isScalar(left) && !right) arrays.settle(b, left.columns, left);
  if (!left && right?.columns === 1 && !isScalar(right) && isKnown(b)) arrays.settle(a, 1, right);
  [left, right] = [arrays.shapeOf(a), arrays.shapeOf(b)];
  const scalesMatrix = isScalar(right) && (left?.columns === 1 || isKnown(b));
  if (isScalar(left) || scalesMatrix || (!left && isScalar(right))) return multiply(a, b);
  if (!left || !right || (left.columns === 1 && right.rows > 1)) {
    throw new InputError(`the vector ${format(a)} cannot multiply ${format(b)}`, {
      hint: "Write dot(a, b) for a scalar product, and diag(a)*b to multiply entry by entry. A matrix stands on the left.",
    });
  }
  if (left.columns !== right.rows) {
    const [name] = b.symbols;
    const account = isScalar(right) ? shapeNamed(format(symbol(name)), 1, 1) : right;
    throw misfitError(left, account, left.rows === right.rows ? "To turn a matrix, write transpose(…)." : undefined);
  }
  return add(...weightedMatrices(arrays, a, left).map((part) => multiply(part.weight, applyMatrix(arrays, part, b))));
}

/** An entry of a vector, counted from 0. */
export function arrayEntry(arrays: Arrays, vector: Expression, index: number): Expression {
  if (!arrays.shapeOf(vector)) {
    const square = [...arrays.known.values()].find(({ matrix }) => matrix.rows === matrix.columns);
    const size = square?.matrix.rows ?? 1;
    arrays.settle(vector, size, shapeNamed(square?.label ?? "every matrix", size, size));
  }
  const length = arrays.lengthOfVector(vector);
  if (!Number.isInteger(index) || index < 0 || index >= length)
    throw new InputError(`a vector of length ${length} has no entry ${index}`, { hint: "Entries count from 0." });
  const selector = { label: `entry(${index})`, matrix: fromTriplets(1, length, [0], [index], [1]) };
  return replace(vector, (part) =>
    part.kind === "symbol" && arrays.isArray(part.name) ? applyMatrix(arrays, selector, part) : undefined,
  );
}

/** A vector, or a scalar for all of its entries, that belongs to an unknown. */
export function fittedTo(arrays: Arrays, value: Value, field: number): Expression {
  const expression = asArray(arrays, value);
  const length = arrays.lengthOfVector(expression);
  arrays.shapeOf(expression, arrays.atoms.field(field));
  if (length === 1 || length === arrays.lengthOf(field)) return expression;
  throw misfitError(shapeNamed(arrays.atoms.fields[field], 1, 1), shapeNamed(format(expression), length, 1));
}
