import { InputError } from "../../support/errors.js";
import { evenTimes, isEven } from "../../time/grid.js";
import type { Signals } from "./data.js";
import { cut } from "./trajectory.js";

/** The most numbers that a run to another end time may take in one array. */
const LONGEST_RUN = 2 ** 27;

/** The times up to another end, at the same steps. `width` is how many numbers a query keeps for each. */
export function timesUpTo(times: Float64Array, end: number, width: number): Float64Array {
  if (times.length < 2) throw new InputError("the model is steady, so it has no end time");
  if (!(Number.isFinite(end) && end > 0)) throw new InputError(`the end time must be a positive number, not ${end}`);
  const last = times.findIndex((time) => Math.abs(time - end) <= 1e-9 * end);
  if (last > 0) return times.slice(0, last + 1);
  if (!isEven(times)) throw new InputError(`the model's steps are uneven, and ${end} is not one of its times`);
  const steps = Math.round(end / times[1]);
  if (Math.abs(steps * times[1] - end) > 1e-9 * end) {
    const nearest = Number((Math.max(1, steps) * times[1]).toPrecision(12));
    throw new InputError(`the end time ${end} is not a whole number of steps of ${times[1]}`, {
      hint: `Take ${nearest}.`,
    });
  }
  if (steps * Math.max(16, width) > LONGEST_RUN)
    throw new InputError(`a run of ${steps} steps would not fit in memory`);
  return evenTimes(end, steps);
}

/** The signals at their first `count` instants, or at more if none of them is tabulated. */
export function signalsUpTo({ amplitudes, table }: Signals, count: number): Signals {
  if (table.columns > 0 && count > table.rows) {
    throw new InputError("the model holds data that do not split into products, and only up to its own end time", {
      hint: "Reduce the problem with the later end time.",
    });
  }
  return { amplitudes, table: cut(table, count) };
}
