import { type Model, stateSize } from "../../model/model.js";
import { type Source, sourceAdder, timeDerivativeOf } from "../../model/source.js";
import type { Run, State } from "../scheme.js";
import { addRealPart, type Complex, norm } from "./complex.js";
import { fullResolvent, type Resolvent } from "./resolvent.js";
import type { Shift, TransformedSystem } from "./system.js";

/** A solve, and the factor on its solution in the derivative of u of some order at a time. */
export interface Summand extends Shift {
  factor(time: number, order: number): Complex;
}

/** u(t) = Re Σ factor(t) · vector. */
export interface Expansion {
  readonly summands: readonly Summand[];
  readonly vectors: readonly Float64Array[];
}

export interface Window extends Expansion {
  readonly times: Float64Array;
  /** An estimate of the error of the inversion, relative to the largest norm of the solution. */
  readonly estimate: number;
}

/** A run without steps, set up and checked, with its solves still to do. */
export interface Inversion {
  readonly system: TransformedSystem;
  /** The free unknowns at t = 0 and their derivatives, where that time is asked for and no window has it. */
  readonly start?: readonly Float64Array[];
  /** Where to solve for a basis of this many snapshots. */
  snapshots(count: number): Shift[];
  /** In the order of their times. Warnings go to `warn`. */
  windows(resolvent: Resolvent, warn: (message: string) => void): Iterable<Window>;
}

export function coordinatesAt({ summands, vectors }: Expansion, time: number, order = 0): Float64Array {
  const coordinates = new Float64Array((vectors[0]?.length ?? 0) / 2);
  for (const [k, { factor }] of summands.entries()) addRealPart(coordinates, factor(time, order), vectors[k]);
  return coordinates;
}

/** Up to `count` of the times, with the first and the last. */
export function someOf(times: Float64Array, count: number): number[] {
  if (times.length <= count) return [...times];
  return Array.from({ length: count }, (_, k) => times[Math.round(((times.length - 1) * k) / (count - 1))]);
}

/** The largest distance between two expansions, and the largest norm of the first, at some times. */
export function compare(
  first: Expansion,
  second: Expansion,
  times: readonly number[],
): { distance: number; peak: number } {
  let [distance, peak] = [0, 0];
  for (const time of times) {
    const [a, b] = [coordinatesAt(first, time), coordinatesAt(second, time)];
    [distance, peak] = [Math.max(distance, norm(a.map((entry, i) => entry - b[i]))), Math.max(peak, norm(a))];
  }
  return { distance, peak };
}

export const reportedTimes = ({ points, times }: Run): Float64Array => points ?? times;

/** The states at the reported times. Prescribed values and their derivatives are exact. */
export function* statesFrom(
  model: Model,
  run: Run,
  { start }: Inversion,
  resolvent: Resolvent,
  windows: Iterable<Window>,
): Generator<State, void> {
  const derivatives = Array.from({ length: Math.min(2, run.rates ?? 0) + 1 }, () => new Float64Array(stateSize(model)));
  const sources: Source[] = [model.prescribed];
  while (sources.length < derivatives.length) sources.push(timeDerivativeOf(sources[sources.length - 1]));
  const adders = sources.map((source) => sourceAdder(source, run.parameters));
  const stateAt = (time: number, free: (order: number) => Float64Array): State => {
    for (const [order, vector] of derivatives.entries()) {
      vector.fill(0).set(free(order));
      adders[order](time, vector.subarray(model.size));
    }
    return { time, values: derivatives[0], velocity: derivatives[1], acceleration: derivatives[2] };
  };
  let [nodes, inversionEstimate, waiting] = [0, 0, start];
  for (const window of windows) {
    nodes += window.summands.length;
    inversionEstimate = Math.max(inversionEstimate, window.estimate);
    run.log?.solver(resolvent.method);
    run.log?.summary?.({ nodes, inversionEstimate });
    const at = (time: number) => (order: number) => resolvent.expand(coordinatesAt(window, time, order));
    const known = waiting;
    if (known) yield stateAt(0, (order) => known[order] ?? at(window.times[0])(order));
    waiting = undefined;
    for (const time of window.times) yield stateAt(time, at(time));
  }
  const alone = waiting;
  if (alone) yield stateAt(0, (order) => alone[order] ?? new Float64Array(model.size));
}

export function fullStates(model: Model, run: Run, inversion: Inversion): Generator<State, void> {
  const resolvent = fullResolvent(inversion.system, run.solver);
  return statesFrom(
    model,
    run,
    inversion,
    resolvent,
    inversion.windows(resolvent, (message) => run.log?.warn(message)),
  );
}
