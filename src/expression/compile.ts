import { implementation, type Operation } from "./operations.js";
import { sampleAt } from "./samples.js";
import { type Expression, memoized, symbol, TIME } from "./tree.js";

/** A value for each symbol: one number for all points, or an array with an entry for each. */
export type Inputs = Readonly<Record<string, number | Float64Array>>;
export type Bindings = Readonly<Record<string, number>>;

/** Expressions compiled together, so that what they share is computed once. No source text is generated. */
export interface Evaluator {
  /** Writes expression k at `count` points to `outputs[k]`. What depends on numbers alone is computed once. */
  fill(inputs: Inputs, count: number, outputs: readonly Float64Array[]): void;
  /** The expressions' values at one point. */
  at(bindings: Bindings, output?: Float64Array): Float64Array;
  /** For many calls on arrays of one length that the caller refills. The other symbols are numbers. */
  over(arrays: ReadonlyMap<string, Float64Array>, length: number): Batch;
}

/** Expressions tied to the arrays of their symbols, so that a run copies and allocates nothing. */
export interface Batch {
  /** For each expression. They are not to be written to: two may be one array, or that of a symbol. */
  readonly results: readonly Float64Array[];
  /** Takes the numbers, and computes what depends on them alone. */
  bind(bindings: Bindings): void;
  run(count: number): void;
}

interface Instruction {
  readonly operation: Operation | "signal" | "reciprocal" | "root";
  readonly apply: (a: number, b: number, c: number) => number;
  readonly target: number;
  /** Three registers; an operation with fewer arguments has its last one repeated. */
  readonly args: readonly number[];
}

/** Small enough that the registers of a large expression stay in cache. */
const BLOCK = 256;

function runBlock({ operation, apply }: Instruction, args: Float64Array[], out: Float64Array, count: number): void {
  const [a, b, c] = args;
  if (operation === "add") for (let i = 0; i < count; i++) out[i] = a[i] + b[i];
  else if (operation === "multiply") for (let i = 0; i < count; i++) out[i] = a[i] * b[i];
  else if (operation === "reciprocal") for (let i = 0; i < count; i++) out[i] = 1 / a[i];
  else if (operation === "root") for (let i = 0; i < count; i++) out[i] = Math.sqrt(a[i]);
  else if (operation === "exp") for (let i = 0; i < count; i++) out[i] = Math.exp(a[i]);
  else if (operation === "sin") for (let i = 0; i < count; i++) out[i] = Math.sin(a[i]);
  else if (operation === "cos") for (let i = 0; i < count; i++) out[i] = Math.cos(a[i]);
  else if (operation === "less")
    for (let i = 0; i < count; i++) out[i] = a[i] < b[i] ? 1 : a[i] >= b[i] ? 0 : Number.NaN;
  else if (operation === "if") for (let i = 0; i < count; i++) out[i] = a[i] ? b[i] : a[i] === 0 ? c[i] : Number.NaN;
  else for (let i = 0; i < count; i++) out[i] = apply(a[i], b[i], c[i]);
}

/** Up to this, a whole or half power is a few products, and loses a few ulps at most. */
const LARGEST_EXPANDED_POWER = 8;

function isExpanded(exponent: number): boolean {
  return exponent !== 0 && Number.isInteger(2 * exponent) && Math.abs(exponent) <= LARGEST_EXPANDED_POWER;
}

class Program implements Evaluator {
  private readonly instructions: Instruction[] = [];
  private readonly symbols: { name: string; target: number }[] = [];
  private readonly emitted = new Map<string, number>();
  private readonly results: number[];
  private readonly scalars: number[] = [];
  private readonly blocks: Float64Array[] = [];

  constructor(expressions: readonly Expression[]) {
    const register = memoized<number>((expression, recur) => {
      if (expression.kind === "constant") return this.scalars.push(expression.value) - 1;
      if (expression.kind === "symbol") {
        const target = this.scalars.push(0) - 1;
        this.symbols.push({ name: expression.name, target });
        return target;
      }
      if (expression.kind === "signal") {
        const { samples, isSlope } = expression;
        return this.emit("signal", [recur(symbol(TIME))], (time) => sampleAt(samples, isSlope, time));
      }
      const { operation } = expression;
      const [base, exponent] = expression.args;
      if (operation === "power" && exponent.kind === "constant" && isExpanded(exponent.value))
        return this.raise(recur(base), exponent.value);
      const apply = implementation(operation);
      const args = expression.args.map(recur);
      const chained = operation === "add" || operation === "multiply";
      return chained ? args.reduce((a, b) => this.emit(operation, [a, b], apply)) : this.emit(operation, args, apply);
    });
    this.results = expressions.map((expression) => register(expression));
  }

  private raise(base: number, exponent: number): number {
    if (exponent === 1) return base;
    if (exponent < 0) return this.emit("reciprocal", [this.raise(base, -exponent)], (x) => 1 / x);
    if (exponent === 0.5) return this.emit("root", [base], Math.sqrt);
    const part = Number.isInteger(exponent) ? Math.floor(exponent / 2) : 0.5;
    const factors = [this.raise(base, part), this.raise(base, exponent - part)];
    return this.emit("multiply", factors, implementation("multiply"));
  }

  /** Sums and products that begin alike, and powers of one base, share their instructions. */
  private emit(operation: Instruction["operation"], [a, b = a, c = b]: number[], apply: Instruction["apply"]): number {
    const key = `${operation} ${a} ${b} ${c}`;
    const known = operation === "signal" ? undefined : this.emitted.get(key);
    if (known !== undefined) return known;
    const target = this.scalars.push(0) - 1;
    this.emitted.set(key, target);
    this.instructions.push({ operation, apply, target, args: [a, b, c] });
    return target;
  }

  private runScalar({ apply, target, args }: Instruction): void {
    this.scalars[target] = apply(this.scalars[args[0]], this.scalars[args[1]], this.scalars[args[2]]);
  }

  private block(register: number): Float64Array {
    this.blocks[register] ??= new Float64Array(BLOCK);
    return this.blocks[register];
  }

  at(bindings: Bindings, output: Float64Array = new Float64Array(this.results.length)): Float64Array {
    for (const { name, target } of this.symbols) this.scalars[target] = required(bindings, name);
    for (const instruction of this.instructions) this.runScalar(instruction);
    for (let k = 0; k < this.results.length; k++) output[k] = this.scalars[this.results[k]];
    return output;
  }

  over(arrays: ReadonlyMap<string, Float64Array>, length: number): Batch {
    const blocks: (Float64Array | undefined)[] = [];
    for (const { name, target } of this.symbols) blocks[target] = arrays.get(name);
    const numbers = this.symbols.filter(({ name }) => !arrays.has(name));
    const [fixed, pointwise]: Instruction[][] = [[], []];
    for (const instruction of this.instructions) {
      const varies = instruction.args.some((arg) => blocks[arg]);
      if (varies) blocks[instruction.target] = new Float64Array(length);
      (varies ? pointwise : fixed).push(instruction);
    }
    const spread: { register: number; block: Float64Array }[] = [];
    const blockOf = (register: number): Float64Array => {
      const block = blocks[register] ?? new Float64Array(length);
      if (!blocks[register]) spread.push({ register, block });
      blocks[register] = block;
      return block;
    };
    const steps = pointwise.map((each) => ({ each, args: each.args.map(blockOf), out: blockOf(each.target) }));
    return {
      results: this.results.map(blockOf),
      bind: (bindings) => {
        for (const { name, target } of numbers) this.scalars[target] = required(bindings, name);
        for (const instruction of fixed) this.runScalar(instruction);
        for (const { register, block } of spread)
          if (block[0] !== this.scalars[register]) block.fill(this.scalars[register]);
      },
      run(count) {
        for (const { each, args, out } of steps) runBlock(each, args, out, count);
      },
    };
  }

  fill(inputs: Inputs, count: number, outputs: readonly Float64Array[]): void {
    const varies: boolean[] = [];
    const arrays: [Float64Array, Float64Array][] = [];
    for (const { name, target } of this.symbols) {
      const value = required(inputs, name);
      varies[target] = typeof value !== "number";
      if (typeof value === "number") this.scalars[target] = value;
      else arrays.push([value, this.block(target)]);
    }
    const pointwise: [Instruction, Float64Array[]][] = [];
    for (const instruction of this.instructions) {
      varies[instruction.target] = instruction.args.some((arg) => varies[arg]);
      if (!varies[instruction.target]) {
        this.runScalar(instruction);
        continue;
      }
      for (const arg of instruction.args) if (!varies[arg]) this.block(arg).fill(this.scalars[arg], 0, count);
      pointwise.push([instruction, instruction.args.map((arg) => this.block(arg))]);
    }
    for (const [k, result] of this.results.entries())
      if (!varies[result]) outputs[k].fill(this.scalars[result], 0, count);
    for (let start = 0; start < count && arrays.length > 0; start += BLOCK) {
      const length = Math.min(BLOCK, count - start);
      for (const [values, block] of arrays) for (let i = 0; i < length; i++) block[i] = values[start + i];
      for (const [instruction, args] of pointwise) runBlock(instruction, args, this.block(instruction.target), length);
      for (let k = 0; k < this.results.length; k++) {
        if (!varies[this.results[k]]) continue;
        const [block, output] = [this.blocks[this.results[k]], outputs[k]];
        for (let i = 0; i < length; i++) output[start + i] = block[i];
      }
    }
  }
}

function required<T>(inputs: Readonly<Record<string, T>>, name: string): T {
  const value = inputs[name];
  if (value === undefined) throw new Error(`no value was given for the symbol ${name}`);
  return value;
}

export function compile(expressions: readonly Expression[]): Evaluator {
  return new Program(expressions);
}

/** For a single use; compile what is evaluated often. */
export function evaluate(expression: Expression, bindings: Bindings = {}): number {
  return compile([expression]).at(bindings)[0];
}

/** One expression at `count` points. */
export function tabulate(expression: Expression, inputs: Inputs, count: number): Float64Array {
  const values = new Float64Array(count);
  compile([expression]).fill(inputs, count, [values]);
  return values;
}
