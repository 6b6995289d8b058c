import { derivative } from "../../../expression/derivative.js";
import {
  add,
  call,
  constant,
  type Expression,
  isZero,
  memoized,
  multiply,
  ONE,
  power,
  ZERO,
} from "../../../expression/tree.js";
import type { Linearization } from "../../../model/nonlinear.js";
import { VALUE } from "../../space.js";
import type { Input, Output } from "./part.js";

/**
 * Writes an expression as Σ coefficient × input + rest, with the unknowns frozen in the coefficients and the rest. Of
 * a product, the factor with the input of highest rank stays free.
 */
function frozen(root: Expression, inputs: readonly Input[], rankOf: (input: Input) => number): Expression[] {
  const rank = (slopes: readonly Expression[]): number =>
    Math.max(-1, ...inputs.filter((_, k) => !isZero(slopes[k])).map(rankOf));
  return memoized<Expression[]>((expression, recur) => {
    if (expression.kind !== "call")
      return inputs.map(({ symbol }) => (expression.kind === "symbol" && expression.name === symbol ? ONE : ZERO));
    const { operation, args } = expression;
    const [first, second, third] = args;
    if (operation === "add") return inputs.map((_, k) => add(...args.map((arg) => recur(arg)[k])));
    if (operation === "if") return inputs.map((_, k) => call("if", first, recur(second)[k], recur(third)[k]));
    if (operation === "power" && second.kind === "constant" && second.value > 1)
      return recur(first).map((slope) => multiply(slope, power(first, constant(second.value - 1))));
    if (operation !== "multiply") return inputs.map(() => ZERO);
    const ranks = args.map((arg) => rank(recur(arg)));
    const free = ranks.indexOf(Math.max(...ranks));
    return recur(args[free]).map((slope) => multiply(...args.with(free, slope)));
  })(root);
}

/** The coefficient of each input in the linearised output. Picard's form of dot(u, grad(u)) is Oseen's. */
export function slopesOf(
  output: Output,
  inputs: readonly Input[],
  linearization: Linearization | "frozen",
): Expression[] {
  if (linearization === "newton") return inputs.map(({ symbol }) => derivative(output.expression, symbol));
  const slopes = frozen(
    output.expression,
    inputs,
    ({ atom }) => 4 * atom.time.order + (atom.field === output.field ? 2 : 0) + Math.sign(atom.slot),
  );
  const isPlain = ({ atom }: Input): boolean => atom.slot === VALUE && atom.time.order === 0;
  return linearization === "picard" ? slopes : slopes.map((slope, k) => (isPlain(inputs[k]) ? ZERO : slope));
}
