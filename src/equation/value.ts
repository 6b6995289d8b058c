import { add, type Expression, isZero, multiply } from "../expression/tree.js";
import { InputError } from "../support/errors.js";

/** A scalar, a vector, or a matrix as the list of its rows. */
export type Value = Expression | Value[];

export function describeShape(value: Value): string {
  if (!Array.isArray(value)) return "a scalar";
  return Array.isArray(value[0])
    ? `a ${value.length} × ${value[0].length} matrix`
    : `a vector of length ${value.length}`;
}

export function entriesOf(value: Value): Expression[] {
  return Array.isArray(value) ? value.flatMap(entriesOf) : [value];
}

/** A vector of length 1 counts too, so that `b*grad(u)` reads naturally on an interval. */
export function asScalar(value: Value, role: string): Expression {
  const entries = entriesOf(value);
  if (entries.length === 1) return entries[0];
  throw new InputError(`${role} must be a scalar, but is ${describeShape(value)}`);
}

export function asVector(value: Value, length: number, role: string): Value[] {
  if (Array.isArray(value) && value.length === length) return value;
  if (!Array.isArray(value) && (length === 1 || isZero(value))) return Array.from({ length }, () => value);
  throw new InputError(`${role} must be a vector of length ${length}, but is ${describeShape(value)}`);
}

export function asNumber(value: Value, role: string): number {
  const expression = asScalar(value, role);
  if (expression.kind !== "constant") {
    throw new InputError(`${role} must be a constant, but depends on ${[...expression.symbols].join(", ")}`);
  }
  if (!Number.isFinite(expression.value)) throw new InputError(`${role} must be finite, but is ${expression.value}`);
  return expression.value;
}

export function mapEntries(value: Value, change: (entry: Expression) => Value): Value {
  return Array.isArray(value) ? value.map((item) => mapEntries(item, change)) : change(value);
}

/** Combines values of one shape entry by entry. Zero has every shape. */
export function zipEntries(values: readonly Value[], join: (...entries: Expression[]) => Expression): Value {
  const list = values.find((value): value is Value[] => Array.isArray(value));
  if (!list) return join(...(values as Expression[]));
  const misfit = values.find((value) =>
    Array.isArray(value) ? value.length !== list.length : list.length > 1 && !isZero(value),
  );
  if (misfit) throw new InputError(`${describeShape(list)} and ${describeShape(misfit)} do not fit together`);
  return list.map((_, i) =>
    zipEntries(
      values.map((value) => (Array.isArray(value) ? value[i] : value)),
      join,
    ),
  );
}

export const sumOf = (values: readonly Value[]): Value => zipEntries(values, add);

/** Σ aᵢ bᵢ, where the bᵢ may be rows of a matrix. */
export function dot(a: Value, b: Value): Value {
  const [left, right] = [a, b].map((value) => (Array.isArray(value) ? value : [value]));
  if (Array.isArray(left[0])) return left.map((row) => dot(row, b));
  if (left.length !== right.length)
    throw new InputError(`${describeShape(a)} and ${describeShape(b)} do not fit together`);
  return sumOf(left.map((entry, i) => times(entry, right[i])));
}

export function times(a: Value, b: Value): Value {
  if (!Array.isArray(a)) return mapEntries(b, (entry) => multiply(a, entry));
  if (!Array.isArray(b)) return times(b, a);
  if (Array.isArray(a[0]) || Array.isArray(b[0]) || a.length === 1) return dot(a, b);
  throw new InputError("two vectors cannot be multiplied", { hint: "For their scalar product, write dot(a, b)." });
}
