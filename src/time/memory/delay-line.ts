import type { Expression } from "../../expression/tree.js";
import { keptStates } from "../../model/kernel/history-sum.js";
import { delayAt } from "../../model/memory.js";
import { sourceAdder, timeDerivativeOf } from "../../model/source.js";
import type { TimeOperator } from "../../model/time-operator.js";
import { addScaled, type System } from "../system.js";
import type { Rule } from "./rule.js";

/** Adds a multiple of an operand at a time that is not after 0. */
export type History = ((time: number, target: Float64Array, scale: number) => void) & {
  readonly memory: readonly Float64Array[];
};

/** What an operator, less its delay, makes of the history. A kernel starts at t = 0. `start` is the state then. */
export function historyOf({ model, run }: System, { order, kernel }: TimeOperator, start: Float64Array): History {
  let source = kernel ? undefined : model.history;
  for (let k = 0; k < order; k++) source &&= timeDerivativeOf(source);
  const addSource = source && sourceAdder(source, run.parameters);
  const first = order === 0 && kernel?.kind !== "caputo" ? start.slice() : undefined;
  const add = (time: number, target: Float64Array, scale: number): void => {
    if (first && (time === 0 || !(addSource || kernel))) addScaled(target, scale, first);
    else addSource?.(time, target, scale);
  };
  return Object.assign(add, { memory: first ? [first] : [] });
}

/**
 * An operand as it was a delay ago: its values in the steps' own equations, joined by straight lines. So a delay
 * shorter than a step stays implicit, and the scheme tends to the undelayed one as the delay vanishes.
 */
export class DelayLine {
  readonly memory: readonly Float64Array[];
  /** Whether no step reads its own value. */
  readonly isExplicit: boolean = true;
  private readonly delay: (time: number) => number;
  /** A ring, just long enough for the furthest look back. */
  private readonly levels: Float64Array;
  private readonly capacity: number = 1;
  private readonly length: number;

  constructor(
    system: System,
    private readonly rule: Rule,
    delay: Expression,
    private readonly history: History,
  ) {
    this.delay = delayAt(delay, system.run.parameters);
    this.length = rule.values.length;
    for (let n = 0; n + 1 < rule.times.length; n++) {
      const time = this.earlier(n);
      if (time <= 0) continue;
      const next = this.stepAfter(time, n);
      this.capacity = Math.max(this.capacity, n - next + 1);
      if (next === n) this.isExplicit = false;
    }
    this.levels = keptStates(this.capacity, this.length, "A delay keeps every step that it spans: take longer ones.");
    this.memory = [this.levels, ...history.memory];
  }

  /** Writes the delayed value of step n, given that step's own, and returns the weight of the latter. */
  read(n: number, own: Float64Array, target: Float64Array): number {
    const time = this.earlier(n);
    target.fill(0);
    if (time <= 0) {
      this.history(time, target, 1);
      return 0;
    }
    const next = this.stepAfter(time, n);
    const before = next === 0 ? 0 : this.rule.at(next - 1);
    const share = Math.min(1, (time - before) / (this.rule.at(next) - before));
    addScaled(target, share, next === n ? own : this.level(next));
    if (before === 0) this.history(0, target, 1 - share);
    else addScaled(target, 1 - share, this.level(next - 1));
    return next === n ? share : 0;
  }

  record(n: number, value: Float64Array): void {
    this.level(n).set(value);
  }

  private level(n: number): Float64Array {
    const start = (n % this.capacity) * this.length;
    return this.levels.subarray(start, start + this.length);
  }

  private earlier(n: number): number {
    const at = this.rule.at(n);
    const time = at - this.delay(at);
    return Math.abs(time) <= slack(at) ? 0 : time;
  }

  /** The first step up to n whose equation holds at this time or later. */
  private stepAfter(time: number, n: number): number {
    const sought = time - slack(this.rule.at(n));
    let [low, high] = [0, n];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.rule.at(middle) >= sought) high = middle;
      else low = middle + 1;
    }
    return low;
  }
}

/** By how much rounding may move a delayed time off the step that it falls on. */
const slack = (time: number): number => 8 * Number.EPSILON * time;
