import { delayAt, exactOrder } from "../../model/memory.js";
import type { TimeOperator } from "../../model/time-operator.js";
import { ChronopdeError } from "../../support/errors.js";
import type { System } from "../system.js";
import { historyOf } from "./delay-line.js";
import { rowsLacking, StepEquation } from "./equation.js";
import type { Operand } from "./operands.js";
import { boundOrder } from "./rule.js";

/** The increment of a step in which the derivatives weigh `stiffening` times as much as in the run's first. */
function instantStep(system: System, values: Float64Array, stiffening: number): Float64Array {
  const { times, parameters } = system.run;
  const operandOf = (time: TimeOperator): Operand => {
    const [known, order] = [system.newState(), exactOrder(time, parameters)];
    const delay = time.delay ? delayAt(time.delay, parameters)(0) : 0;
    if (delay > 0) historyOf(system, time, values)(-delay, known, 1);
    else if (order === 0) known.set(values);
    const factor = delay > 0 ? 0 : order === 0 ? 1 : stiffening * (times[1] ?? 1) ** -order;
    return { known, factor, isExplicit: delay > 0 };
  };
  const equation = new StepEquation(system, operandOf, 1);
  try {
    const increment = new Float64Array(system.size);
    system.addLoad(0, increment);
    equation.solve(0, values, increment);
    return increment;
  } finally {
    equation.dispose();
  }
}

/**
 * The state at t = 0, in which the unknowns whose equations have no derivative obey them. A scheme that averages two
 * levels would carry a misfit along for ever. Where those equations do not fix their unknowns, as a constraint does
 * not fix its multiplier, the given values stay.
 */
export function consistentStart(system: System): Float64Array {
  const values = system.initial(0);
  const isDerivative = (time: TimeOperator): boolean => exactOrder(time, system.run.parameters) > 0;
  if (system.model.nonlinear?.reads.some(isDerivative)) return values;
  const rows = rowsLacking(system, isDerivative);
  if (rows.length === 0) return values;
  const largest = (entry: (i: number) => number): number =>
    rows.reduce((size, i) => Math.max(size, Math.abs(entry(i))), 0);
  const hasDerivative = boundOrder(system) > 0;
  try {
    const close = instantStep(system, values, 1e9);
    const rough = hasDerivative ? instantStep(system, values, 1e6) : close;
    if (largest((i) => close[i] - rough[i]) <= 0.01 * largest((i) => close[i]))
      for (const i of rows) values[i] += close[i];
  } catch (error) {
    if (!(hasDerivative && error instanceof ChronopdeError)) throw error;
  }
  return values;
}
