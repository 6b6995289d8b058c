import { type Bindings, compile, type Evaluator } from "../expression/compile.js";
import { type Expression, TIME } from "../expression/tree.js";
import type { Algebra } from "../linalg/algebra.js";
import { RunError } from "../support/errors.js";
import { type Keeper, keepPart } from "../support/keeper.js";
import { lagrangeWeights } from "./lagrange.js";
import {
  type Formula,
  type Measurement,
  measurementOrder,
  measurementWidth,
  type OutputSeries,
  type Outputs,
} from "./outputs.js";

/** Values of `width` numbers each, time after time. */
export interface Series {
  readonly width: number;
  readonly values: Float64Array;
}

/**
 * The weights with which values at neighbouring times give the first or second derivative at time n, by the polynomial
 * through `order + 2` of them (or fewer, if there are no more). That is second order at the ends and on uneven steps too.
 */
export function rateWeights(times: ArrayLike<number>, n: number, order: number): { start: number; weights: number[] } {
  const count = Math.min(order + 2, times.length);
  const start = Math.max(0, Math.min(n - 1, times.length - count));
  const nodes = Array.from({ length: count }, (_, k) => times[start + k]);
  return { start, weights: lagrangeWeights(nodes, times[n], order) };
}

export function differentiateSeries(times: ArrayLike<number>, { width, values }: Series, order: number): Series {
  const rates = new Float64Array(values.length);
  for (let n = 0; n < times.length; n++) {
    const { start, weights } = rateWeights(times, n, order);
    for (const [k, weight] of weights.entries()) {
      for (let i = 0; i < width; i++) rates[n * width + i] += weight * values[(start + k) * width + i];
    }
  }
  return { width, values: rates };
}

function broadcast(series: Series, width: number): Float64Array {
  if (series.width === width) return series.values;
  return Float64Array.from({ length: series.values.length * width }, (_, i) => series.values[Math.floor(i / width)]);
}

function evaluatePart(
  part: Expression,
  evaluator: Evaluator,
  measured: ReadonlyMap<string, Series>,
  parameters: Bindings,
  count: number,
): Series {
  const used = [...measured].filter(([name]) => part.symbols.has(name));
  const width = Math.max(1, ...used.map(([, series]) => series.width));
  const inputs: Record<string, number | Float64Array> = { ...parameters };
  for (const [name, series] of used) inputs[name] = broadcast(series, width);
  const values = new Float64Array(count * width);
  evaluator.fill(inputs, values.length, [values]);
  return { width, values };
}

export function joinSeries(parts: readonly Series[], count: number): Series {
  if (parts.length === 1) return parts[0];
  const width = parts.reduce((sum, part) => sum + part.width, 0);
  const values = new Float64Array(count * width);
  for (let n = 0, at = 0; n < count; n++) {
    for (const part of parts) for (let i = 0; i < part.width; i++) values[at++] = part.values[n * part.width + i];
  }
  return { width, values };
}

export type FormulaEvaluator = (
  times: Float64Array,
  measured: ReadonlyMap<string, Series>,
  parameters: Bindings,
) => OutputSeries;

/** A function from measured series, by symbol, to the outputs. */
export function compileFormulas(formulas: readonly Formula[]): FormulaEvaluator {
  const evaluators = formulas.map(({ parts }) => parts.map((part) => compile([part])));
  return (times, measured, parameters) => {
    const series = new Map(measured).set(TIME, { width: 1, values: times });
    const result: OutputSeries = { outputs: {}, widths: {} };
    for (const [index, { name, parts, isList }] of formulas.entries()) {
      const evaluated = parts.map((part, k) =>
        evaluatePart(part, evaluators[index][k], series, parameters, times.length),
      );
      const { width, values } = joinSeries(evaluated, times.length);
      result.outputs[name] = values;
      if (isList) result.widths[name] = width;
    }
    return result;
  };
}

/** A sentence for each output that is not finite at some time, as a ratio is while its denominator is still zero. */
export function undefinedOutputs(times: Float64Array, { outputs, widths }: OutputSeries): string[] {
  return Object.entries(outputs).flatMap(([name, values]) => {
    const fault = values.findIndex((value) => !Number.isFinite(value));
    if (fault < 0) return [];
    const time = times[Math.floor(fault / (widths[name] ?? 1))];
    return [`The output ${name} is ${values[fault]} at t = ${time}: look for a division by zero in it.`];
  });
}

function measurer(
  measurement: Measurement,
  algebra: Algebra,
): (state: Float64Array, bindings: Bindings) => ArrayLike<number> {
  if (measurement.kind === "general") return (state, bindings) => [measurement.measure(state, bindings)];
  const matrix = "gram" in measurement ? measurement.gram : measurement.rows;
  const product = new Float64Array(matrix.rows);
  return (state) => {
    algebra.multiply(matrix, state, product);
    if (measurement.kind === "linear") return product;
    let value = "gram" in measurement ? 0 : product[0];
    if (measurement.kind === "max") for (let i = 1; i < product.length; i++) value = Math.max(value, product[i]);
    else if (measurement.kind === "min") for (let i = 1; i < product.length; i++) value = Math.min(value, product[i]);
    else {
      for (let i = 0; i < product.length; i++) value += product[i] * state[i];
      if (measurement.kind === "norm") value = Math.sqrt(Math.max(0, value));
    }
    return [value];
  };
}

/** A list of numbers that grows. */
class Tape {
  private buffer: Float64Array = new Float64Array(256);
  private length = 0;

  append(values: ArrayLike<number>): void {
    if (this.length + values.length > this.buffer.length) this.grow(2 * (this.length + values.length));
    this.buffer.set(values, this.length);
    this.length += values.length;
  }

  private grow(capacity: number): void {
    if (capacity > 2 ** 31) {
      throw new RunError("the outputs have outgrown the memory", { hint: "Record fewer values, or take fewer steps." });
    }
    const larger = new Float64Array(capacity);
    larger.set(this.buffer);
    this.buffer = larger;
  }

  values(): Float64Array {
    return this.buffer.slice(0, this.length);
  }
}

/** Differentiates a stream of vectors, a step or two behind it, from the last few alone. */
class RateWindow {
  private readonly times: number[] = [];
  private readonly vectors: Float64Array[] = [];
  /** How many of the window's times have had their derivative. */
  private served = 0;
  private rate: Float64Array | undefined;

  constructor(
    private readonly order: number,
    private readonly receive: (rate: Float64Array, vector: Float64Array, time: number) => void,
  ) {}

  push(time: number, vector: Float64Array): void {
    const isFull = (): boolean => this.times.length === this.order + 2;
    if (isFull()) {
      this.times.shift();
      this.vectors[0].set(vector);
      this.vectors.push(...this.vectors.splice(0, 1));
      this.served--;
    } else this.vectors.push(vector.slice());
    this.times.push(time);
    if (isFull()) this.serve(2);
  }

  describe(): ArrayLike<number>[] {
    return [[this.served, ...this.times], ...this.vectors];
  }

  restore([[served, ...times], ...vectors]: readonly Float64Array[]): void {
    this.served = served;
    this.times.push(...times);
    this.vectors.push(...vectors);
  }

  serve(upTo = this.times.length): void {
    for (; this.served < upTo; this.served++) {
      this.rate ??= new Float64Array(this.vectors[0].length);
      const rate = this.rate.fill(0);
      for (const [k, weight] of rateWeights(this.times, this.served, this.order).weights.entries()) {
        const vector = this.vectors[k];
        for (let i = 0; i < rate.length; i++) rate[i] += weight * vector[i];
      }
      this.receive(rate, this.vectors[this.served], this.times[this.served]);
    }
  }
}

/** The time derivatives of a whole state, as far as the scheme has them. */
export interface Rates {
  readonly velocity?: Float64Array;
  readonly acceleration?: Float64Array;
}

/** A state in a small basis, which can be measured without the mesh. */
export interface Projection {
  /** How many time derivatives it has. */
  readonly rates: number;
  /** Measures one of the derivatives, or gives nothing if that takes the whole vector. */
  measure(measurement: Measurement, order: number): ArrayLike<number> | undefined;
  expand(order: number): Float64Array;
}

/** One measurement over a run. It reads the highest derivative that it can use, and differences make up the rest. */
class Channel {
  private readonly tape = new Tape();
  private readonly measure;
  private missingOrder = 0;
  private window: RateWindow | undefined;

  constructor(
    readonly measurement: Measurement,
    algebra: Algebra,
    private readonly parameters: Bindings,
  ) {
    this.measure = measurer(measurement, algebra);
  }

  keepIn(keeper: Keeper, name: string): void {
    const saved = keepPart(keeper, name, () => ({
      arrays: [[this.missingOrder], this.tape.values(), ...(this.window?.describe() ?? [])],
    }));
    if (!saved) return;
    const [[missingOrder], values, ...window] = saved.arrays;
    this.missingOrder = missingOrder;
    this.tape.append(values);
    if (window.length > 0) this.openWindow().restore(window);
  }

  private openWindow(): RateWindow {
    this.window ??= new RateWindow(this.measurement.kind === "general" ? 1 : this.missingOrder, this.takeRate);
    return this.window;
  }

  private readonly takeRate = (rate: Float64Array, state: Float64Array, time: number): void => {
    const { measurement, parameters } = this;
    this.tape.append(
      measurement.kind === "general"
        ? [measurement.measure(state, { ...parameters, [TIME]: time }, rate)]
        : this.measure(rate, {}),
    );
  };

  record(bindings: Bindings, state: Projection): void {
    const wanted = measurementOrder(this.measurement);
    const given = Math.min(wanted, state.rates);
    this.missingOrder = wanted - given;
    const { measurement } = this;
    if (wanted > 0 && measurement.kind === "general") {
      if (given === 0 || this.window) this.openWindow().push(bindings[TIME], state.expand(0));
      else this.takeRate(state.expand(1), state.expand(0), bindings[TIME]);
    } else if (this.missingOrder > 0 && measurement.kind === "quadratic") {
      this.openWindow().push(bindings[TIME], state.expand(given));
    } else this.tape.append(state.measure(measurement, given) ?? this.measure(state.expand(given), bindings));
  }

  finish(times: Float64Array): Series {
    this.window?.serve();
    const series = { width: measurementWidth(this.measurement), values: this.tape.values() };
    if (this.measurement.kind === "general" && this.measurement.overTime)
      return { width: 1, values: this.measurement.overTime(times, series.values) };
    return this.missingOrder > 0 && !this.window ? differentiateSeries(times, series, this.missingOrder) : series;
  }
}

/** Measures states as they pass, and keeps no more than the last few of them. */
export class OutputRecorder {
  private readonly times = new Tape();
  private readonly channels: Channel[];

  constructor(
    private readonly outputs: Outputs,
    algebra: Algebra,
    private readonly parameters: Bindings,
  ) {
    this.channels = outputs.measurements.map((measurement) => new Channel(measurement, algebra, parameters));
  }

  /** Before the first state. */
  keepIn(keeper: Keeper): void {
    const saved = keepPart(keeper, "times", () => ({ arrays: [this.times.values()] }));
    if (saved) this.times.append(saved.arrays[0]);
    for (const [k, channel] of this.channels.entries()) channel.keepIn(keeper, `measurement-${k}`);
  }

  /** Every state of a run must come with the same rates. */
  record(time: number, state: Float64Array, { velocity, acceleration }: Rates = {}): void {
    const derivatives = !velocity ? [state] : acceleration ? [state, velocity, acceleration] : [state, velocity];
    this.recordProjection(time, {
      rates: derivatives.length - 1,
      measure: () => undefined,
      expand: (order) => derivatives[order],
    });
  }

  recordProjection(time: number, state: Projection): void {
    this.times.append([time]);
    const bindings = { ...this.parameters, [TIME]: time };
    for (const channel of this.channels) channel.record(bindings, state);
  }

  finish(): OutputSeries & { times: Float64Array } {
    const times = this.times.values();
    const measured = new Map(this.channels.map((channel) => [channel.measurement.symbol, channel.finish(times)]));
    return { times, ...compileFormulas(this.outputs.formulas)(times, measured, this.parameters) };
  }
}
