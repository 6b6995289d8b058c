import { isSeed } from "../expression/noise.js";
import { FUNCTIONS, type Operation } from "../expression/operations.js";
import {
  AXES,
  add,
  call,
  constant,
  divide,
  type Expression,
  isCondition,
  multiply,
  ONE,
  power,
  symbol,
  ZERO,
} from "../expression/tree.js";
import { InputError } from "../support/errors.js";
import type { Atoms, Nonlocal } from "./atoms.js";
import { asTensor, inThreeDimensions, stressOf, symmetricPartOf, type Tensor, trace, vonMises } from "./elasticity.js";
import { convolved, delayed } from "./memory.js";
import { nonlocalOperator } from "./nonlocal.js";
import { diracSymbol } from "./symbols.js";
import { asNumber, asScalar, asVector, dot, entriesOf, mapEntries, sumOf, type Value, zipEntries } from "./value.js";

export interface OperatorContext {
  readonly dimension: number;
  readonly atoms: Atoms;
}

/** Something that a user calls by name. */
export interface Operator {
  /** The fewest and the most arguments. */
  readonly arity: readonly [number, number];
  apply(args: Value[], context: OperatorContext): Value;
}

export function asCondition(value: Value): Expression {
  const expression = asScalar(value, "a condition");
  return isCondition(expression) ? expression : call("unequal", expression, ZERO);
}

/** A function of one number acts on each entry of a vector. */
function entrywise(apply: (entry: Expression, context: OperatorContext) => Expression): Operator {
  return { arity: [1, 1], apply: ([value], context) => mapEntries(value, (entry) => apply(entry, context)) };
}

function ofScalars(arity: readonly [number, number], apply: (...args: Expression[]) => Expression): Operator {
  return { arity, apply: (args) => apply(...args.map((arg) => asScalar(arg, "the argument"))) };
}

function elementary(operation: Operation, arity: number): Operator {
  return arity === 1
    ? entrywise((x) => call(operation, x))
    : ofScalars([arity, arity], (...args) => call(operation, ...args));
}

const extreme = (operation: "min" | "max"): Operator =>
  ofScalars([2, Number.POSITIVE_INFINITY], (...args) => args.reduce((a, b) => call(operation, a, b)));

const logarithm = (base: number): Operator => entrywise((x) => divide(call("log", x), constant(Math.log(base))));

function axesOf({ dimension }: OperatorContext): number[] {
  if (dimension === 0) throw new InputError("a derivative in space needs a domain", { hint: 'Add the key "domain".' });
  return Array.from({ length: dimension }, (_, axis) => axis);
}

function partial(value: Value, axis: number, context: OperatorContext): Value {
  if (!axesOf(context).includes(axis))
    throw new InputError(`a domain of dimension ${context.dimension} has no axis ${AXES[axis]}`);
  return mapEntries(value, (entry) => context.atoms.spaceDerivative(entry, axis));
}

/** Row j holds the derivatives along axis j, so that `dot(b, grad(u))` and `div(grad(u))` serve vectors too. */
function gradient(value: Value, context: OperatorContext): Value[] {
  return axesOf(context).map((axis) => partial(value, axis, context));
}

function divergence(value: Value, context: OperatorContext): Value {
  const rows = asVector(value, axesOf(context).length, "the argument of div");
  return sumOf(rows.map((row, axis) => partial(row, axis, context)));
}

function strainOf(displacement: Value, context: OperatorContext): Tensor {
  const components = asVector(displacement, axesOf(context).length, "a displacement");
  return symmetricPartOf(asTensor(gradient(components, context), "the gradient of a displacement"));
}

function hooke(strain: Tensor, [lambda, mu]: Value[]): Tensor {
  return stressOf(strain, asScalar(lambda, "lambda"), asScalar(mu, "mu"));
}

/** Of a stress, or of a displacement with Lamé's constants, which gives the third normal stress of plane strain too. */
function equivalentStress([first, ...constants]: Value[], context: OperatorContext): Expression {
  if (constants.length === 0) return vonMises(asTensor(first, "a stress"));
  if (constants.length === 2) return vonMises(hooke(inThreeDimensions(strainOf(first, context)), constants));
  throw new InputError("von_mises takes a stress, or a displacement with lambda and mu");
}

function dirac(coordinates: Value[], { dimension }: OperatorContext): Expression {
  if (dimension === 0) throw new InputError("dirac needs a domain");
  if (coordinates.length !== dimension)
    throw new InputError(`dirac takes the ${dimension} coordinate${dimension > 1 ? "s" : ""} of a point here`);
  return symbol(diracSymbol(coordinates.map((coordinate) => asNumber(coordinate, "a coordinate of dirac"))));
}

/** With an index, that number of a sequence. Without, a number of its own at each point. */
function noise([given, index]: Value[], { dimension }: OperatorContext): Expression {
  const seed = asScalar(given, "the seed");
  if (seed.kind === "constant" && !isSeed(seed.value))
    throw new InputError(`a seed is a whole number from 1 to 2147483646, but this is ${seed.value}`);
  if (index !== undefined) return call("noise", seed, asScalar(index, "the index"));
  if (dimension === 0)
    throw new InputError("without a domain, noise needs an index", { hint: "Write noise(seed, n)." });
  return AXES.slice(0, dimension).reduce(
    (earlier, axis) => call("scramble", earlier, symbol(axis)),
    call("noise", seed, ONE),
  );
}

const along = (axis: number): Operator => ({
  arity: [1, 1],
  apply: ([value], context) => partial(value, axis, context),
});

const nonlocalNamed = (kind: Nonlocal["kind"], arity: number): Operator => ({
  arity: [arity, arity],
  apply([value, order, horizon], context) {
    const operator = {
      kind,
      order: asScalar(order, "the order"),
      horizon: horizon && asScalar(horizon, "the horizon"),
    };
    return mapEntries(value, (x) => nonlocalOperator(x, operator, context.atoms, axesOf(context).length));
  },
});

export const OPERATORS: ReadonlyMap<string, Operator> = new Map(
  Object.entries<Operator>({
    ...Object.fromEntries(
      Object.entries(FUNCTIONS).map(([name, { length }]) => [name, elementary(name as Operation, length)]),
    ),
    sqrt: entrywise((x) => power(x, constant(0.5))),
    ln: elementary("log", 1),
    log2: logarithm(2),
    log10: logarithm(10),
    pow: ofScalars([2, 2], power),
    min: extreme("min"),
    max: extreme("max"),
    clamp: ofScalars([3, 3], (x, low, high) => call("min", call("max", x, low), high)),
    step: entrywise((x) => call("lessOrEqual", ZERO, x)),
    if: {
      arity: [3, 3],
      apply: ([condition, ...branches]) => zipEntries(branches, (a, b) => call("if", asCondition(condition), a, b)),
    },
    noise: { arity: [1, 2], apply: noise },
    dot: { arity: [2, 2], apply: ([a, b]) => dot(a, b) },
    norm: {
      arity: [1, 1],
      apply: ([value]) => power(add(...entriesOf(value).map((x) => multiply(x, x))), constant(0.5)),
    },

    dt: entrywise((x, { atoms }) => atoms.timeDerivative(x)),
    dtt: entrywise((x, { atoms }) => atoms.timeDerivative(atoms.timeDerivative(x))),
    caputo: {
      arity: [2, 2],
      apply: ([value, order], { atoms }) =>
        mapEntries(value, (x) => convolved(x, { kind: "caputo", alpha: asScalar(order, "the order") }, atoms)),
    },
    maxwell: {
      arity: [2, 3],
      apply([value, time, order = ZERO], { atoms }) {
        const [tau, beta] = [asScalar(time, "the relaxation time"), asScalar(order, "the order")];
        return mapEntries(value, (x) => convolved(x, { kind: "maxwell", tau, beta }, atoms));
      },
    },
    delay: {
      arity: [2, 2],
      apply: ([value, delay], { atoms }) => mapEntries(value, (x) => delayed(x, asScalar(delay, "a delay"), atoms)),
    },
    dx: along(0),
    dy: along(1),
    dz: along(2),
    grad: { arity: [1, 1], apply: ([value], context) => gradient(value, context) },
    div: { arity: [1, 1], apply: ([value], context) => divergence(value, context) },
    trace: { arity: [1, 1], apply: ([value]) => trace(asTensor(value, "the argument of trace")) },
    strain: { arity: [1, 1], apply: ([value], context) => strainOf(value, context) },
    stress: { arity: [3, 3], apply: ([value, ...constants], context) => hooke(strainOf(value, context), constants) },
    von_mises: { arity: [1, 3], apply: equivalentStress },
    dirac: { arity: [1, Number.POSITIVE_INFINITY], apply: dirac },
    bilap: entrywise((x, context) => context.atoms.bilaplacian(x, axesOf(context).length)),
    riesz: nonlocalNamed("riesz", 2),
    nonlocal: nonlocalNamed("nonlocal", 3),
    lap: { arity: [1, 1], apply: ([value], context) => divergence(gradient(value, context), context) },
  }),
);
