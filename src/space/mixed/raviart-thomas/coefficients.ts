import { isDirac, isSpatial } from "../../../equation/symbols.js";
import { format } from "../../../expression/format.js";
import {
  dependsOn,
  divide,
  type Expression,
  isZero,
  multiply,
  negate,
  ONE,
  operands,
  subtract,
  TIME,
  ZERO,
} from "../../../expression/tree.js";
import { hasMemory } from "../../../model/time-operator.js";
import { InputError, type Place } from "../../../support/errors.js";
import { linearForms, residualEntries } from "../../discretize/forms.js";
import type { Setting } from "../../discretize/setting.js";
import { VALUE } from "../../space.js";

type Tensor = Expression[][];

/** Σ cⱼ ∂ʲu − div(Σ gⱼ ∂ʲσ) = f with the flux σ = k ∇u, where ∂ʲ is the time derivative of order j. */
export interface Coefficients {
  /** cⱼ, up to the last that is not zero. */
  readonly capacities: readonly Expression[];
  /** gⱼ, likewise. They do not depend on the position. */
  readonly rates: readonly Expression[];
  /** k⁻¹, which does not depend on time. */
  readonly resistance: Tensor;
  readonly conductivity: Tensor;
  readonly source: Expression;
}

export function refusal(what: string, place: Place): InputError {
  return new InputError(`the method raviart-thomas cannot take ${what}`, {
    place,
    hint: "The methods fe and fve can, and on a generated grid fd.",
  });
}

const isUniform = (expression: Expression): boolean => !dependsOn(expression, isSpatial);

function trimmed(coefficients: readonly Expression[]): Expression[] {
  return coefficients.slice(0, coefficients.findLastIndex((each) => !isZero(each)) + 1);
}

/** The g, the same everywhere, for which tensor = g · base. */
function multipleOf(tensor: Tensor, base: Tensor): Expression | undefined {
  const factor = divide(tensor[0][0], base[0][0]);
  const agrees = (entry: Expression, k: number): boolean => {
    const expected = multiply(factor, base.flat()[k]);
    if (isZero(entry) || isZero(expected)) return entry.key === expected.key;
    const ratio = divide(entry, expected);
    return ratio.kind === "constant" && Math.abs(ratio.value - 1) < 1e-14;
  };
  return isUniform(factor) && tensor.flat().every(agrees) ? factor : undefined;
}

function inverseOf([[a, b], [c, d]]: Tensor): Tensor {
  if (isZero(b) && isZero(c)) {
    return [
      [divide(ONE, a), ZERO],
      [ZERO, divide(ONE, d)],
    ];
  }
  const determinant = subtract(multiply(a, d), multiply(b, c));
  return [
    [d, negate(b)],
    [negate(c), a],
  ].map((row) => row.map((entry) => divide(entry, determinant)));
}

/** Reads the equation, and refuses one of another form. */
export function coefficientsOf(setting: Setting): Coefficients {
  const { atoms, placeOf } = setting.problem;
  const place = placeOf("equation");
  if (atoms.fields.length > 1) throw refusal("a vector unknown or a system", place);
  const inside = residualEntries(setting).filter(({ facets }) => !facets);
  const { operator, load } = linearForms(inside, atoms);
  if (operator.some(({ trial }) => hasMemory(trial.time))) throw refusal("terms with a memory or a delay", place);
  if (operator.some(({ test, trial }) => (test === VALUE) !== (trial.slot === VALUE)))
    throw refusal("advection, or a factor that varies in space in front of div(…)", place);
  if (load.some(({ test }) => test !== VALUE)) throw refusal("a known flux inside div(…) beside the gradient", place);
  if (load.some(({ coefficient }) => dependsOn(coefficient, isDirac))) throw refusal("dirac", place);

  const coefficient = (order: number, test: number, slot: number): Expression =>
    operator.find((entry) => entry.test === test && entry.trial.slot === slot && entry.trial.time.order === order)
      ?.coefficient ?? ZERO;
  const orders = [0, 1, 2];
  const tensors = orders.map((order) => [1, 2].map((test) => [1, 2].map((slot) => coefficient(order, test, slot))));
  const lowest = tensors.find((tensor) => !tensor.flat().every(isZero));
  if (!lowest || isZero(lowest[0][0]) || isZero(lowest[1][1]))
    throw refusal("an equation that does not diffuse in every direction", place);
  const signal = multiply(
    ...operands(lowest[0][0], "multiply").filter((factor) => isUniform(factor) && factor.symbols.has(TIME)),
  );
  const conductivity = lowest.map((row) => row.map((entry) => divide(entry, signal)));
  const varying = conductivity.flat().find(({ symbols }) => symbols.has(TIME));
  if (varying) throw refusal(`the conductivity ${format(varying)}, which is no product of a signal and a shape`, place);
  const rates = tensors.map((tensor) => {
    const rate = multipleOf(tensor, conductivity);
    if (rate) return rate;
    throw refusal("a viscosity that is not one multiple of the conductivity everywhere", place);
  });
  return {
    capacities: trimmed(orders.map((order) => coefficient(order, VALUE, VALUE))),
    rates: trimmed(rates),
    resistance: inverseOf(conductivity),
    conductivity,
    source: load[0]?.coefficient ?? ZERO,
  };
}

/** cⱼ over the last of them. The flux has an equation of its own only if these are the same everywhere. */
export function relativeCapacities({ capacities, rates }: Coefficients, place: Place): Expression[] {
  if (rates.length > capacities.length) throw refusal("a higher time derivative inside div(…) than outside", place);
  return capacities.map((capacity) => {
    const ratio = divide(capacity, capacities[capacities.length - 1]);
    if (isUniform(ratio)) return ratio;
    throw refusal(
      `the reaction or damping ${format(capacity)}, which is not one multiple everywhere of the highest time derivative's coefficient`,
      place,
    );
  });
}
