import { grunwaldRule, productRule } from "../../model/kernel/quadrature.js";
import { exactOrder } from "../../model/memory.js";
import { isStatic, type Trait, traitObjection, traitsOf } from "../../model/model.js";
import type { TimeOperator } from "../../model/time-operator.js";
import { InputError } from "../../support/errors.js";
import type { OptionSpecs } from "../../support/options.js";
import { defineScheme } from "../define.js";
import { isEven, stepCells } from "../grid.js";
import type { Scheme } from "../scheme.js";
import { addScaled, type System } from "../system.js";
import { rowsLacking } from "./equation.js";
import { fractionalBdf2Rule, namedMultistepRule } from "./multistep-rule.js";
import { SUM_OPTION } from "./options.js";
import { boundOrder, type Rule } from "./rule.js";
import { ruleStepper } from "./stepper.js";
import { meanReading, thetaRule } from "./theta-rule.js";

interface Fractional {
  readonly name: string;
  readonly options?: OptionSpecs;
  /** Without one, it takes every order. */
  readonly equationOrder?: 1 | 2;
  readonly takes?: readonly Trait[];
  readonly needsEvenSteps?: boolean;
  rule(system: System): Rule;
}

function fractionalScheme(definition: Fractional): Scheme {
  const { name, equationOrder, needsEvenSteps, rule } = definition;
  const { takes = ["caputo", "maxwell", "delay", "nonlinear"] } = definition;
  const scheme = defineScheme({
    name,
    options: { ...definition.options, ...SUM_OPTION },
    equationOrder: equationOrder ?? 1,
    takes,
    accuracy: () => 2,
    stepper(system) {
      if (needsEvenSteps && !isEven(system.run.times))
        throw new InputError(`the scheme ${name} needs steps of one length`, { hint: "Take l1, which takes any." });
      if (equationOrder === 1 && boundOrder(system) > 1)
        throw new InputError(`the scheme ${name} takes no order above 1`, { hint: "Take l1." });
      return ruleStepper(system, rule);
    },
  });
  if (equationOrder) return { ...scheme, needsEvenSteps };
  return {
    ...scheme,
    needsEvenSteps,
    objection: (model) => (isStatic(model) ? "it is for equations that evolve in time" : traitObjection(model, takes)),
  };
}

/** Podlubny et al. (2009), level by level. With whole orders it is the backward Euler scheme. */
export const grunwald: Scheme = fractionalScheme({
  name: "grunwald",
  needsEvenSteps: true,
  rule: (system) => thetaRule(system, 1, (order) => grunwaldRule(order, stepCells(system.run.times))),
});

export const fractionalBdf2: Scheme = fractionalScheme({
  name: "fractional-bdf2",
  equationOrder: 1,
  takes: ["caputo", "delay", "nonlinear"],
  needsEvenSteps: true,
  rule: (system) =>
    traitsOf(system.model).includes("caputo") ? fractionalBdf2Rule(system) : namedMultistepRule(system, "bdf2"),
});

/** The trapezoidal rule, with each kernel's exact mean over the step. */
export const l1Averaged: Scheme = fractionalScheme({
  name: "l1-averaged",
  equationOrder: 2,
  rule: (system) => thetaRule(system, 1 / 2),
});

/** The damping and the load at the new level, and a displacement that is summed from the new velocities. */
function tabulatedRule(system: System): Rule {
  const { times } = system.run;
  const cells = stepCells(times);
  const rule = thetaRule(system, 1 / 2, (order) => productRule(order, cells, { end: 1 }));
  const atEnd: Rule = { ...rule, addLoad: (n, target) => system.addLoad(times[n + 1], target) };
  if (rule.velocity.length === 0) return atEnd;
  const values = rule.values.slice();
  return {
    ...atEnd,
    state: { values, velocity: rule.velocity },
    memory: [...rule.memory, values],
    accept(n, increment) {
      rule.accept(n, increment);
      addScaled(values, cells.width(n), rule.velocity);
      system.prescribe(times[n + 1], 0, values);
    },
  };
}

/** Whether some equation has a fractional derivative below the first, and no higher one. */
function hasSubdiffusion(system: System): boolean {
  const orderOf = (time: TimeOperator): number => exactOrder(time, system.run.parameters);
  const lacking = (least: number): number =>
    rowsLacking(system, (time) => !time.delay && orderOf(time) >= least).length;
  return lacking(1) > lacking(Number.MIN_VALUE);
}

function l1Rule(system: System): Rule {
  const { times, options, log } = system.run;
  if (options.variant === "tabulated") {
    if (options.theta !== undefined) log?.warn("The option theta has no effect on the variant tabulated.");
    return tabulatedRule(system);
  }
  const order = boundOrder(system);
  const isWave = order === 2 || (order === 1 && traitsOf(system.model).includes("maxwell"));
  const theta = Number(options.theta ?? (isWave ? 1 / 2 : 1));
  // The L1 formula is 0 at t = 0, where a leading derivative is not: the mean of two levels would never forget that.
  const reading = theta < 1 && hasSubdiffusion(system) ? meanReading(theta) : { start: 1 - theta, end: theta };
  const rule = thetaRule(system, theta, (fraction) => productRule(fraction, stepCells(times), reading));
  return theta === 1 && order === 2 ? { ...rule, state: { values: rule.values, velocity: rule.velocity } } : rule;
}

/** The L1 formula under the θ-method. Wang et al. (2022) print θ = 1, and tabulate the variant of that name. */
export const l1: Scheme = fractionalScheme({
  name: "l1",
  options: {
    theta: { kind: "number", min: 0.5, max: 1, description: "The weight of the new time level." },
    variant: {
      kind: "choice",
      choices: ["consistent", "tabulated"],
      description: "Whether all terms have the weight theta, or those behind the tables of Wang et al. (2022).",
    },
  },
  rule: l1Rule,
});
