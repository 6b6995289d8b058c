import { implementation, type Operation } from "../../expression/operations.js";
import { sampleAt } from "../../expression/samples.js";
import { type Expression, memoized, TIME } from "../../expression/tree.js";

type Interval = readonly [low: number, high: number];

const ANYTHING: Interval = [Number.NEGATIVE_INFINITY, Number.POSITIVE_INFINITY];
const EITHER: Interval = [0, 1];
/** Where the gamma function is least on the positive axis. */
const GAMMA_MINIMUM = 1.4616321449683622;

const hull = (...values: number[]): Interval => [Math.min(...values), Math.max(...values)];
const contains = ([low, high]: Interval, value: number): boolean => low <= value && value <= high;
const isPoint = ([low, high]: Interval): boolean => low === high;
/** Whether the interval holds offset + k · period for a whole k. */
const meets = ([low, high]: Interval, offset: number, period: number): boolean =>
  Math.ceil((low - offset) / period) <= (high - offset) / period;
const truth = (x: Interval): Interval => (contains(x, 0) ? (isPoint(x) ? x : EITHER) : [1, 1]);

/** The range of an operation: its values at the corners of the box, and at the extremes that lie inside. */
function range(operation: Operation, args: readonly Interval[]): Interval {
  const apply = implementation(operation);
  const [a, b, c] = args;
  if (operation === "if" && isPoint(truth(a))) return truth(a)[0] ? b : c;
  if (args.every(isPoint)) return hull(apply(...args.map(([value]) => value)));
  const corners = (...inside: number[]): Interval =>
    hull(...a.flatMap((x) => (b ? b.map((y) => apply(x, y)) : apply(x))), ...inside);
  const turning = (x: number): Interval => (contains(a, x) ? corners(apply(x)) : corners());
  const wave = (crest: number): Interval =>
    corners(...[1, -1].filter((_, k) => meets(a, crest + k * Math.PI, 2 * Math.PI)));
  switch (operation) {
    case "abs":
    case "cosh":
      return turning(0);
    case "gamma":
      return a[0] > 0 ? turning(GAMMA_MINIMUM) : ANYTHING;
    case "sin":
      return wave(Math.PI / 2);
    case "cos":
      return wave(0);
    case "tan":
      return meets(a, Math.PI / 2, Math.PI) ? ANYTHING : corners();
    case "atan2":
      return contains(a, 0) && b[0] <= 0 ? [-Math.PI, Math.PI] : corners();
    case "power":
      if (a[0] > 0 || (a[1] < 0 && isPoint(b))) return corners();
      return b[0] > 0 && (isPoint(b) || a[0] === 0) ? corners(0) : ANYTHING;
    case "equal":
    case "unequal":
      return a[1] < b[0] || b[1] < a[0] ? corners() : EITHER;
    case "and":
    case "or":
      return hull(...[0, 1].map((end) => apply(truth(a)[end], truth(b)[end])));
    case "if":
      return hull(...b, ...c);
    case "scramble":
      return [0, 1];
    case "noise":
    case "mittag_leffler":
      return ANYTHING;
    case "add":
    case "multiply":
    case "min":
    case "max":
    case "less":
    case "lessOrEqual":
    case "asin":
    case "acos":
    case "atan":
    case "sinh":
    case "tanh":
    case "asinh":
    case "acosh":
    case "atanh":
    case "exp":
    case "log":
    case "sign":
    case "floor":
    case "ceil":
    case "erf":
    case "erfc":
      return corners();
  }
}

/** An interval at each of many points. */
export interface Intervals {
  readonly low: Float64Array;
  readonly high: Float64Array;
}

const SLACK = 4 * Number.EPSILON;

/** Moves the ends outward by the rounding of one operation. What may be undefined may be anything. */
function ranges(operation: Operation, args: readonly Intervals[]): Intervals {
  const [a, b] = args;
  const [low, high] = [a.low.slice(), a.high.slice()];
  for (let k = 0; k < low.length; k++) {
    // Sums and products are nearly all that outputs do, and are spared the general way.
    if (operation === "add") {
      low[k] += b.low[k];
      high[k] += b.high[k];
    } else if (operation === "multiply") {
      low[k] = Math.min(a.low[k] * b.low[k], a.low[k] * b.high[k], a.high[k] * b.low[k], a.high[k] * b.high[k]);
      high[k] = Math.max(a.low[k] * b.low[k], a.low[k] * b.high[k], a.high[k] * b.low[k], a.high[k] * b.high[k]);
    } else [low[k], high[k]] = rangeAt(operation, args, k);
    if (low[k] < high[k]) {
      low[k] *= low[k] > 0 ? 1 - SLACK : 1 + SLACK;
      high[k] *= high[k] > 0 ? 1 + SLACK : 1 - SLACK;
    } else if (low[k] !== high[k]) [low[k], high[k]] = ANYTHING;
  }
  return { low, high };
}

function rangeAt(operation: Operation, args: readonly Intervals[], k: number): Interval {
  return range(
    operation,
    args.map(({ low, high }) => [low[k], high[k]]),
  );
}

export function exactly(value: number, count: number): Intervals {
  const low = new Float64Array(count).fill(value);
  return { low, high: low };
}

/** Intervals that hold every value of the expression at `count` points, while each symbol stays in its own. */
export function enclose(root: Expression, count: number, intervalsOf: (symbol: string) => Intervals): Intervals {
  return memoized<Intervals>((expression, recur) => {
    if (expression.kind === "constant") return exactly(expression.value, count);
    if (expression.kind === "symbol") return intervalsOf(expression.name);
    if (expression.kind === "signal") {
      const { low, high } = intervalsOf(TIME);
      const end = (otherwise: number): Float64Array =>
        low.map((time, k) => (time === high[k] ? sampleAt(expression.samples, expression.isSlope, time) : otherwise));
      return { low: end(ANYTHING[0]), high: end(ANYTHING[1]) };
    }
    const { operation } = expression;
    const args = expression.args.map(recur);
    const isChained = operation === "add" || operation === "multiply";
    return isChained ? args.reduce((a, b) => ranges(operation, [a, b])) : ranges(operation, args);
  })(root);
}
