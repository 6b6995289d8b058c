import { type Expression, TIME } from "../../expression/tree.js";
import { delayAt } from "../../model/memory.js";
import { type Model, stateSize, timeOperatorsOf } from "../../model/model.js";
import { sourceAdder, timeDerivativeOf } from "../../model/source.js";
import { InputError } from "../../support/errors.js";
import { isEven } from "../grid.js";
import type { Run } from "../scheme.js";
import { addScaled, type System } from "../system.js";

/** A delay this near to a whole number of steps is one. */
const WHOLE = 1e-9;

/** A delay, counted in levels. Those before t = 0 lie a first step apart. */
export interface Lag {
  readonly delay: Expression;
  /** How far back from a level the delay reaches: a whole number of levels, and a fraction of the next. */
  at(level: number): number;
  /** The earliest level that is ever read, counted back from the one that reads it. */
  readonly longest: number;
  readonly isWhole: boolean;
}

function levelOfTime(times: Float64Array, time: number): number {
  let [low, high] = [0, times.length - 1];
  while (high - low > 1) {
    const middle = (low + high) >>> 1;
    if (times[middle] <= time) low = middle;
    else high = middle;
  }
  return low + (time - times[low]) / (times[high] - times[low]);
}

export function lagsOf(model: Model, { times, parameters }: Run): Lag[] {
  const delays = new Map(timeOperatorsOf(model).flatMap(({ delay }) => (delay ? [[delay.key, delay] as const] : [])));
  const hasOneStep = delays.size > 0 && isEven(times);
  return [...delays.values()].map((delay) => {
    const lengthAt = delayAt(delay, parameters);
    const at = (level: number): number => {
      const length = lengthAt(times[level]);
      const lag = hasOneStep ? length / times[1] : level - levelOfTime(times, times[level] - length);
      return Math.abs(lag - Math.round(lag)) < WHOLE ? Math.round(lag) : lag;
    };
    const isFixed = hasOneStep && !delay.symbols.has(TIME);
    let [longest, isWhole] = [0, true];
    for (let level = 0; level < (isFixed ? 1 : times.length); level++) {
      const lag = at(level);
      longest = Math.max(longest, Math.ceil(lag));
      isWhole &&= Number.isInteger(lag);
    }
    const first = at(0);
    return { delay, at: isFixed ? () => first : at, longest, isWhole };
  });
}

/** A function that writes the state at a level before t = 0, or its time derivative. */
export function historyWriter(system: System, order: number): (level: number, target: Float64Array) => void {
  const { model, run } = system;
  if (!model.history) {
    const held = order === 0 ? system.initial(0) : system.newState();
    return (_, target) => target.set(held);
  }
  const add = sourceAdder(order === 0 ? model.history : timeDerivativeOf(model.history), run.parameters);
  return (level, target) => add(level * run.times[1], target.fill(0));
}

export function newRing(model: Model, depth: number): { ring: Float64Array; slots: Float64Array[] } {
  const width = stateSize(model);
  const hint = "Every level within the longest delay is kept. Take longer steps or fewer cells.";
  model.algebra.requireMemory?.(`a ring of ${depth} levels`, 8 * depth * width, undefined, hint);
  const ring = new Float64Array(depth * width);
  return { ring, slots: Array.from({ length: depth }, (_, k) => ring.subarray(k * width, (k + 1) * width)) };
}

/** The states so far, or their time derivatives, as far back as the delays reach. */
export class Past {
  readonly ring: Float64Array;
  private readonly slots: Float64Array[];
  private readonly writeHistory;
  private readonly early: Float64Array;

  constructor(system: System, order: number, lags: readonly Lag[]) {
    const depth = Math.min(system.run.times.length, 1 + Math.max(...lags.map(({ longest }) => longest)));
    ({ ring: this.ring, slots: this.slots } = newRing(system.model, depth));
    this.writeHistory = historyWriter(system, order);
    this.early = system.newState();
  }

  store(level: number, state: Float64Array): void {
    this.slots[level % this.slots.length].set(state);
  }

  /** Interpolates linearly between the two levels round `level − lag`. */
  read(level: number, lag: number, target: Float64Array): void {
    const whole = Math.floor(lag);
    addScaled(target.fill(0), 1 - (lag - whole), this.stateAt(level - whole));
    if (lag > whole) addScaled(target, lag - whole, this.stateAt(level - whole - 1));
  }

  private stateAt(level: number): Float64Array {
    if (level >= 0) return this.slots[level % this.slots.length];
    this.writeHistory(level, this.early);
    return this.early;
  }
}

/** The step that is taken to have led to t = 0, and the slope over it. Taylor's start is a step of length zero. */
export function arrival(system: System): { step: number; slope: Float64Array } {
  const { options, times, log } = system.run;
  const velocity = system.initial(1);
  if (options.start !== "history") return { step: 0, slope: velocity };
  if (!system.model.history) {
    throw new InputError("this model has no history to start from", { hint: 'Take "start: taylor".' });
  }
  const [slope, before] = [system.newState(), system.newState()];
  const writeHistory = historyWriter(system, 0);
  writeHistory(0, slope);
  writeHistory(-1, before);
  for (let i = 0; i < slope.length; i++) slope[i] = (slope[i] - before[i]) / times[1];
  if (!slope.some(Boolean) && velocity.subarray(0, system.size).some(Boolean)) {
    log?.warn('The history is at rest, and "start: history" does not read the initial rate. Take "start: taylor".');
  }
  return { step: times[1], slope };
}
