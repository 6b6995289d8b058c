import { derivative } from "../expression/derivative.js";
import { format } from "../expression/format.js";
import { linearParts } from "../expression/linear.js";
import {
  add,
  dependsOn,
  type Expression,
  find,
  isCondition,
  isZero,
  multiply,
  negate,
  subtract,
  ZERO,
} from "../expression/tree.js";
import { hasMemory, operatorKey, type TimeOperator } from "../model/time-operator.js";
import { InputError } from "../support/errors.js";
import { type Atom, type Atoms, BILAPLACIAN } from "./atoms.js";
import { memoriesIn } from "./memory.js";
import { checkPointLoads } from "./point-loads.js";
import { isSpatial } from "./symbols.js";

/**
 * One scalar equation after integration by parts: ∫ slots[0] · v + Σᵢ slots[i] · ∂ᵢv = ∮ flux · v for every v.
 * The slots are pointwise functions of field atoms, and Σᵢ slots[i] · nᵢ is the flux.
 */
export interface WeakEquation {
  readonly slots: readonly Expression[];
  /** Whether a factor stands in front of a divergence that has a coefficient of its own, and so joins the flux. */
  readonly hasOuterFactor: boolean;
}

export const isBilaplacian = (atom: Atom): boolean => atom.kind === "field" && atom.slot === BILAPLACIAN;

function jumpsInSpace(expression: Expression): boolean {
  const jumps = (part: Expression): boolean =>
    isCondition(part) || (part.kind === "call" && ["sign", "floor", "ceil"].includes(part.operation));
  return find(expression, (part) => jumps(part) && dependsOn(part, isSpatial)) !== undefined;
}

/** The weak form of `residual = 0`. */
export function weakEquation(residual: Expression, atoms: Atoms, dimension: number): WeakEquation {
  checkPointLoads(residual, atoms.has);
  const isDivergence = (name: string): boolean => atoms.get(name)?.kind === "divergence";
  const { coefficients, known, nonlinear } = linearParts(residual, isDivergence);
  if (!isZero(nonlinear)) {
    throw new InputError(`a second derivative in space must enter linearly, which it does not in ${format(nonlinear)}`);
  }
  const slots: Expression[] = [known, ...Array.from({ length: dimension }, () => ZERO)];
  let hasOuterFactor = false;
  for (const [name, factor] of coefficients) {
    const atom = atoms.get(name);
    if (atom?.kind !== "divergence") continue;
    if (
      atoms.occurIn(atom.flux, (other) => other.kind === "divergence" || isBilaplacian(other)) ||
      atoms.occurIn(factor, (other) => other.kind === "field" && other.slot > 0)
    ) {
      throw new InputError("the equation has no weak form in first derivatives", {
        hint: "Write each second derivative as the divergence of a flux, and a fourth one as bilap(u).",
      });
    }
    if (jumpsInSpace(factor)) {
      throw new InputError("a coefficient that jumps in space stands in front of a second derivative", {
        hint: "Put a conductivity inside, as in div(k*grad(u)), and a capacity with the time derivative, as in c*dt(u).",
      });
    }
    // m ∂F = ∂(m F) − F ∂m
    slots[atom.axis + 1] = subtract(slots[atom.axis + 1], multiply(factor, atom.flux));
    slots[0] = subtract(slots[0], multiply(atoms.spaceDerivative(factor, atom.axis), atom.flux));
    hasOuterFactor ||= atom.flux.kind !== "symbol" && !(factor.kind === "constant" && Math.abs(factor.value) === 1);
  }
  return { slots, hasOuterFactor };
}

export function negated(equation: WeakEquation): WeakEquation {
  return { ...equation, slots: equation.slots.map(negate) };
}

/** The trace of the coefficient with which an equation diffuses a field, or its time derivative of some order. */
export function diffusionOf({ slots }: WeakEquation, atoms: Atoms, field: number, order: number): Expression {
  const nonlocal = [...slots[0].symbols].filter((name) => {
    const atom = atoms.get(name);
    if (atom?.kind !== "field" || !atoms.nonlocalOf(atom)) return false;
    return atom.field === field && atom.time.order === order && !hasMemory(atom.time);
  });
  return add(
    ...nonlocal.map((name) => negate(derivative(slots[0], name))),
    ...slots
      .slice(1)
      .map((flux, axis) => coefficientOf(flux, atoms.field(field, axis + 1, { kind: "derivative", order }))),
  );
}

/** The coefficient of a field's time derivative of some order. */
export function inertiaOf({ slots }: WeakEquation, atoms: Atoms, field: number, order: number): Expression {
  return coefficientOf(slots[0], atoms.field(field, 0, { kind: "derivative", order }));
}

/** The coefficients with which a field enters its equation under each kernel, without a delay. */
export function kernelCoefficients(
  { slots }: WeakEquation,
  atoms: Atoms,
  field: number,
): { time: TimeOperator; inertia: Expression; diffusion: Expression; rigidity: Expression }[] {
  const operators = memoriesIn(slots, atoms).filter(({ delay }) => !delay);
  return [...new Map(operators.map((time) => [operatorKey(time), time])).values()].map((time) => ({
    time,
    inertia: coefficientOf(slots[0], atoms.field(field, 0, time)),
    diffusion: add(...slots.slice(1).map((flux, axis) => coefficientOf(flux, atoms.field(field, axis + 1, time)))),
    rigidity: coefficientOf(slots[0], atoms.field(field, BILAPLACIAN, time)),
  }));
}

/** The coefficient of a field's bilaplacian. */
export function rigidityOf({ slots }: WeakEquation, atoms: Atoms, field: number): Expression {
  return coefficientOf(slots[0], atoms.field(field, BILAPLACIAN));
}

function coefficientOf(expression: Expression, atom: Expression): Expression {
  return atom.kind === "symbol" ? derivative(expression, atom.name) : ZERO;
}
