import { exactOrder } from "../../model/memory.js";
import { timeOperatorsOf } from "../../model/model.js";
import { InputError } from "../../support/errors.js";
import { isSameStep } from "../grid.js";
import type { Stepper } from "../stepper.js";
import { addScaled, type System } from "../system.js";
import { StepEquation } from "./equation.js";
import { Operands } from "./operands.js";
import type { Rule } from "./rule.js";

function checkDelays({ model, run }: System): void {
  const highest = (isDelayed: boolean): number =>
    timeOperatorsOf(model)
      .filter(({ delay }) => Boolean(delay) === isDelayed)
      .reduce((order, time) => Math.max(order, exactOrder(time, run.parameters)), -1);
  const [delayed, present] = [highest(true), highest(false)];
  if (delayed <= present) return;
  if (present <= 0) {
    throw new InputError(
      `every ${present < 0 ? "term" : "time derivative"} is delayed, so the past does not determine the present`,
      {
        hint: "Shift the time so that the highest derivative has no delay.",
      },
    );
  }
  run.log?.warn(
    `A delayed derivative has the order ${delayed}, and no other exceeds ${present}. Such an equation amplifies ` +
      "fast changes without bound, the more so the shorter the step.",
  );
}

/** Whether the steps are so uneven that a factorisation serves only one of them. */
function isGraded(times: Float64Array): boolean {
  let changes = 0;
  for (let n = 2; n < times.length; n++)
    if (!isSameStep(times[n] - times[n - 1], times[n - 1] - times[n - 2], times[n])) changes++;
  return changes > times.length / 2;
}

/** Takes the steps of a rule, for a model with any time operators and nonlinear terms. They must come in order. */
export function ruleStepper(system: System, ruleOf: (system: System) => Rule): Stepper {
  if (system.run.tolerance) {
    throw new InputError("on this equation the scheme cannot pick its own steps", {
      hint: 'Give "steps" or "step" in place of the tolerance, and "grading" for short steps at first.',
    });
  }
  checkDelays(system);
  const rule = ruleOf(system);
  const { times, values } = rule;
  const operands = new Operands(system, rule);
  const equation = new StepEquation(system, (time) => operands.of(time), isGraded(times) ? 1 : undefined);
  const increment = system.newState();
  const free = increment.subarray(0, system.size);
  const taken = new Float64Array(1);
  // The last two increments, newest first, from which an iteration takes its guess.
  const recent = system.model.nonlinear ? [0, 1].map(() => new Float64Array(system.size)) : [];
  const expected = recent[0]?.slice();
  const expect = (n: number): Float64Array | undefined => {
    if (!expected || n < 2) return undefined;
    const [earlier, last, next] = [n - 2, n - 1, n].map((k) => times[k + 1] - times[k]);
    const trend = n > 2 ? (next + last) / (last + earlier) : 0;
    addScaled(expected.fill(0), ((1 + trend) * next) / last, recent[0]);
    addScaled(expected, (-trend * next) / earlier, recent[1]);
    return expected;
  };

  const step = (weight: number): void => {
    const n = taken[0]++;
    system.prescribe(times[n + 1], 0, increment.fill(0));
    for (let i = system.size; i < values.length; i++) increment[i] -= values[i];
    operands.prepare(n, increment);
    if (weight > 0) {
      rule.addLoad(n, free);
      equation.solve(rule.at(n), values, free, expect(n));
      if (weight !== 1) addScaled(free, weight - 1, free);
    }
    recent[1]?.set(recent[0]);
    recent[0]?.set(free);
    operands.accept(n, free);
    addScaled(values, 1, increment);
    system.prescribe(times[n + 1], 0, values);
    rule.accept(n, increment);
  };

  return {
    state: rule.state ?? { values },
    memory: [values, taken, ...recent, ...rule.memory, ...operands.memory],
    advance() {
      if (rule.prelude !== undefined && taken[0] === 0) step(rule.prelude);
      step(1);
    },
    dispose() {
      equation.dispose();
      rule.dispose?.();
    },
  };
}
