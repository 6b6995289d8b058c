import { derivative } from "../expression/derivative.js";
import { format } from "../expression/format.js";
import {
  add,
  call,
  constant,
  divide,
  type Expression,
  isZero,
  multiply,
  negate,
  ONE,
  power,
  replace,
  scale,
  substitute,
  subtract,
  symbol,
  TIME,
  ZERO,
} from "../expression/tree.js";
import type { Kernel } from "../model/time-operator.js";
import { InputError } from "../support/errors.js";

/** coefficient · t^exponent · wave(rate · t). */
interface Monomial {
  readonly coefficient: Expression;
  readonly exponent: Expression;
  readonly wave: "exp" | "sin" | "cos";
  readonly rate: Expression;
}

const t = symbol(TIME);
const TWO = constant(2);
const UNIT: Monomial = { coefficient: ONE, exponent: ZERO, wave: "exp", rate: ZERO };
const RATE = symbol("the rate");
const HIGHEST_POWER = 8;

const isPower = ({ wave, rate }: Monomial): boolean => wave === "exp" && isZero(rate);
const mittagLeffler = (a: Expression, b: Expression, z: Expression): Expression => call("mittag_leffler", a, b, z);

function smallWholeNumber(expression: Expression): number | undefined {
  const value = expression.kind === "constant" ? expression.value : -1;
  return Number.isInteger(value) && value >= 0 && value <= HIGHEST_POWER ? value : undefined;
}

/** A known function as a sum of monomials. `refuse` is called if it is none. */
function monomialsOf(root: Expression, refuse: () => never): Monomial[] {
  const product = (left: Monomial[], right: Monomial[]): Monomial[] =>
    left.flatMap((a) =>
      right.map((b) => {
        if (!isPower(a) && !isPower(b) && (a.wave !== "exp" || b.wave !== "exp")) refuse();
        return {
          coefficient: multiply(a.coefficient, b.coefficient),
          exponent: add(a.exponent, b.exponent),
          wave: isPower(a) ? b.wave : a.wave,
          rate: add(a.rate, b.rate),
        };
      }),
    );
  const raised = (base: Monomial[], exponent: Expression): Monomial[] => {
    const [first] = base;
    if (base.length === 1 && first.wave === "exp" && !exponent.symbols.has(TIME)) {
      const coefficient = first.coefficient.key === ONE.key ? ONE : power(first.coefficient, exponent);
      return [
        { ...first, coefficient, exponent: multiply(first.exponent, exponent), rate: multiply(first.rate, exponent) },
      ];
    }
    return Array.from({ length: smallWholeNumber(exponent) ?? refuse() }, () => base).reduce(product, [UNIT]);
  };
  const expand = (expression: Expression): Monomial[] => {
    if (!expression.symbols.has(TIME)) return [{ ...UNIT, coefficient: expression }];
    if (expression.kind === "symbol") return [{ ...UNIT, exponent: ONE }];
    if (expression.kind !== "call") return refuse();
    const { operation, args } = expression;
    if (operation === "add") return args.flatMap(expand);
    if (operation === "multiply") return args.map(expand).reduce(product);
    if (operation === "power") return raised(expand(args[0]), args[1]);
    const [rate, phase] = [derivative(args[0], TIME), substitute(args[0], { [TIME]: 0 })];
    const wave = (name: Monomial["wave"], coefficient: Expression): Monomial => ({
      ...UNIT,
      wave: name,
      rate,
      coefficient,
    });
    if (!expand(args[0]).every((part) => isPower(part) && (smallWholeNumber(part.exponent) ?? 2) < 2)) refuse();
    if (operation === "exp") return [wave("exp", call("exp", phase))];
    if (operation === "sin") return [wave("sin", call("cos", phase)), wave("cos", call("sin", phase))];
    if (operation === "cos") return [wave("cos", call("cos", phase)), wave("sin", negate(call("sin", phase)))];
    return refuse();
  };
  return expand(root).filter(({ coefficient }) => !isZero(coefficient));
}

/** The Riemann-Liouville integral of t^exponent · wave(rate · t). */
function integralOf(monomial: Monomial, order: Expression, refuse: () => never): Expression {
  const { exponent, wave, rate } = monomial;
  if (isPower(monomial)) {
    const raised = add(exponent, order);
    return multiply(divide(call("gamma", add(exponent, ONE)), call("gamma", add(raised, ONE))), power(t, raised));
  }
  const [angle, first] = [multiply(RATE, t), add(order, ONE)];
  const square = negate(multiply(angle, angle));
  const count = smallWholeNumber(exponent) ?? refuse();
  // Each factor t is a derivative by the rate, which turns a sine or cosine a quarter on.
  const turns = (count + (wave === "sin" ? 1 : 0)) % 4;
  const series =
    wave === "exp"
      ? mittagLeffler(ONE, first, angle)
      : scale(
          turns === 0 || turns === 1 ? 1 : -1,
          turns % 2 === 0
            ? mittagLeffler(TWO, first, square)
            : multiply(angle, mittagLeffler(TWO, add(first, ONE), square)),
        );
  let integral = multiply(power(t, order), series);
  for (let k = 0; k < count; k++) integral = derivative(integral, RATE.name);
  return replace(integral, (part) => (part.key === RATE.key ? rate : undefined));
}

/** A kernel's convolution with a known function, in closed form. */
export function convolvedKnown(known: Expression, kernel: Kernel): Expression {
  const refuse = (): never => {
    const kinds =
      kernel.kind === "caputo" ? "powers of t, each times at most one exp, sin or cos of a·t + b" : "powers of t";
    throw new InputError(`${kernel.kind} of ${format(known)} is not known in closed form`, {
      hint: `It takes the unknowns, and sums of ${kinds}. Write anything else out.`,
    });
  };
  const sumOver = (expression: Expression, each: (monomial: Monomial) => Expression): Expression =>
    add(...monomialsOf(expression, refuse).map((monomial) => multiply(monomial.coefficient, each(monomial))));
  if (kernel.kind === "maxwell") {
    const order = subtract(ONE, kernel.beta);
    const argument = negate(power(divide(t, kernel.tau), order));
    return sumOver(known, (monomial) => {
      const next = isPower(monomial) ? add(monomial.exponent, ONE) : refuse();
      return multiply(call("gamma", next), power(t, monomial.exponent), mittagLeffler(order, next, argument));
    });
  }
  const { alpha } = kernel;
  monomialsOf(known, refuse);
  const through = (whole: number, derived: Expression): Expression =>
    sumOver(derived, (monomial) => {
      const { exponent } = monomial;
      if (alpha.kind === "constant" && exponent.kind === "constant" && exponent.value <= -1)
        throw new InputError(`${format(known)} is too steep at t = 0 to have a derivative of order ${alpha.value}`);
      return integralOf(monomial, subtract(constant(whole), alpha), refuse);
    });
  const slope = derivative(known, TIME);
  const [below, above] = [() => through(1, slope), () => through(2, derivative(slope, TIME))];
  if (alpha.kind === "constant") return alpha.value > 1 ? above() : below();
  return call("if", call("less", ONE, alpha), above(), below());
}
