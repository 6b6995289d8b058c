import { lagrangeWeights } from "../model/lagrange.js";
import { keepPart } from "../support/keeper.js";
import type { State } from "./scheme.js";
import { addScaled, type System } from "./system.js";

/** A copy of a state: its values, then the derivatives that the scheme has. */
interface Node {
  readonly time: number;
  readonly derivatives: Float64Array[];
  readonly middle?: Float64Array;
}

function copyOf({ time, values, velocity, acceleration, middle }: State, spare?: Node): Node {
  const into = (source: Float64Array, target?: Float64Array): Float64Array => {
    target?.set(source);
    return target ?? source.slice();
  };
  const derivatives = [values, velocity, acceleration].flatMap((part, k) =>
    part ? [into(part, spare?.derivatives[k])] : [],
  );
  return { time, derivatives, middle: middle && into(middle, spare?.middle) };
}

function arraysOf({ time, derivatives, middle }: Node): ArrayLike<number>[] {
  return [[time, derivatives.length, middle ? 1 : 0], ...derivatives, ...(middle ? [middle] : [])];
}

function* nodesOf(arrays: Float64Array[]): Generator<Node> {
  for (let head = arrays.shift(); head; head = arrays.shift()) {
    const [time, count, hasMiddle] = head;
    yield { time, derivatives: arrays.splice(0, count), middle: hasMiddle ? arrays.shift() : undefined };
  }
}

function mix(nodes: number[], vectors: Float64Array[], time: number, order: number, target: Float64Array): void {
  target.fill(0);
  for (const [k, weight] of lagrangeWeights(nodes, time, order).entries()) addScaled(target, weight, vectors[k]);
}

/**
 * The states at `points`, from those at the steps: by the scheme's own parabola where it has one, or else by a
 * polynomial of the scheme's order through neighbouring states. That needs no velocities, which stiff modes spoil.
 */
export function* denseOutput(
  system: System,
  steps: Iterable<State>,
  points: Float64Array,
  accuracy: number,
): Generator<State, void> {
  const rates = system.run.rates ?? 0;
  const width = Math.max(2, accuracy) + Math.max(1, rates);
  const results = Array.from({ length: rates + 1 }, () => system.newState());
  const window: Node[] = [];
  let [next, until] = [0, 0];
  const saved = keepPart(system.run.keeper, "dense-output", () => ({
    arrays: [[next, until], ...window.flatMap(arraysOf)],
  }));

  function* serve(limit: number): Generator<State, void> {
    until = limit;
    const times = window.map(({ time }) => time);
    while (next < points.length && points[next] <= until) {
      const time = points[next++];
      for (const [order, result] of results.entries()) {
        const given = Math.min(order, window[0].derivatives.length - 1);
        const vectors = window.map(({ derivatives }) => derivatives[given]);
        mix(times, vectors, time, order - given, result);
      }
      const end = times.findIndex((other) => other >= time);
      const { middle, derivatives } = window[end];
      if (middle && end > 0) {
        const stations = [times[end - 1], (times[end - 1] + times[end]) / 2, times[end]];
        mix(stations, [window[end - 1].derivatives[0], middle, derivatives[0]], time, 0, results[0]);
      }
      system.prescribe(time, 0, results[0]);
      yield { time, values: results[0], velocity: results[1], acceleration: results[2] };
    }
  }

  if (saved) {
    const [counters, ...arrays] = saved.arrays;
    window.push(...nodesOf(arrays));
    next = counters[0];
    yield* serve(counters[1]);
    if (next === points.length) return;
  }
  for (const state of steps) {
    window.push(copyOf(state, window.length === width ? window.shift() : undefined));
    if (window.length === width) yield* serve(window[Math.floor(width / 2) + 1].time);
    if (next === points.length) return;
  }
  yield* serve(Number.POSITIVE_INFINITY);
}
