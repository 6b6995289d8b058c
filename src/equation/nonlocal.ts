import { derivative } from "../expression/derivative.js";
import { format } from "../expression/format.js";
import { linearParts } from "../expression/linear.js";
import {
  AXES,
  add,
  call,
  constant,
  dependsOn,
  divide,
  type Expression,
  find,
  isCondition,
  isZero,
  multiply,
  ONE,
  power,
  scale,
  substitute,
  subtract,
  symbol,
  TIME,
  ZERO,
} from "../expression/tree.js";
import { InputError } from "../support/errors.js";
import type { Atoms, Nonlocal } from "./atoms.js";
import { refuseDirac } from "./point-loads.js";
import { isSpatial } from "./symbols.js";

const HIGHEST_DEGREE = 24;

/** `origin` says where the value comes from, as in " for s = 2". */
export function checkOrder(kind: Nonlocal["kind"], order: number, origin = ""): void {
  if (order > 0 && (kind === "riesz" ? order <= 2 : order < 1)) return;
  const range = kind === "riesz" ? "above 0 and at most 2" : "above 0 and below 1";
  throw new InputError(`the order of ${kind} must be ${range}, but is ${order}${origin}`);
}

export function checkHorizon(horizon: number, origin = ""): void {
  if (horizon > 0 && Number.isFinite(horizon)) return;
  throw new InputError(`the horizon of nonlocal must be positive and finite, but is ${horizon}${origin}`);
}

/** The derivatives of a polynomial along an axis, from the first to the last that is not zero. */
function derivativesOf(known: Expression, axis: string, kind: string): Expression[] {
  const hasKink = (part: Expression): boolean =>
    part.symbols.has(axis) &&
    (isCondition(part) || (part.kind === "call" && !["add", "multiply", "power", "if"].includes(part.operation)));
  const isRational = (part: Expression): boolean =>
    part.kind === "call" &&
    part.operation === "power" &&
    part.symbols.has(axis) &&
    !(part.args[1].kind === "constant" && Number.isInteger(part.args[1].value) && part.args[1].value > 0);
  const isPiecewise = dependsOn(known, (name) => isSpatial(name) && !AXES.some((other) => other === name));
  const derivatives: Expression[] = [];
  if (!isPiecewise && !find(known, (part) => hasKink(part) || isRational(part))) {
    for (let next = derivative(known, axis); derivatives.length <= HIGHEST_DEGREE; next = derivative(next, axis)) {
      if (isZero(next)) return derivatives;
      derivatives.push(next);
    }
  }
  throw new InputError(`${kind} of ${format(known)} is not known in closed form`, {
    hint: `It takes an unknown, or a polynomial in the coordinates of degree up to ${HIGHEST_DEGREE}.`,
  });
}

/** By Taylor's series under the integral, in which the odd terms cancel. */
function truncatedOf(known: Expression, order: Expression, horizon: Expression): Expression {
  let factorial = 1;
  const terms = derivativesOf(known, AXES[0], "nonlocal").map((slope, k) => {
    factorial *= k + 1;
    if (k % 2 === 0) return ZERO;
    const moment = divide(subtract(ONE, order), subtract(constant((k + 1) / 2), order));
    return multiply(constant(2 / factorial), moment, power(horizon, constant(k - 1)), slope);
  });
  return add(...terms);
}

/** The left and the right derivative of each power of the distance from an end, beyond which the function is constant. */
function rieszAlong(known: Expression, order: Expression, axis: string, lines: Float64Array): Expression {
  const derivatives = derivativesOf(known, axis, "riesz");
  const fixed = order.kind === "constant" ? order.value : undefined;
  if (fixed === 2 || derivatives.length === 0) return derivatives[1] ?? ZERO;
  if (fixed === 1) throw new InputError("riesz of a known function is not available for the order 1");
  const terms = [lines[0], lines[lines.length - 1]].flatMap((end, side) => {
    const distance = scale(1 - 2 * side, subtract(symbol(axis), constant(end)));
    return derivatives.map((slope, k) => {
      const exponent = subtract(constant(k + 1), order);
      // The first power is infinite at the end itself, where no equation holds.
      const shape = call("if", call("less", ZERO, distance), power(distance, exponent), ZERO);
      const atEnd = scale((1 - 2 * side) ** (k + 1), substitute(slope, { [axis]: end }));
      return divide(multiply(atEnd, shape), call("gamma", add(exponent, ONE)));
    });
  });
  const factor = divide(constant(-0.5), call("cos", scale(Math.PI / 2, order)));
  return add(...terms.map((term) => multiply(factor, term)));
}

function ofKnown(known: Expression, { order, horizon }: Nonlocal, { gridLines }: Atoms): Expression {
  if (horizon) return truncatedOf(known, order, horizon);
  if (!gridLines) throw new InputError("riesz needs a generated interval, rectangle or box with no cell left out");
  return add(...gridLines.map((lines, axis) => rieszAlong(known, order, AXES[axis], lines)));
}

/** `riesz` or `nonlocal` of a polynomial plus multiples of fields. */
export function nonlocalOperator(operand: Expression, operator: Nonlocal, atoms: Atoms, dimension: number): Expression {
  const { kind, order, horizon } = operator;
  const isVariable = (name: string): boolean => name === TIME || isSpatial(name) || atoms.has(name);
  const varying = [order, horizon].find((argument) => argument && dependsOn(argument, isVariable));
  if (varying) throw new InputError(`${format(varying)} in ${kind} must be the same at all times and places`);
  if (order.kind === "constant") checkOrder(kind, order.value);
  if (horizon?.kind === "constant") checkHorizon(horizon.value);
  if (horizon && dimension > 1) {
    throw new InputError(`nonlocal needs an interval, and this domain has dimension ${dimension}`, {
      hint: "On a rectangle or box, riesz(u, beta) is fractional along each axis.",
    });
  }
  refuseDirac([operand], `under ${kind}`);
  const { coefficients, known, nonlinear } = linearParts(operand, atoms.has);
  const misfit = new InputError(`${kind} takes an unknown or a known function`, {
    hint: `Put coefficients in front: k*${kind}(u, …).`,
  });
  if (!isZero(nonlinear)) throw misfit;
  const parts = [...coefficients].map(([name, factor]) => {
    const atom = atoms.get(name);
    if (atom?.kind !== "field" || atom.slot !== 0 || dependsOn(factor, isSpatial)) throw misfit;
    return multiply(factor, atoms.field(atom.field, atoms.slotOf(operator), atom.time));
  });
  return add(isZero(known) ? ZERO : ofKnown(known, operator, atoms), ...parts);
}
