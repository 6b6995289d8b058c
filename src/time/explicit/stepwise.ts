import { TIME } from "../../expression/tree.js";
import { traitsOf } from "../../model/model.js";
import { signalsAt } from "../../model/source.js";
import type { TimeOperator } from "../../model/time-operator.js";
import { collocationStepper, prescribeMotion } from "../collocation.js";
import { newmarkCollocation } from "../newmark.js";
import type { Stepper } from "../stepper.js";
import { addScaled, type System } from "../system.js";
import { arrival, lagsOf, Past } from "./past.js";

/** The terms that are taken from known levels: those with a delay, and the nonlinear ones. */
class KnownTerms {
  readonly pasts = new Map<number, Past>();
  private readonly weightsAt;
  private readonly lags;
  private readonly delayed: Float64Array[];

  constructor(private readonly system: System) {
    const { model, run } = system;
    const { memoryTerms = [], nonlinear } = model;
    const reads = [...(nonlinear?.reads ?? []), ...memoryTerms.map(({ time }) => time)];
    this.lags = lagsOf(model, run);
    for (const { order, delay } of reads)
      if (delay && !this.pasts.has(order)) this.pasts.set(order, new Past(system, order, this.lags));
    this.weightsAt = signalsAt(
      memoryTerms.map(({ weight }) => weight),
      run.parameters,
    );
    this.delayed = Array.from({ length: Math.max(1, nonlinear?.reads.length ?? 0) }, () => system.newState());
  }

  store(level: number, derivatives: readonly Float64Array[]): void {
    for (const [order, past] of this.pasts) past.store(level, derivatives[order]);
  }

  /** `derivatives` are the state and its velocity at this level. */
  subtract(level: number, time: number, derivatives: readonly Float64Array[], target: Float64Array): void {
    const { model, run, size } = this.system;
    const operand = ({ order, delay }: TimeOperator, k: number): Float64Array => {
      const lag = this.lags.find((candidate) => candidate.delay.key === delay?.key);
      if (!lag) return derivatives[order];
      this.pasts.get(order)?.read(level, lag.at(level), this.delayed[k]);
      return this.delayed[k];
    };
    this.store(level, derivatives);
    const weights = this.weightsAt(time);
    for (const [j, term] of (model.memoryTerms ?? []).entries()) {
      const state = operand(term.time, 0);
      model.algebra.multiply(term.matrix, state.subarray(0, size), target, -weights[j], 1);
      model.algebra.multiply(term.coupling, state.subarray(size), target, -weights[j], 1);
    }
    model.nonlinear?.add(model.nonlinear.reads.map(operand), { ...run.parameters, [TIME]: time }, target, -1);
  }
}

function stepperWithKnownTerms(system: System): Stepper {
  const { step, slope } = arrival(system);
  const motion = { values: system.initial(0), velocity: slope, acceleration: system.newState() };
  const [u, v, a] = Object.values(motion).map((part) => part.subarray(0, system.size));
  const known = new KnownTerms(system);
  const [force, predicted, level] = [new Float64Array(system.size), system.newState(), new Float64Array(1)];

  /** On entry `v` is the slope over the last step, and `a` the acceleration at its start. */
  const accelerate = (time: number, back: number): void => {
    prescribeMotion(system, time, motion);
    if (!u.every(Number.isFinite)) return;
    system.addForce(time, force.fill(0));
    system.apply(0, u, force, -1);
    system.apply(1, v, force, -1);
    predicted.set(motion.velocity);
    addScaled(predicted.subarray(0, system.size), back / 2, a);
    known.subtract(level[0], time, [motion.values, predicted], force);
    // A force that has overflowed is passed on to the next state, and kept from the solver.
    if (force.every(Number.isFinite)) system.solve([0, back / 2, 1], force);
    a.set(force);
    addScaled(v, back / 2, a);
    known.store(level[0], [motion.values, motion.velocity]);
  };

  accelerate(0, step);
  return {
    state: motion,
    memory: [...Object.values(motion), level, ...[...known.pasts.values()].map(({ ring }) => ring)],
    advance(_, to, h) {
      addScaled(v, h / 2, a);
      addScaled(u, h, v);
      level[0]++;
      accelerate(to, h);
    },
  };
}

/** Central differences on any model and any steps, in the one-step form that keeps its digits. */
export function stepwise(system: System): Stepper {
  const isPlain = traitsOf(system.model).length === 0 && system.run.options.start !== "history";
  return isPlain ? collocationStepper(system, newmarkCollocation(0, 1 / 2)) : stepperWithKnownTerms(system);
}
