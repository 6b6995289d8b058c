import { type Bindings, evaluate } from "../expression/compile.js";
import { format } from "../expression/format.js";
import { type Expression, substitute, TIME } from "../expression/tree.js";
import { InputError } from "../support/errors.js";
import { signalsAt } from "./source.js";
import type { TimeOperator } from "./time-operator.js";

const stated = (expression: Expression, value: number): string =>
  expression.kind === "constant" ? `${value}` : `${format(expression)} = ${value}`;

/** Refuses a kernel's number or a constant delay that is out of range. What `parameters` leave open passes. */
export function checkOperator({ order, kernel, delay }: TimeOperator, parameters: Bindings = {}): void {
  const check = (number: Expression, rule: string, holds: (value: number) => boolean, hint?: string): void => {
    const bound = substitute(number, parameters);
    if (bound.kind === "constant" && !(Number.isFinite(bound.value) && holds(bound.value)))
      throw new InputError(`${rule}, but is ${stated(number, bound.value)}`, { hint });
  };
  if (kernel?.kind === "caputo") {
    const hint = "For order 0 write u itself, and for order 2 dtt(u).";
    check(
      kernel.alpha,
      "the order of caputo must lie strictly between 0 and 2",
      (alpha) => alpha > 0 && alpha < 2,
      hint,
    );
    check(
      kernel.alpha,
      `on a derivative of order ${order}, the order of caputo can be at most ${2 - order}`,
      (alpha) => order + alpha <= 2,
    );
  }
  if (kernel?.kind === "maxwell") {
    check(kernel.tau, "the relaxation time of maxwell must be positive", (tau) => tau > 0);
    const hint = "The order 0 is a dashpot, and towards 1 it becomes a spring.";
    check(kernel.beta, "the order of maxwell must be at least 0 and below 1", (beta) => beta >= 0 && beta < 1, hint);
  }
  if (delay) check(delay, "a delay cannot be negative", (value) => value >= 0, "delay(u, s) is u at the time t − s.");
}

/** A delay as a function of time, which refuses to look ahead. */
export function delayAt(delay: Expression, parameters: Bindings): (time: number) => number {
  const valuesAt = signalsAt([delay], parameters);
  return (time) => {
    const [value] = valuesAt(time);
    if (value >= -4 * Number.EPSILON * Math.max(1, time)) return Math.max(0, value);
    throw new InputError(`a delay cannot be negative, but is ${stated(delay, value)} at ${TIME} = ${time}`, {
      hint: "delay(u, s) is u at the time t − s.",
    });
  };
}

/** The order of the derivative, with its fraction. */
export function exactOrder({ order, kernel }: TimeOperator, parameters: Bindings): number {
  return order + (kernel?.kind === "caputo" ? evaluate(kernel.alpha, parameters) : 0);
}
