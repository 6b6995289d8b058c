import { derivative } from "../expression/derivative.js";
import { format } from "../expression/format.js";
import { type Expression, find, multiply, operands, replace, substitute, symbol, TIME } from "../expression/tree.js";
import { hiddenNames } from "../reduce/online/signal-names.js";

/** Which part of the data oscillates. */
export interface Drive {
  /** What cos(ωt) stands in for. With none, it multiplies all data. */
  readonly inputs: readonly string[];
  /**
   * The coefficients of 1, iω and (iω)² in the complex amplitude of a signal whose parameters have been put in, or
   * nothing if the signal is not linear in the input.
   */
  gain(signal: Expression): number[] | undefined;
}

const valueOfConstant = (expression: Expression): number =>
  expression.kind === "constant" ? expression.value : Number.NaN;

/** The factor on each symbol, if the expression is linear in them and the factors are numbers. */
function slopesOf(expression: Expression, symbols: readonly string[]): number[] | undefined {
  // The slopes alone would not tell, since that of a step counts as zero.
  const bends = (part: Expression): boolean =>
    part.kind === "call" &&
    !["add", "multiply"].includes(part.operation) &&
    symbols.some((name) => part.symbols.has(name));
  if (find(expression, bends)) return undefined;
  const slopes = symbols.map((name) => valueOfConstant(derivative(expression, name)));
  return slopes.every(Number.isFinite) ? slopes : undefined;
}

/** A signal as Σ coefficient × course in time, without its constant part. */
function coursesOf(signal: Expression, scale = 1): { coefficient: number; course: Expression }[] {
  return operands(signal, "add").flatMap((term) => {
    const factors = operands(term, "multiply");
    const moving = factors.filter(({ symbols }) => symbols.has(TIME));
    if (moving.length === 0) return [];
    const coefficient = scale * valueOfConstant(multiply(...factors.filter((factor) => !moving.includes(factor))));
    const course = multiply(...moving);
    return operands(course, "add").length > 1 ? coursesOf(course, coefficient) : [{ coefficient, course }];
  });
}

/** Puts cos(ωt) for each course in time of the data, or if they have none, multiplies them by it. */
export function driveOfData(signals: readonly Expression[]): Drive {
  const driven = new Map(signals.flatMap((signal) => coursesOf(signal)).map(({ course }) => [course.key, course]));
  return {
    inputs: [...driven.values()].map((course) => format(course)),
    gain(signal) {
      const courses = coursesOf(signal);
      const sum = courses.reduce((total, { coefficient }) => total + coefficient, 0);
      const gain = driven.size === 0 ? valueOfConstant(signal) : sum;
      return Number.isFinite(gain) && courses.every(({ course }) => driven.has(course.key)) ? [gain] : undefined;
    },
  };
}

/** Puts cos(ωt) for a definition that has been left open, so that its jets stand for its derivatives. */
export function driveOfName(name: string): Drive {
  const { origin, jets } = hiddenNames(name);
  return {
    inputs: [name],
    gain(signal) {
      const now = replace(signal, (part) =>
        part.kind === "symbol" && part.name === origin ? symbol(TIME) : undefined,
      );
      const gains = slopesOf(now, jets);
      return gains?.at(-1) === 0 ? gains : undefined;
    },
  };
}

/** An expression as Σ slope × symbol + rest over some symbols, if the slopes are numbers. */
export function linearParts(
  expression: Expression,
  symbols: readonly string[],
): { slopes: number[]; rest: Expression } | undefined {
  const slopes = slopesOf(expression, symbols);
  if (!slopes) return undefined;
  return { slopes, rest: substitute(expression, Object.fromEntries(symbols.map((name) => [name, 0]))) };
}
