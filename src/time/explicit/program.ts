import { tabulate } from "../../expression/compile.js";
import { type Call, call, dependsOn, type Expression, memoized, ONE } from "../../expression/tree.js";
import { sweepOperations } from "../../linalg/sweep-kernels.js";

/** What a symbol reads of the levels, as an instruction of the sweep. */
export type Read = readonly [operation: "level" | "stencils" | "increment" | "load", lag?: number, stencils?: number];

/** A formula over the free unknowns. Any symbol that is neither a read nor an array has one value in each step. */
export interface Formula {
  readonly expression: Expression;
  readonly size: number;
  readonly reads: ReadonlyMap<string, Read>;
  readonly arrays: Readonly<Record<string, Float64Array>>;
}

/** The instructions of a sweep, with what they take for granted: parts that vary only in time, or only in space. */
export interface Program {
  readonly code: Int32Array;
  readonly scalars: readonly Expression[];
  readonly arrays: readonly Float64Array[];
}

const HIGHEST_MULTIPLIED_POWER = 16;

class Compiler {
  readonly code: number[] = [];
  readonly scalars: Expression[] = [];
  readonly arrays: Float64Array[] = [];
  private readonly operations = sweepOperations();

  constructor(private readonly formula: Formula) {}

  private kindOf(expression: Expression): "scalar" | "array" | "pointwise" {
    const { reads, arrays } = this.formula;
    if (dependsOn(expression, (name) => reads.has(name))) return "pointwise";
    if (!dependsOn(expression, (name) => Object.hasOwn(arrays, name))) return "scalar";
    return dependsOn(expression, (name) => !Object.hasOwn(arrays, name)) ? "pointwise" : "array";
  }

  private emit(operation: string, a = 0, b = a, c = b): number {
    return this.code.push(this.operations.indexOf(operation), a, b, c) / 4 - 1;
  }

  /** The number of the instruction that makes a value. */
  readonly value: (expression: Expression) => number = memoized<number>((expression) => {
    const { reads, arrays, size } = this.formula;
    const kind = this.kindOf(expression);
    if (kind === "scalar") return this.emit(kind, this.scalars.push(expression) - 1);
    if (kind === "array") return this.emit(kind, this.arrays.push(tabulate(expression, arrays, size)) - 1);
    if (expression.kind === "call") return this.call(expression);
    const read = expression.kind === "symbol" && reads.get(expression.name);
    if (!read) throw new Error("only a call or a read varies both in space and in time");
    return this.emit(...read);
  });

  private call(expression: Call): number {
    const { operation, args } = expression;
    if (operation === "multiply") return this.product(this.gathered(expression));
    if (operation === "add") return this.sum(this.gathered(expression));
    if (operation === "power" && args[1].kind === "constant") {
      const exponent = args[1].value;
      if (exponent === 0.5) return this.emit("sqrt", this.value(args[0]));
      if (Number.isInteger(exponent) && Math.abs(exponent) <= HIGHEST_MULTIPLIED_POWER) {
        const power = this.wholePower(this.value(args[0]), Math.abs(exponent));
        return exponent > 0 ? power : this.emit("divide", this.value(ONE), power);
      }
    }
    return this.emit(operation, ...args.map((arg) => this.value(arg)));
  }

  /** The operands of a sum or product, with those that can be worked out beforehand joined. */
  private gathered({ operation, args }: Call): Expression[] {
    const [scalars, arrays, others] = ["scalar", "array", "pointwise"].map((kind) =>
      args.filter((arg) => this.kindOf(arg) === kind),
    );
    const isFolded = arrays.length > 0 && scalars.every(({ kind }) => kind === "constant");
    const groups = isFolded ? [[...scalars, ...arrays]] : [scalars, arrays];
    return [...groups.filter(({ length }) => length > 0).map((group) => call(operation, ...group)), ...others];
  }

  private product(factors: readonly Expression[]): number {
    return factors.map((factor) => this.value(factor)).reduce((a, b) => this.emit("multiply", a, b));
  }

  private sum(summands: readonly Expression[]): number {
    const products = summands.map((term) =>
      term.kind === "call" && term.operation === "multiply" && this.kindOf(term) === "pointwise"
        ? this.gathered(term)
        : [term],
    );
    const [first, ...rest] = products.sort((a, b) => a.length - b.length);
    return rest.reduce(
      (sum, [factor, ...others]) =>
        others.length === 0
          ? this.emit("add", sum, this.value(factor))
          : this.emit("multiplyAdd", this.value(factor), this.product(others), sum),
      this.product(first),
    );
  }

  private wholePower(base: number, exponent: number): number {
    if (exponent === 1) return base;
    const half = this.wholePower(base, exponent >> 1);
    const square = this.emit("multiply", half, half);
    return exponent % 2 ? this.emit("multiply", square, base) : square;
  }
}

/** Nothing if the formula has a function that the sweep lacks. */
export function programOf(formula: Formula): Program | undefined {
  const compiler = new Compiler(formula);
  compiler.value(formula.expression);
  const { code, scalars, arrays } = compiler;
  return code.includes(-1) ? undefined : { code: Int32Array.from(code), scalars, arrays };
}
