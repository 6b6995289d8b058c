import { add, constant, type Expression, multiply, power, scale, subtract, ZERO } from "../expression/tree.js";
import { InputError } from "../support/errors.js";
import { asScalar, describeShape, type Value } from "./value.js";

export type Tensor = Expression[][];

export function asTensor(value: Value, role: string): Tensor {
  if (!Array.isArray(value)) return [[value]];
  if (value.length === 1) return [[asScalar(value, role)]];
  if (value.every((row) => Array.isArray(row) && row.length === value.length)) return value as Tensor;
  throw new InputError(`${role} must be a square matrix, but is ${describeShape(value)}`);
}

export const trace = (tensor: Tensor): Expression => add(...tensor.map((row, i) => row[i]));

export const symmetricPartOf = (tensor: Tensor): Tensor =>
  tensor.map((row, i) => row.map((entry, j) => add(scale(0.5, entry), scale(0.5, tensor[j][i]))));

/** Hooke's law for an isotropic solid with Lamé's constants. */
export function stressOf(strain: Tensor, lambda: Expression, mu: Expression): Tensor {
  const dilation = multiply(lambda, trace(strain));
  return strain.map((row, i) =>
    row.map((entry, j) => add(multiply(constant(2), mu, entry), i === j ? dilation : ZERO)),
  );
}

/** A tensor of fewer than three dimensions, continued with zeros. */
export function inThreeDimensions(tensor: Tensor): Tensor {
  return [0, 1, 2].map((i) => [0, 1, 2].map((j) => tensor[i]?.[j] ?? ZERO));
}

export function vonMises(stress: Tensor): Expression {
  const full = inThreeDimensions(stress);
  const square = (entry: Expression): Expression => power(entry, constant(2));
  const parts = full.flatMap((row, i) => {
    const j = (i + 1) % 3;
    return [scale(0.5, square(subtract(row[i], full[j][j]))), scale(3, square(row[j]))];
  });
  return power(add(...parts), constant(0.5));
}
