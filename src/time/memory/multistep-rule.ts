import { grunwaldRule } from "../../model/kernel/quadrature.js";
import { InputError } from "../../support/errors.js";
import { stepLength } from "../grid.js";
import { MULTISTEP_RULES } from "../rules.js";
import type { Stencil } from "../scheme.js";
import type { System } from "../system.js";
import type { Rule } from "./rule.js";
import { consistentStart } from "./start.js";

/** A one-leg scheme on up to three levels. */
function multistepRule(system: System, stencil: (n: number) => Stencil, times = system.run.times): Rule {
  const [values, last] = [consistentStart(system), system.newState()];
  return {
    times,
    values,
    memory: [last],
    at: (n) => stencil(n).at,
    addLoad: (n, target) => system.addLoad(stencil(n).at, target),
    derivative: (order) => (n) => {
      const [factor, , earliest = 0] = stencil(n)[order === 0 ? "value" : "rate"];
      return {
        factor,
        parts: [
          [order === 0 ? 1 : 0, values],
          [-earliest, last],
        ],
      };
    },
    accept: (_, increment) => last.set(increment),
  };
}

function hasLoadAtStart(system: System): boolean {
  try {
    system.addLoad(0, new Float64Array(system.size));
    return true;
  } catch (error) {
    if (error instanceof InputError) return false;
    throw error;
  }
}

/**
 * Convolution quadrature of second order on even steps, with the symbol (1 − z)^α · (1 + α/2 · (1 − z)), which is that
 * of BDF2 for α = 1. Such a rule sees a force that sets in at t = 0 to second order only if it counts half at that time.
 * So the run begins with half a step to a level at t = 0 that is not reported, which keeps the order although the
 * solution starts as t^α.
 */
export function fractionalBdf2Rule(system: System): Rule {
  const h = stepLength(system.run.times, 0);
  const times = new Float64Array(system.run.times.length + 1).fill(-h, 0, 1);
  times.set(system.run.times, 1);
  const stencil = (n: number): Stencil => ({ at: times[n + 1], rate: [1.5 / h, -2 / h, 0.5 / h], value: [1, 0, 0] });
  const rule = multistepRule(system, stencil, times);
  const [last] = rule.memory;
  return {
    ...rule,
    prelude: hasLoadAtStart(system) ? 1 / 2 : 0,
    caputo: (order) => ({
      integrand: () => ({ factor: (1 + order / 2) / h, parts: [[-order / (2 * h), last]] }),
      quadrature: grunwaldRule(1 - order, { edges: times, width: () => h }),
    }),
  };
}

/** The scheme that has the stencils of this name. */
export function namedMultistepRule(system: System, name: string): Rule {
  const stencil = MULTISTEP_RULES.get(name)?.(system.run.options);
  if (!stencil) throw new Error(`the scheme ${name} has no stencils`);
  return multistepRule(system, (n) => stencil(system.run.times, n));
}
