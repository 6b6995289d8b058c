import { type Bindings, evaluate } from "../../expression/compile.js";
import { linearParts } from "../../expression/linear.js";
import { constant, type Expression, isZero, replace, substitute, subtract, TIME } from "../../expression/tree.js";

/** cosine · cos(frequency · t) + sine · sin(frequency · t), with a frequency that is not negative. */
export interface Harmonic {
  readonly frequency: number;
  readonly cosine: number;
  readonly sine: number;
}

/** Products and powers multiply the number of harmonics, and each costs a solve of its own. */
const MOST_HARMONICS = 64;

/** Whether two frequencies differ by no more than the rounding of sums of frequencies. */
export function isSameFrequency(a: number, b: number): boolean {
  return Math.abs(a - b) <= 16 * Number.EPSILON * Math.max(a, b);
}

function collected(harmonics: readonly Harmonic[]): Harmonic[] | undefined {
  const sums: { frequency: number; cosine: number; sine: number }[] = [];
  for (const { frequency: signed, cosine, sine } of harmonics) {
    const frequency = Math.abs(signed);
    const sum = sums.find((other) => isSameFrequency(other.frequency, frequency)) ?? { frequency, cosine: 0, sine: 0 };
    if (!sums.includes(sum)) sums.push(sum);
    sum.cosine += cosine;
    sum.sine += Math.sign(signed) * sine;
  }
  return sums.length <= MOST_HARMONICS ? sums : undefined;
}

function times(first?: readonly Harmonic[], second?: readonly Harmonic[]): Harmonic[] | undefined {
  if (!first || !second) return undefined;
  const pair = (a: Harmonic, b: Harmonic, sign: number): Harmonic => ({
    frequency: a.frequency + sign * b.frequency,
    cosine: (a.cosine * b.cosine - sign * a.sine * b.sine) / 2,
    sine: (a.sine * b.cosine + sign * a.cosine * b.sine) / 2,
  });
  return collected(first.flatMap((a) => second.flatMap((b) => [pair(a, b, 1), pair(a, b, -1)])));
}

/** An expression as slope · t + offset, if it is that. */
function asLine(expression: Expression): { slope: number; offset: number } | undefined {
  const { coefficients, known, nonlinear } = linearParts(expression, (name) => name === TIME);
  if (!isZero(nonlinear)) return undefined;
  return { slope: evaluate(coefficients.get(TIME) ?? constant(0)), offset: evaluate(known) };
}

/** Settles the comparisons that have one value for all t > 0, such as step(t). */
function switchedOn(expression: Expression): Expression {
  return replace(expression, (part) => {
    if (part.kind !== "call" || !["less", "lessOrEqual"].includes(part.operation)) return undefined;
    const gap = asLine(subtract(part.args[1], part.args[0]));
    return gap && gap.slope !== 0 && gap.slope * gap.offset >= 0 ? constant(Number(gap.slope > 0)) : undefined;
  });
}

function expand(expression: Expression): Harmonic[] | undefined {
  if (!expression.symbols.has(TIME)) return [{ frequency: 0, cosine: evaluate(expression), sine: 0 }];
  if (expression.kind !== "call") return undefined;
  const { operation, args } = expression;
  if (operation === "multiply") return args.map(expand).reduce(times);
  if (operation === "add") return args.map(expand).reduce((a, b) => a && b && collected(a.concat(b)));
  if (operation === "power") {
    const exponent = args[1].kind === "constant" ? args[1].value : 0;
    if (!Number.isInteger(exponent) || exponent < 1 || exponent > 2 * MOST_HARMONICS) return undefined;
    return new Array<Harmonic[] | undefined>(exponent).fill(expand(args[0])).reduce(times);
  }
  const angle = (operation === "sin" || operation === "cos") && asLine(args[0]);
  if (!angle) return undefined;
  const [cos, sin] = [Math.cos(angle.offset), Math.sin(angle.offset)];
  const [cosine, sine] = operation === "cos" ? [cos, -sin] : [sin, cos];
  return collected([{ frequency: angle.slope, cosine, sine }]);
}

/** A signal for t > 0 as a sum of harmonics, of which a step has frequency zero, if it is such a sum. */
export function harmonicsOf(signal: Expression, parameters: Bindings): Harmonic[] | undefined {
  return expand(switchedOn(substitute(signal, parameters)));
}
