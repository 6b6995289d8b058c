import { InputError } from "../support/errors.js";
import { OPERATIONS, type Operation } from "./operations.js";
import { checkSamples, EXTENSIONS, type Samples } from "./samples.js";
import { call, constant, type Expression, memoized, signal, slopeOf, symbol, TIME } from "./tree.js";

type StoredSignal = Samples & { isSlope: boolean };

/** A number, a symbol's name, a signal, or an operation with the positions of its arguments, which come earlier in the list. */
export type StoredNode = number | string | StoredSignal | [operation: string, ...args: number[]];

export interface StoredExpressions {
  nodes: StoredNode[];
  /** The position in `nodes` of each expression. */
  roots: number[];
}

/** Plain JSON data, in which a shared subexpression stands once. */
export function storeExpressions(expressions: readonly Expression[]): StoredExpressions {
  const nodes: StoredNode[] = [];
  const push = (node: StoredNode): number => nodes.push(node) - 1;
  const position = memoized<number>((expression, recur) => {
    if (expression.kind === "symbol") return push(expression.name);
    if (expression.kind === "call") return push([expression.operation, ...expression.args.map(recur)]);
    if (expression.kind === "signal") return push({ ...expression.samples, isSlope: expression.isSlope });
    const { value } = expression;
    if (Number.isFinite(value)) return push(value);
    // JSON has no infinities, which a branch that is never taken may hold. They are written as ±1/0 and 0/0.
    return push(["multiply", push(Math.sign(value) || 0), push(["power", push(0), push(-1)])]);
  });
  return { roots: expressions.map((expression) => position(expression)), nodes };
}

const DEEPEST_NESTING = 1000;

function isStoredSignal(node: unknown): node is StoredSignal {
  const { name, times, values, outside, isSlope } = (node ?? {}) as Partial<Record<keyof StoredSignal, unknown>>;
  const hasSamples = Array.isArray(times) && Array.isArray(values) && EXTENSIONS.some((known) => known === outside);
  return hasSamples && typeof name === "string" && typeof isSlope === "boolean";
}

function restoreSignal({ name, times, values, outside, isSlope }: StoredSignal): Expression {
  const samples = { name, times, values, outside };
  checkSamples(samples);
  return isSlope ? slopeOf(signal(samples)) : signal(samples);
}

/** Reads what `storeExpressions` wrote. The data may come from anywhere, so all of it is checked. */
export function restoreExpressions(stored: unknown, isKnownSymbol: (name: string) => boolean): Expression[] {
  const damaged = (what: string): InputError => new InputError(`the stored expressions are damaged: ${what}`);
  const { nodes, roots } = (stored ?? {}) as Partial<Record<keyof StoredExpressions, unknown>>;
  if (!Array.isArray(nodes) || !Array.isArray(roots)) throw damaged("the nodes or the roots are missing");
  const built: Expression[] = [];
  const depths: number[] = [];
  const earlier = (position: unknown): Expression => {
    if (typeof position !== "number" || !built[position]) throw damaged(`there is no node ${position}`);
    return built[position];
  };
  const restore = (node: unknown): Expression => {
    if (typeof node === "number") return constant(node);
    if (typeof node === "string" && isKnownSymbol(node)) return symbol(node);
    if (isStoredSignal(node) && isKnownSymbol(TIME)) return restoreSignal(node);
    if (!Array.isArray(node) || !Object.hasOwn(OPERATIONS, node[0])) throw damaged(`node ${built.length} is unknown`);
    const [operation, ...positions] = node as [Operation, ...number[]];
    const chained = operation === "add" || operation === "multiply";
    if (!chained && positions.length !== OPERATIONS[operation].length)
      throw damaged(`wrong arguments for ${operation}`);
    const args = positions.map(earlier);
    depths[built.length] = 1 + positions.reduce((deepest, position) => Math.max(deepest, depths[position] ?? 0), 0);
    if (depths[built.length] > DEEPEST_NESTING) throw damaged("they are nested too deeply");
    return call(operation, ...args);
  };
  for (const node of nodes) built.push(restore(node));
  return roots.map(earlier);
}
