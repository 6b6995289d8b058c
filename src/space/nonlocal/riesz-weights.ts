// The weights of −(−d²/dx²)^(β/2): the centred ones of Ortigueira (2006), or the mean of the left and the right shifted
// Grünwald sums. Podlubny et al. (2009) have both with a further factor |cos(πβ/2)|.
import { evaluate } from "../../expression/compile.js";
import {
  add,
  call,
  constant,
  divide,
  type Expression,
  multiply,
  ONE,
  power,
  scale,
  subtract,
} from "../../expression/tree.js";
import { InputError } from "../../support/errors.js";
import type { OptionSpecs } from "../../support/options.js";
import { type Bands, bandsFrom } from "./pieces.js";

export const RIESZ_OPTIONS: OptionSpecs = {
  weights: {
    kind: "choice",
    choices: ["centred", "shifted"],
    description: "The weights of riesz: centred, of order 2, or shifted, of order 1",
  },
};

export function checkShifted(lowestOrder: number): void {
  if (lowestOrder > 1) return;
  throw new InputError(`shifted weights need an order above 1, but that of riesz goes down to ${lowestOrder}`, {
    hint: "Centred weights take any order up to 2.",
  });
}

interface Rule {
  /** c₁ and c₂ for a spacing of 1. */
  first(beta: Expression): Expression[];
  /** cₖ₊₁ / cₖ, from k = 2. */
  ratio(k: number, beta: number): number;
  /** The sum of all from cₖ on, over cₖ. */
  tail(k: number, beta: number): number;
}

const plus = (value: number, beta: Expression, factor = 1): Expression => add(constant(value), scale(factor, beta));

const CENTRED: Rule = {
  first(beta) {
    const [whole, half] = [plus(1, beta), plus(1, beta, 0.5)].map((argument) => call("gamma", argument));
    const nearest = divide(multiply(whole, beta), multiply(half, half, plus(2, beta)));
    return [nearest, multiply(nearest, divide(plus(2, beta, -1), plus(4, beta)))];
  },
  ratio: (k, beta) => (k - beta / 2) / (k + beta / 2 + 1),
  tail: (k, beta) => (k + beta / 2) / beta,
};

const SHIFTED: Rule = {
  first(beta) {
    const second = scale(0.5, multiply(beta, subtract(beta, ONE)));
    const third = scale(1 / 3, multiply(second, plus(2, beta, -1)));
    const cosine = scale(-2, call("cos", scale(Math.PI / 2, beta)));
    return [add(ONE, second), third].map((weight) => divide(weight, cosine));
  },
  ratio: (k, beta) => (k + 1 - beta) / (k + 2),
  tail: (k, beta) => (k + 1) / beta,
};

/** For a line of `nodes` nodes. The last band reaches past both ends from every node, and stands for all the farther ones. */
export function rieszBands(nodes: number, spacing: number, isShifted: boolean): Bands {
  const rule = isShifted ? SHIFTED : CENTRED;
  const count = Math.max(3, nodes);
  const formula = (k: number, beta: Expression): Expression =>
    multiply(rule.first(beta)[k - 1], power(constant(1 / spacing), beta));
  return {
    count,
    near: (beta) => [1, 2].map((k) => ({ weight: formula(k, beta), bands: bandsFrom(count, k, 1) })),
    far: {
      at(beta) {
        const bands = new Float64Array(count);
        for (let k = 2, band = evaluate(formula(2, constant(beta))); k < count; k++) {
          band *= rule.ratio(k, beta);
          bands[k] = band;
        }
        bands[count - 1] *= rule.tail(count, beta);
        return bands;
      },
      // The tail has a pole at β = 0, which dividing by β takes out.
      envelope: (beta) => divide(multiply(formula(2, beta), power(constant(Math.sqrt(2 / count)), beta)), beta),
      growth: Math.log(count) / 2 + 2,
    },
  };
}
