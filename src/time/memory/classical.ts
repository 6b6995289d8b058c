// Schemes for plain derivatives, extended to delays and Maxwell branches.
import { type Model, type Trait, traitsOf } from "../../model/model.js";
import { InputError } from "../../support/errors.js";
import { type Definition, defineScheme } from "../define.js";
import type { Scheme } from "../scheme.js";
import type { System } from "../system.js";
import { namedMultistepRule } from "./multistep-rule.js";
import { SUM_OPTION } from "./options.js";
import type { Rule } from "./rule.js";
import { ruleStepper } from "./stepper.js";
import { thetaRule } from "./theta-rule.js";

/** The scheme itself on a model without memory, and the rule on one with it. */
function extended(
  scheme: Scheme,
  takes: readonly Trait[],
  rule: (system: System) => Rule,
  limit?: Definition["limit"],
): Scheme {
  const options = { ...scheme.options, ...(takes.includes("maxwell") && SUM_OPTION) };
  const remembering = defineScheme({
    name: scheme.name,
    options,
    equationOrder: scheme.equationOrder === 1 ? 1 : 2,
    takes: [...takes, "nonlinear"],
    accuracy: () => 2,
    limit,
    stepper: (system) => ruleStepper(system, rule),
  });
  const fitting = (model: Model): Scheme =>
    traitsOf(model).some((trait) => trait !== "nonlinear") ? remembering : scheme;
  return {
    ...scheme,
    options,
    objection: (model) => fitting(model).objection(model),
    states: (model, run) => fitting(model).states(model, run),
    stepper(system) {
      const stepper = fitting(system.model).stepper?.(system);
      if (!stepper) throw new Error(`the scheme ${scheme.name} has no stepper`);
      return stepper;
    },
  };
}

/** A multistep scheme that takes delays too. */
export function withDelays(scheme: Scheme): Scheme {
  const limit: Definition["limit"] = ({ theta = 1 }) => 2 / Math.max(0, 1 - 2 * Number(theta));
  return extended(scheme, ["delay"], (system) => namedMultistepRule(system, scheme.name), limit);
}

/** Newmark's scheme, which as the trapezoidal rule takes delays and Maxwell branches too. */
export function withMemory(newmark: Scheme): Scheme {
  return extended(newmark, ["delay", "maxwell"], (system) => {
    const { beta, gamma } = system.run.options;
    if (beta !== 1 / 4 || gamma !== 1 / 2) {
      throw new InputError("with delay or maxwell, the scheme newmark takes only beta = 1/4 and gamma = 1/2", {
        hint: "For numerical damping, take l1 with a theta above 0.5.",
      });
    }
    const rule = thetaRule(system, 1 / 2);
    // Without a mass the velocity alternates, and differences of the states are better.
    return system.rowsWithout(2).length > 0
      ? rule
      : { ...rule, state: { values: rule.values, velocity: rule.velocity } };
  });
}
