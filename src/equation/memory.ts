import { format } from "../expression/format.js";
import { linearParts } from "../expression/linear.js";
import { add, dependsOn, type Expression, isZero, multiply, replace, subtract, TIME } from "../expression/tree.js";
import { type Kernel, kernelArguments } from "../model/time-operator.js";
import { InputError } from "../support/errors.js";
import type { Atoms } from "./atoms.js";
import { isSpatial } from "./symbols.js";

/** A kernel's convolution with a sum of unknowns, whose coefficients are constant in time. */
export function convolved(expression: Expression, kernel: Kernel, atoms: Atoms): Expression {
  const isVariable = (name: string): boolean => name === TIME || isSpatial(name) || atoms.has(name);
  const varying = kernelArguments(kernel).find((argument) => dependsOn(argument, isVariable));
  if (varying) throw new InputError(`${format(varying)} in ${kernel.kind} must be the same at all times and places`);
  const { coefficients, known, nonlinear } = linearParts(expression, atoms.has);
  const misfit = new InputError(`${kernel.kind} takes the unknowns, times coefficients that do not vary in time`);
  if (!isZero(known) || !isZero(nonlinear)) throw misfit;
  return add(
    ...[...coefficients].map(([name, factor]) => {
      const atom = atoms.get(name);
      if (factor.symbols.has(TIME)) throw misfit;
      if (atom?.kind === "divergence")
        return multiply(factor, atoms.divergence(atom.axis, convolved(atom.flux, kernel, atoms)));
      if (atom?.kind !== "field" || atom.time.kernel || atom.time.delay) throw misfit;
      return multiply(factor, atoms.field(atom.field, atom.slot, { ...atom.time, kernel }, atom.through));
    }),
  );
}

/** Any expression as it was `delay` earlier. */
export function delayed(expression: Expression, delay: Expression, atoms: Atoms): Expression {
  if (dependsOn(delay, (name) => isSpatial(name) || atoms.has(name)))
    throw new InputError(`the delay ${format(delay)} may depend on time and the parameters only`);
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
