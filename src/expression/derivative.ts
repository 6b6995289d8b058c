import { InputError } from "../support/errors.js";
import type { Operation } from "./operations.js";
import {
  add,
  type Call,
  call,
  constant,
  divide,
  type Expression,
  isCondition,
  isZero,
  memoized,
  multiply,
  negate,
  ONE,
  power,
  scale,
  slopeOf,
  subtract,
  TIME,
  ZERO,
} from "./tree.js";

const raised = (base: Expression, exponent: number): Expression => power(base, constant(exponent));
const gaussian = (x: Expression): Expression => scale(2 / Math.sqrt(Math.PI), call("exp", negate(raised(x, 2))));

const SLOPES: Partial<Record<Operation, (x: Expression) => Expression>> = {
  sin: (x) => call("cos", x),
  cos: (x) => negate(call("sin", x)),
  tan: (x) => raised(call("cos", x), -2),
  asin: (x) => raised(subtract(ONE, raised(x, 2)), -0.5),
  acos: (x) => negate(raised(subtract(ONE, raised(x, 2)), -0.5)),
  atan: (x) => raised(add(ONE, raised(x, 2)), -1),
  sinh: (x) => call("cosh", x),
  cosh: (x) => call("sinh", x),
  tanh: (x) => subtract(ONE, raised(call("tanh", x), 2)),
  asinh: (x) => raised(add(raised(x, 2), ONE), -0.5),
  acosh: (x) => raised(subtract(raised(x, 2), ONE), -0.5),
  atanh: (x) => raised(subtract(ONE, raised(x, 2)), -1),
  exp: (x) => call("exp", x),
  log: (x) => raised(x, -1),
  abs: (x) => call("sign", x),
  sign: () => ZERO,
  floor: () => ZERO,
  ceil: () => ZERO,
  erf: gaussian,
  erfc: (x) => negate(gaussian(x)),
};

function chainRule(expression: Call, slopes: Expression[]): Expression {
  const { operation, args } = expression;
  const [a, b, c] = args;
  const [da, db, dc] = slopes;
  const slope = SLOPES[operation];
  if (slope) return multiply(slope(a), da);
  switch (operation) {
    case "add":
      return add(...slopes);
    case "multiply":
      return add(...slopes.map((inner, index) => (isZero(inner) ? ZERO : multiply(...args.with(index, inner)))));
    case "power": {
      const byBase = multiply(b, power(a, subtract(b, ONE)), da);
      return isZero(db) ? byBase : add(byBase, multiply(expression, call("log", a), db));
    }
    case "atan2":
      return divide(subtract(multiply(b, da), multiply(a, db)), add(raised(a, 2), raised(b, 2)));
    case "min":
      return call("if", call("less", a, b), da, db);
    case "max":
      return call("if", call("less", a, b), db, da);
    case "if":
      return call("if", a, db, dc);
  }
  if (operation === "mittag_leffler" && isZero(da) && isZero(db)) {
    // Unlike the usual recurrence, this form does not divide by z.
    const shifted = (shift: number): Expression => call(operation, a, add(a, b, constant(shift)), c);
    return multiply(divide(add(shifted(-1), multiply(subtract(ONE, b), shifted(0))), a), dc);
  }
  if (operation === "noise") return ZERO;
  if (operation === "scramble") {
    throw new InputError("noise has no derivative in space", {
      hint: "Keep it out of derivatives, and take initial: interpolate or l2 for initial data that have it.",
    });
  }
  throw new InputError(`the derivative of ${operation} with respect to this argument is not available`, {
    hint: "Write that derivative out.",
  });
}

/** The exact derivative, given that of each symbol. Jumps count for nothing: it holds wherever the function is smooth. */
export function totalDerivative(root: Expression, ofSymbol: (name: string) => Expression): Expression {
  return memoized<Expression>((expression, recur) => {
    if (expression.kind === "symbol") return ofSymbol(expression.name);
    if (expression.kind === "constant" || isCondition(expression)) return ZERO;
    if (expression.kind === "signal") return expression.isSlope ? ZERO : multiply(slopeOf(expression), ofSymbol(TIME));
    const slopes = expression.args.map(recur);
    return slopes.every(isZero) ? ZERO : chainRule(expression, slopes);
  })(root);
}

export function derivative(expression: Expression, name: string): Expression {
  return expression.symbols.has(name) ? totalDerivative(expression, (other) => (other === name ? ONE : ZERO)) : ZERO;
}
