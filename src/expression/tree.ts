import { CONDITIONS, implementation, type Operation } from "./operations.js";
import { type Samples, sampleAt } from "./samples.js";

interface Node {
  /** A hash of the structure: equal keys mean equal expressions. */
  readonly key: string;
  readonly symbols: ReadonlySet<string>;
}
export interface Constant extends Node {
  readonly kind: "constant";
  readonly value: number;
}
export interface Variable extends Node {
  readonly kind: "symbol";
  readonly name: string;
}
export interface Call extends Node {
  readonly kind: "call";
  readonly operation: Operation;
  readonly args: readonly Expression[];
}
/** A measured function of time, or its derivative. */
export interface Signal extends Node {
  readonly kind: "signal";
  readonly samples: Samples;
  readonly isSlope: boolean;
}

/** An immutable scalar expression. The builders below fold constants and collect like terms. */
export type Expression = Constant | Variable | Call | Signal;

export const TIME = "t";
export const AXES = ["x", "y", "z"] as const;

const NO_SYMBOLS: ReadonlySet<string> = new Set();

/** 96 bits, from three independent multiplicative hashes. */
function hash(text: string): string {
  let [a, b, c] = [0x811c9dc5, 0x2545f491, 0x9e3779b9];
  for (let i = 0; i < text.length; i++) {
    const code = text.charCodeAt(i);
    a = Math.imul(a ^ (a >>> 15) ^ code, 0x2c1b3c6d);
    b = Math.imul(b ^ (b >>> 13) ^ code, 0x297a2d39);
    c = Math.imul(c ^ (c >>> 16) ^ code, 0x7feb352d);
  }
  return `~${(a >>> 0).toString(36)}.${(b >>> 0).toString(36)}.${(c >>> 0).toString(36)}`;
}

export function constant(value: number): Constant {
  return { kind: "constant", value: value + 0, key: `#${value}`, symbols: NO_SYMBOLS };
}

export function symbol(name: string): Variable {
  return { kind: "symbol", name, key: `$${name}`, symbols: new Set([name]) };
}

export function signal(samples: Samples): Signal {
  const key = hash(`${samples.outside} ${samples.times} ${samples.values}`);
  return { kind: "signal", samples, isSlope: false, key, symbols: new Set([TIME]) };
}

export const slopeOf = (value: Signal): Signal => ({ ...value, isSlope: true, key: `${value.key}'` });

export const ZERO = constant(0);
export const ONE = constant(1);

export const isZero = (expression: Expression): boolean => expression.key === ZERO.key;

export function isCondition(expression: Expression): boolean {
  return expression.kind === "call" && expression.operation in CONDITIONS;
}

export function dependsOn(expression: Expression, matches: (name: string) => boolean): boolean {
  for (const name of expression.symbols) if (matches(name)) return true;
  return false;
}

function node(operation: Operation, args: readonly Expression[]): Call {
  const symbols = new Set(args.flatMap((arg) => [...arg.symbols]));
  return { kind: "call", operation, args, symbols, key: hash(`${operation}(${args.map((arg) => arg.key)})`) };
}

/** The summands or factors of an expression, which is its own only one if it is no such call. */
export function operands(expression: Expression, operation: "add" | "multiply"): readonly Expression[] {
  return expression.kind === "call" && expression.operation === operation ? expression.args : [expression];
}

const byKey = (a: Expression, b: Expression): number => (a.key < b.key ? -1 : 1);

function join(operation: "add" | "multiply", args: Expression[], neutral: Expression): Expression {
  const kept = args.filter((arg) => arg.key !== neutral.key).sort(byKey);
  return kept.length > 1 ? node(operation, kept) : (kept[0] ?? neutral);
}

/** Writes an expression as number × rest. */
export function splitCoefficient(expression: Expression): [number, Expression] {
  const [first, ...others] = operands(expression, "multiply");
  return first.kind === "constant" ? [first.value, join("multiply", others, ONE)] : [1, expression];
}

export function add(...terms: Expression[]): Expression {
  const like = new Map<string, { coefficient: number; rest: Expression }>();
  for (const term of terms.flatMap((sum) => operands(sum, "add"))) {
    const [coefficient, rest] = splitCoefficient(term);
    like.set(rest.key, { coefficient: coefficient + (like.get(rest.key)?.coefficient ?? 0), rest });
  }
  const collected = [...like.values()].map(({ coefficient, rest }) => multiply(constant(coefficient), rest));
  return join("add", collected, ZERO);
}

export function multiply(...factors: Expression[]): Expression {
  let coefficient = 1;
  const like = new Map<string, { base: Expression; exponent: number }>();
  for (const factor of factors.flatMap((product) => operands(product, "multiply"))) {
    if (factor.kind === "constant") {
      coefficient *= factor.value;
      continue;
    }
    const [base, exponent] = splitExponent(factor);
    like.set(base.key, { base, exponent: exponent + (like.get(base.key)?.exponent ?? 0) });
  }
  if (coefficient === 0) return ZERO;
  const collected = [...like.values()].map(({ base, exponent }) => power(base, constant(exponent)));
  if (collected.some((factor) => operands(factor, "multiply").length > 1)) {
    return multiply(constant(coefficient), ...collected);
  }
  return join("multiply", [constant(coefficient), ...collected], ONE);
}

function splitExponent(expression: Expression): [Expression, number] {
  if (expression.kind === "call" && expression.operation === "power") {
    const [base, exponent] = expression.args;
    if (exponent.kind === "constant") return [base, exponent.value];
  }
  return [expression, 1];
}

export function power(base: Expression, exponent: Expression): Expression {
  if (exponent.kind !== "constant") return node("power", [base, exponent]);
  if (base.kind === "constant") return constant(base.value ** exponent.value);
  if (exponent.value === 0) return ONE;
  if (exponent.value === 1) return base;
  if (Number.isInteger(exponent.value)) {
    const factors = operands(base, "multiply");
    if (factors.length > 1) return multiply(...factors.map((factor) => power(factor, exponent)));
    const [root, inner] = splitExponent(base);
    if (inner !== 1) return power(root, constant(inner * exponent.value));
  }
  return node("power", [base, exponent]);
}

export const scale = (factor: number, expression: Expression): Expression => multiply(constant(factor), expression);
export const negate = (expression: Expression): Expression => add(...operands(expression, "add").map(opposite));
export const subtract = (a: Expression, b: Expression): Expression => add(a, negate(b));
const opposite = (expression: Expression): Expression => scale(-1, expression);

export function divide(a: Expression, b: Expression): Expression {
  if (a.kind === "constant" && b.kind === "constant") return constant(a.value / b.value);
  return multiply(a, power(b, constant(-1)));
}

export function call(operation: Operation, ...args: Expression[]): Expression {
  if (operation === "add") return add(...args);
  if (operation === "multiply") return multiply(...args);
  if (operation === "power") return power(args[0], args[1]);
  if (args.every((arg): arg is Constant => arg.kind === "constant")) {
    return constant(implementation(operation)(...args.map((arg) => arg.value)));
  }
  if (operation === "if") {
    const [condition, whenTrue, whenFalse] = args;
    if (condition.kind === "constant" && !Number.isNaN(condition.value)) return condition.value ? whenTrue : whenFalse;
    if (whenTrue.key === whenFalse.key) return whenTrue;
  }
  return node(operation, args);
}

/** Makes a recursive function of expressions visit each shared subexpression once. */
export function memoized<T>(
  visit: (expression: Expression, recur: (inner: Expression) => T) => T,
): (root: Expression) => T {
  const known = new Map<string, T>();
  const recur = (expression: Expression): T => {
    if (!known.has(expression.key)) known.set(expression.key, visit(expression, recur));
    return known.get(expression.key) as T;
  };
  return recur;
}

/** Rebuilds an expression with each subexpression for which `replacement` has one replaced. */
export function replace(root: Expression, replacement: (part: Expression) => Expression | undefined): Expression {
  return memoized<Expression>(
    (part, recur) => replacement(part) ?? (part.kind === "call" ? call(part.operation, ...part.args.map(recur)) : part),
  )(root);
}

/** Puts numbers in place of symbols. */
export function substitute(root: Expression, values: Readonly<Record<string, number>>): Expression {
  return replace(root, (part) => {
    if (!dependsOn(part, (name) => Object.hasOwn(values, name))) return part;
    if (part.kind === "signal") return constant(sampleAt(part.samples, part.isSlope, values[TIME]));
    return part.kind === "symbol" ? constant(values[part.name]) : undefined;
  });
}

/** The first subexpression that matches, outermost first. */
export function find(root: Expression, matches: (part: Expression) => boolean): Expression | undefined {
  return memoized<Expression | undefined>((part, recur) => {
    if (matches(part)) return part;
    return part.kind === "call" ? part.args.map(recur).find((found) => found) : undefined;
  })(root);
}
