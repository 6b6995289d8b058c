import { RunError } from "../support/errors.js";
import { type Keeper, keepInPlace, STEPS } from "../support/keeper.js";
import { stepLength } from "./grid.js";
import type { State } from "./scheme.js";

/** A scheme at work on one model. It starts at t = 0, and updates the arrays of its state in place. */
export interface Stepper {
  readonly state: Omit<State, "time">;
  /** All that one step hands to the next, so that a step can be taken back. Checkpoints store it in this order. */
  readonly memory: readonly Float64Array[];
  /** True if `advance` itself stops at a state that is not finite. */
  readonly checksFiniteness?: boolean;
  /** `step` is `to − from` without the rounding of the times. */
  advance(from: number, to: number, step: number): void;
  dispose?(): void;
}

export function blowUp(time: number): RunError {
  return new RunError(`the solution is no longer finite at t = ${time}`, {
    hint: "Check the signs of the coefficients, and try a smaller step or an unconditionally stable scheme.",
  });
}

function allFinite(values: Float64Array): boolean {
  let sum = 0;
  for (let i = 0; i < values.length; i++) sum += 0 * values[i];
  return sum === 0;
}

export function* statesAt(stepper: Stepper, times: Float64Array, keeper?: Keeper): Generator<State, void> {
  const taken = new Float64Array(1);
  if (!keepInPlace(keeper, STEPS, () => [taken, ...stepper.memory])) yield { ...stepper.state, time: times[0] };
  for (let n = taken[0]; n + 1 < times.length; n++) {
    stepper.advance(times[n], times[n + 1], stepLength(times, n));
    if (!stepper.checksFiniteness && !allFinite(stepper.state.values)) throw blowUp(times[n + 1]);
    taken[0] = n + 1;
    yield { ...stepper.state, time: times[n + 1] };
  }
}
