import type { Bindings } from "../expression/compile.js";
import { format } from "../expression/format.js";
import { linearParts } from "../expression/linear.js";
import {
  add,
  dependsOn,
  type Expression,
  isZero,
  multiply,
  ONE,
  replace,
  subtract,
  symbol,
  TIME,
} from "../expression/tree.js";
import { checkOperator, delayAt } from "../model/memory.js";
import { hasMemory, IDENTITY, type Kernel, kernelArguments, type TimeOperator } from "../model/time-operator.js";
import { InputError, withPlace } from "../support/errors.js";
import type { Atoms } from "./atoms.js";
import { convolvedKnown } from "./known-convolutions.js";
import type { Problem } from "./problem.js";
import { isSpatial } from "./symbols.js";

/** How to get at a term with memory, where that cannot stand itself. */
export const OWN_UNKNOWN =
  "Give the term an unknown of its own, with an equation such as w = maxwell(u, 1), and read that.";

/** A kernel's convolution with a known function plus unknowns, whose coefficients are constant in time. */
export function convolved(expression: Expression, kernel: Kernel, atoms: Atoms): Expression {
  const isVariable = (name: string): boolean => name === TIME || isSpatial(name) || atoms.has(name);
  const varying = kernelArguments(kernel).find((argument) => dependsOn(argument, isVariable));
  if (varying) throw new InputError(`${format(varying)} in ${kernel.kind} must be the same at all times and places`);
  checkOperator({ ...IDENTITY, kernel });
  if (kernel.kind === "caputo" && kernel.alpha.key === ONE.key) return atoms.timeDerivative(expression);
  const { coefficients, known, nonlinear } = linearParts(expression, atoms.has);
  const misfit = (): InputError =>
    new InputError(`${kernel.kind} takes the unknowns, times coefficients that do not vary in time`, {
      hint: "Give anything else an unknown of its own, with an equation such as w = u^2.",
    });
  if (!isZero(nonlinear)) throw misfit();
  const parts = [...coefficients].map(([name, factor]) => {
    const atom = atoms.get(name);
    if (factor.symbols.has(TIME)) throw misfit();
    if (atom?.kind === "divergence")
      return multiply(factor, atoms.divergence(atom.axis, convolved(atom.flux, kernel, atoms)));
    if (atom?.kind !== "field") throw misfit();
    if (hasMemory(atom.time)) {
      throw new InputError(`${kernel.kind} cannot take ${format(symbol(name))}, which has a memory of its own`, {
        hint: "A delay goes outside, as in delay(caputo(u, 0.5), 1). Give anything else an unknown of its own.",
      });
    }
    const time = { ...atom.time, kernel };
    checkOperator(time);
    return multiply(factor, atoms.field(atom.field, atom.slot, time, atom.through));
  });
  return add(convolvedKnown(known, kernel), ...parts);
}

/** Any expression as it was `delay` earlier. */
export function delayed(expression: Expression, delay: Expression, atoms: Atoms): Expression {
  if (dependsOn(delay, (name) => isSpatial(name) || atoms.has(name)))
    throw new InputError(`the delay ${format(delay)} may depend on time and the parameters only`);
  checkOperator({ ...IDENTITY, delay });
  if (isZero(delay)) return expression;
  const earlier = (inner: Expression): Expression =>
    replace(inner, (part) => {
      if (part.kind === "signal") throw new InputError(`the record ${format(part)} cannot be delayed`);
      if (part.kind !== "symbol") return undefined;
      const atom = atoms.get(part.name);
      if (!atom) return part.name === TIME ? subtract(part, delay) : part;
      if (atom.kind === "divergence") return atoms.divergence(atom.axis, earlier(atom.flux));
      if (atom.kind !== "field") throw new InputError(`${format(part)} cannot be delayed`);
      const total = atom.time.delay ? add(delay, earlier(atom.time.delay)) : delay;
      return atoms.field(atom.field, atom.slot, { ...atom.time, delay: total }, atom.through);
    });
  return earlier(expression);
}

/** The time operators with a kernel or a delay in some expressions, inside measures too. */
export function memoriesIn(expressions: readonly Expression[], atoms: Atoms): TimeOperator[] {
  return [...new Set(expressions.flatMap(({ symbols }) => [...symbols]))].flatMap((name) => {
    const atom = atoms.get(name);
    if (!atom || atom.kind === "flux") return [];
    if (atom.kind === "field") return hasMemory(atom.time) ? [atom.time] : [];
    return memoriesIn(atom.kind === "divergence" ? [atom.flux] : atom.operands, atoms);
  });
}

/** Refuses orders out of range and negative delays, for these parameters and at all the times of the run. */
export function checkMemories(
  { equations, conditions, unknowns, atoms, time, placeOf }: Problem,
  parameters: Bindings,
): void {
  const check = (expressions: readonly Expression[]): void => {
    for (const operator of memoriesIn(expressions, atoms)) {
      checkOperator(operator, parameters);
      if (operator.delay?.symbols.has(TIME)) time?.times.forEach(delayAt(operator.delay, parameters));
    }
  };
  for (const [index, { fields }] of unknowns.entries())
    withPlace(placeOf("equation", index), () => check(fields.flatMap((field) => equations[field].slots)));
  for (const { expression, place } of conditions) withPlace(place, () => check([expression]));
}
