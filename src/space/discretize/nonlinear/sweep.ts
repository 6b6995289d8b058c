import { type Batch, type Bindings, compile } from "../../../expression/compile.js";
import type { Expression } from "../../../expression/tree.js";
import { symbolsIn } from "../../coefficients.js";
import { type CellRange, gather } from "./kernels.js";
import type { Input, Part } from "./part.js";

/** About this many points keep a sweep's arrays in cache. */
const BATCH_POINTS = 2000;

/** Evaluates some expressions over the points of a part, a batch of cells at a time, in arrays that it keeps. */
export class Sweep implements CellRange {
  readonly pointsPerCell: number;
  readonly measure: Float64Array;
  first = 0;
  last = 0;
  /** The expressions at the points of the present batch. */
  readonly results: readonly Float64Array[];
  private readonly capacity: number;
  private readonly batch: Batch;
  private readonly inputs: readonly (Input & { operand: number; values: Float64Array })[];
  private readonly known: readonly { all: Float64Array; values: Float64Array }[];
  private readonly arrays = new Map<string, Float64Array>();

  constructor(part: Part, expressions: readonly Expression[], operandOf: (input: Input) => number) {
    this.pointsPerCell = part.pointsPerCell;
    this.measure = part.measure;
    this.capacity = Math.ceil(Math.min(part.measure.length, BATCH_POINTS) / part.pointsPerCell);
    const length = this.capacity * part.pointsPerCell;
    const arrayFor = (name: string): Float64Array => {
      const values = new Float64Array(length);
      this.arrays.set(name, values);
      return values;
    };
    const symbols = symbolsIn(expressions);
    this.inputs = part.inputs
      .filter(({ symbol }) => symbols.has(symbol))
      .map((input) => ({ ...input, operand: operandOf(input), values: arrayFor(input.symbol) }));
    this.known = Object.entries(part.known)
      .filter(([name]) => symbols.has(name))
      .map(([name, all]) => ({ all, values: arrayFor(name) }));
    this.batch = compile(expressions).over(this.arrays, length);
    this.results = this.batch.results;
  }

  /** Goes back to before the first batch. */
  start(bindings: Bindings): void {
    this.batch.bind(bindings);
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
    this.batch.run(count);
    return true;
  }

  /** The values at a point of the present batch of the symbols that vary from point to point. */
  bindingsAt(point: number): Bindings {
    return Object.fromEntries([...this.arrays].map(([name, values]) => [name, values[point]]));
  }
}
