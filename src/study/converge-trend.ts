/**
 * What the levels show. `asymptotic`: the last two orders agree. `unsettled`: the errors fall, but at no steady
 * order yet. `rounding`: they have reached rounding, where orders mean nothing. `stalled`: they do not fall.
 */
export type Verdict = "asymptotic" | "unsettled" | "rounding" | "stalled";

/** Each list has an entry for each level. */
export interface Trend {
  errors: number[];
  /** log₂ of the factor by which the error falls from the level before. Null where it cannot be told. */
  orders: (number | null)[];
  verdict: Verdict;
}

/** What a discretisation loses to rounding, relative to the size of its solution. */
export const ROUNDING = 1e-12;
const SLOWEST_ORDER = 0.2;
/** Orders agree within this much, and a twentieth of themselves. */
const ORDER_GAP = 0.1;

/** The largest size among the entries that are finite. */
export function largest(values: Iterable<number>): number {
  let most = 0;
  for (const value of values) if (Number.isFinite(value)) most = Math.max(most, Math.abs(value));
  return most;
}

const difference = (a: Float64Array, b: Float64Array): Float64Array => a.map((value, i) => value - b[i]);

function ordersOf(sizes: readonly number[], floor: number): Pick<Trend, "orders" | "verdict"> {
  const orders = sizes.map((size, k) => (size > floor && sizes[k - 1] > floor ? Math.log2(sizes[k - 1] / size) : null));
  const [before, last] = orders.slice(-2);
  if (sizes[sizes.length - 1] <= floor) return { orders, verdict: "rounding" };
  if (last === null || last < SLOWEST_ORDER) return { orders, verdict: "stalled" };
  const agrees = before !== null && Math.abs(last - before) <= ORDER_GAP + last / 20;
  return { orders, verdict: agrees ? "asymptotic" : "unsettled" };
}

/** From errors against an exact solution. Those up to `floor` are rounding. */
export function trendOfErrors(errors: number[], floor: number): Trend {
  return { errors, ...ordersOf(errors, floor) };
}

/**
 * From three or more approximations of some numbers. The orders come from the differences of neighbouring levels, and
 * so assume no limit. The limit is Richardson's with the last order, or the last level where that order is not to be
 * trusted; the error of that level is then put at the last difference.
 */
export function trendOfValues(levels: readonly Float64Array[], floor: number): Trend & { limit: Float64Array } {
  const changes = levels.slice(1).map((values, k) => difference(values, levels[k]));
  const found = ordersOf(changes.map(largest), floor);
  const [before, last] = changes.slice(-2);
  const swings = last.reduce((sum, change, i) => sum + (change * before[i] || 0), 0) < 0;
  const verdict = swings && found.verdict === "asymptotic" ? "unsettled" : found.verdict;
  const order = swings || verdict === "stalled" ? null : found.orders.at(-1);
  const finest = levels[levels.length - 1];
  const limit = order ? finest.map((value, i) => value + last[i] / (2 ** order - 1)) : finest;
  const errors = levels.map((values) => largest(difference(values, limit)));
  if (!order) errors[levels.length - 1] = largest(last);
  return { errors, orders: [null, ...found.orders], verdict, limit };
}
