import { substitute } from "../../expression/tree.js";
import type { Quadrature } from "../../model/kernel/quadrature.js";
import { timeOperatorsOf } from "../../model/model.js";
import { mapOperator, orderOf, type TimeOperator } from "../../model/time-operator.js";
import type { Stepper } from "../stepper.js";
import type { System } from "../system.js";

/** factor × the increment of step n, plus multiples of whole states that are known. */
export type Formula = (n: number) => {
  readonly factor: number;
  readonly parts: readonly (readonly [weight: number, state: Float64Array])[];
};

/** A scheme, as what it puts in place of each time operator in the one equation of a step. */
export interface Rule {
  /** Step n goes from times[n] to times[n + 1]. */
  readonly times: Float64Array;
  /** The whole state, to which each increment is added. */
  readonly values: Float64Array;
  /** What else one step hands to the next. */
  readonly memory: readonly Float64Array[];
  /** If the first step ends at t = 0 and is not reported: the share of its increment that counts. */
  readonly prelude?: number;
  /** What is reported, if that is not just `values`. */
  readonly state?: Stepper["state"];
  /** The time at which the equation of step n holds. */
  at(n: number): number;
  addLoad(n: number, target: Float64Array): void;
  derivative(order: number): Formula;
  /** A Caputo derivative, as a fractional integral of a whole one. */
  caputo?(order: number): { readonly integrand: Formula; readonly quadrature: Quadrature };
  /** The fractional integral in a Maxwell branch. */
  maxwell?(order: number): Quadrature;
  /** Called once `values` has moved by the increment. */
  accept(n: number, increment: Float64Array): void;
  dispose?(): void;
}

/** The operator with the run's parameters in it. */
export function boundOperator({ run }: System, time: TimeOperator): TimeOperator {
  return mapOperator(time, (expression) => substitute(expression, run.parameters));
}

/** The order in time, which a fractional order that is a parameter may raise. */
export function boundOrder(system: System): number {
  return Math.max(0, ...timeOperatorsOf(system.model).map((time) => orderOf(boundOperator(system, time))));
}
