import { type Bindings, evaluate } from "../../expression/compile.js";
import { gamma } from "../../expression/special.js";
import { type Call, type Expression, memoized, substitute, TIME } from "../../expression/tree.js";
import { type Complex, complex, exponential, minus, plus, raised, scaled, sum, times } from "./complex.js";

/** factor · t^power · exp(offset + rate · t − narrowness · t²). The offset keeps a late pulse from underflowing. */
export interface Exponential {
  readonly factor: Complex;
  readonly power: number;
  readonly offset: number;
  readonly rate: Complex;
  readonly narrowness: number;
}

type Sum = readonly Exponential[] | undefined;

const MOST_TERMS = 2000;
const HIGHEST_EXPANDED_POWER = 32;
const UNIT: Exponential = { factor: complex(1), power: 0, offset: 0, rate: complex(0), narrowness: 0 };

const number = (value: number): Exponential[] => collected([{ ...UNIT, factor: complex(value) }]);

function collected(terms: readonly Exponential[]): Exponential[] {
  const like = new Map<string, Exponential>();
  for (const term of terms) {
    const key = [term.power, term.offset, term.rate.re, term.rate.im, term.narrowness].join();
    like.set(key, { ...term, factor: plus(term.factor, like.get(key)?.factor ?? complex(0)) });
  }
  return [...like.values()].filter(({ factor }) => factor.re !== 0 || factor.im !== 0);
}

function productOf(first: Sum, second: Sum): Sum {
  if (first?.length === 0 || second?.length === 0) return [];
  if (!first || !second || first.length * second.length > MOST_TERMS) return undefined;
  const product = (a: Exponential, b: Exponential): Exponential => ({
    factor: times(a.factor, b.factor),
    power: a.power + b.power,
    offset: a.offset + b.offset,
    rate: plus(a.rate, b.rate),
    narrowness: a.narrowness + b.narrowness,
  });
  return collected(first.flatMap((a) => second.map((b) => product(a, b))));
}

/** The coefficients of 1, t and t², if the sum is a polynomial of at most this degree. */
function polynomialOf(terms: Sum, degree: number): number[] | undefined {
  const coefficients = [0, 0, 0];
  for (const { factor, power, offset, rate, narrowness } of terms ?? []) {
    if (rate.re || rate.im || narrowness || !Number.isInteger(power) || power < 0 || power > degree) return undefined;
    coefficients[power] += factor.re * Math.exp(offset);
  }
  return terms && coefficients;
}

function exponentialOf(exponent: Sum, scale = 1): Sum {
  const [offset, rate, square] = polynomialOf(exponent, 2)?.map((coefficient) => scale * coefficient) ?? [];
  return offset === undefined ? undefined : [{ ...UNIT, offset, rate: complex(rate), narrowness: -square }];
}

function powerOf(base: Sum, exponent: number, isOneSided: boolean): Sum {
  if (Number.isInteger(exponent) && exponent > 0 && exponent <= HIGHEST_EXPANDED_POWER)
    return Array.from({ length: exponent }, () => base).reduce(productOf);
  if (base?.length === 0 && exponent > 0) return [];
  if (base?.length !== 1) return undefined;
  const [{ factor, power, offset, rate, narrowness }] = base;
  if (!(factor.re > 0) || (power !== 0 && !isOneSided)) return undefined;
  return [
    {
      factor: complex(factor.re ** exponent),
      power: exponent * power,
      offset: exponent * offset,
      rate: scaled(exponent, rate),
      narrowness: exponent * narrowness,
    },
  ];
}

function waveOf(operation: "sin" | "cos" | "sinh" | "cosh", angle: Sum): Sum {
  const [phase, frequency] = polynomialOf(angle, 1) ?? [];
  if (phase === undefined) return undefined;
  const unit = operation.endsWith("h") ? complex(1) : complex(0, 1);
  return collected(
    [1, -1].map((sign) => {
      const share = operation.startsWith("cos") ? complex(0.5) : scaled(sign / 2, raised(unit, -1));
      const factor = times(share, exponential(scaled(sign * phase, unit)));
      return { ...UNIT, factor, rate: scaled(sign * frequency, unit) };
    }),
  );
}

const SWITCHES = new Set(["less", "lessOrEqual", "min", "max", "abs", "sign"]);

/** A switch that is linear in time and stays on one side up to `end` is no switch. */
function unswitched({ operation, args }: Call, [a, b = []]: Sum[], end: number): Sum {
  const [left, right] = [polynomialOf(a, 1), args.length > 1 && !b ? undefined : polynomialOf(b, 1)];
  if (!left || !right) return undefined;
  const [start, finish] = [0, end].map((time) => Math.sign(left[0] - right[0] + (left[1] - right[1]) * time));
  if (start * finish < 0 || finish === 0) return undefined;
  if (operation === "min" || operation === "max") return finish < 0 === (operation === "min") ? a : b;
  if (operation === "abs") return productOf(a, number(finish));
  return number(operation === "sign" ? finish : Number(finish < 0));
}

/**
 * A signal as a sum of exponentials, if it is one: on the whole time line, or with `end` for 0 < t ≤ end. Complex terms
 * come in conjugate pairs.
 */
export function exponentialsOf(signal: Expression, parameters: Bindings, end?: number): Sum {
  return memoized<Sum>((part, recur) => {
    if (!part.symbols.has(TIME)) return number(evaluate(part));
    if (part.kind === "symbol") return [{ ...UNIT, power: 1 }];
    if (part.kind !== "call") return undefined;
    const { operation } = part;
    const args = part.args.map(recur);
    if (operation === "multiply" || operation === "and") {
      const isTruth = (arg: Sum): boolean => [0, 1].includes(polynomialOf(arg, 0)?.[0] ?? -1);
      return operation === "multiply" || args.every(isTruth) ? args.reduce(productOf) : undefined;
    }
    if (operation === "if") {
      const truth = polynomialOf(args[0], 0);
      return truth && args[truth[0] ? 1 : 2];
    }
    if (!args.every((arg) => arg !== undefined)) return undefined;
    if (operation === "add") return collected(args.flat());
    if (operation === "exp") return exponentialOf(args[0]);
    if (operation === "sin" || operation === "cos" || operation === "sinh" || operation === "cosh")
      return waveOf(operation, args[0]);
    if (operation === "power") {
      const [base, exponent] = part.args;
      if (exponent.kind === "constant") return powerOf(args[0], exponent.value, end !== undefined);
      return base.kind === "constant" && base.value > 0 ? exponentialOf(args[1], Math.log(base.value)) : undefined;
    }
    return end !== undefined && SWITCHES.has(operation) ? unswitched(part, args, end) : undefined;
  })(substitute(signal, parameters));
}

/** Whether the Laplace transform exists and stays bounded to the left. */
export function isTame({ power, narrowness, factor, offset }: Exponential): boolean {
  return narrowness === 0 && power > -1 && Number.isFinite((factor.re + factor.im) * Math.exp(offset));
}

/** The c of the Laplace transform c / (z − rate)^(power + 1). */
export function strengthOf({ factor, power, offset }: Exponential): Complex {
  return scaled(Math.exp(offset) * gamma(power + 1), factor);
}

/** ∫ signal · exp(−z t) over t > 0, continued to the left, for tame terms. */
export function laplaceTransform(terms: readonly Exponential[], z: Complex): Complex {
  return sum(terms.map((term) => times(strengthOf(term), raised(minus(z, term.rate), -term.power - 1))));
}

/** Whether the term is a Gaussian pulse whose closed form does not lose its digits to cancellation. */
export function isGaussian({ power, narrowness, rate }: Exponential): boolean {
  return (
    narrowness > 0 && Number.isInteger(power) && power >= 0 && (1 + rate.re ** 2 / narrowness) ** (1 + power / 2) < 1e5
  );
}

/** ∫ signal · exp(−iωt) over all t, for Gaussian terms. */
export function gaussianTransform(terms: readonly Exponential[], frequency: number): Complex {
  return sum(
    terms.map(({ factor, power, offset, rate, narrowness }) => {
      const mean = scaled(0.5 / narrowness, minus(rate, complex(0, frequency)));
      let [previous, moment] = [complex(0), complex(1)];
      for (let k = 0; k < power; k++)
        [previous, moment] = [moment, plus(times(mean, moment), scaled(k / (2 * narrowness), previous))];
      const area = exponential(plus(complex(offset), scaled(narrowness, times(mean, mean))));
      return scaled(Math.sqrt(Math.PI / narrowness), times(factor, times(moment, area)));
    }),
  );
}
