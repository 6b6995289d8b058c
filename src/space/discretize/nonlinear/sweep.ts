import { type Bindings, compile, type Evaluator } from "../../../expression/compile.js";
import type { Expression } from "../../../expression/tree.js";
import { symbolsIn } from "../../coefficients.js";
import { type CellRange, gather } from "./kernels.js";
import type { Input, Part } from "./part.js";

/** About this many points keep a sweep's arrays in cache. */
const BATCH_POINTS = 2048;

/** Evaluates some expressions over the points of a part, a batch of cells at a time, in arrays that it keeps. */
export class Sweep implements CellRange {
  readonly pointsPerCell: number;
  readonly measure: Float64Array;
  first = 0;
  last = 0;
  /** The expressions at the points of the present batch. */
  readonly results: readonly Float64Array[];
  private readonly capacity: number;
  private readonly evaluator: Evaluator;
  private readonly outputs: readonly Float64Array[];
  private readonly inputs: readonly (Input & { operand: number; values: Float64Array })[];
  private readonly known: readonly { all: Float64Array; values: Float64Array }[];
  private readonly scalars: readonly string[];
  private readonly given: Record<string, number | Float64Array> = Object.create(null);

  constructor(part: Part, expressions: readonly Expression[], operandOf: (input: Input) => number) {
    this.pointsPerCell = part.pointsPerCell;
    this.measure = part.measure;
    this.capacity = Math.ceil(Math.min(part.measure.length, BATCH_POINTS) / part.pointsPerCell);
    const allocate = (): Float64Array => new Float64Array(this.capacity * part.pointsPerCell);
    const arrayFor = (name: string): Float64Array => {
      const values = allocate();
      this.given[name] = values;
      return values;
    };
    const symbols = symbolsIn(expressions);
    this.inputs = part.inputs
      .filter(({ symbol }) => symbols.has(symbol))
      .map((input) => ({ ...input, operand: operandOf(input), values: arrayFor(input.symbol) }));
    this.known = Object.entries(part.known)
      .filter(([name]) => symbols.has(name))
      .map(([name, all]) => ({ all, values: arrayFor(name) }));
    this.scalars = [...symbols].filter((name) => !(name in this.given));
    const keys = [...new Set(expressions.map(({ key }) => key))];
    this.evaluator = compile([...new Map(expressions.map((each) => [each.key, each])).values()]);
    this.outputs = keys.map(allocate);
    this.results = expressions.map(({ key }) => this.outputs[keys.indexOf(key)]);
  }

  /** Goes back to before the first batch. */
  start(bindings: Bindings): void {
    for (const name of this.scalars) this.given[name] = bindings[name];
    this.last = 0;
  }

  /** Evaluates the next batch, if there is one. */
  next(operands: readonly Float64Array[]): boolean {
    const { pointsPerCell } = this;
    this.first = this.last;
    this.last = Math.min(this.first + this.capacity, this.measure.length / pointsPerCell);
    const count = (this.last - this.first) * pointsPerCell;
    if (count === 0) return false;
    const offset = this.first * pointsPerCell;
    for (const { taps, operand, values } of this.inputs) gather(this, taps, operands[operand], values);
    for (const { all, values } of this.known) for (let k = 0; k < count; k++) values[k] = all[offset + k];
    this.evaluator.fill(this.given, count, this.outputs);
    return true;
  }

  /** Every symbol's value at a point of the present batch. */
  bindingsAt(point: number): Bindings {
    return Object.fromEntries(
      Object.entries(this.given).map(([name, value]) => [name, typeof value === "number" ? value : value[point]]),
    );
  }
}
