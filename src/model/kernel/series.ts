import { evaluate } from "../../expression/compile.js";
import { portableAlgebra } from "../../linalg/portable-algebra.js";
import type { Kernel } from "../time-operator.js";
import { HistorySum } from "./history-sum.js";
import { productRule, type Reading } from "./quadrature.js";

/** A fractional integral of one number on each step, which `valueOn` gives from the past and its own weight. */
function integrate(
  times: Float64Array,
  order: number,
  reading: Reading,
  valueOn: (n: number, past: number, own: number) => number,
): Float64Array {
  const quadrature = productRule(order, { edges: times, width: (n) => times[n + 1] - times[n] }, reading);
  const sum = new HistorySum(portableAlgebra, quadrature, 1);
  const [integrals, past] = [new Float64Array(times.length), new Float64Array(1)];
  for (let n = 0; n + 1 < times.length; n++) {
    sum.past(n, past);
    const own = quadrature.weight(n, n);
    const value = valueOn(n, past[0], own);
    integrals[n + 1] = past[0] + own * value;
    sum.push(n, Float64Array.of(value));
  }
  return integrals;
}

/** A kernel's convolution with values that are joined by straight lines. A Caputo order must be below 1. */
export function convolveSeries(times: Float64Array, values: Float64Array, kernel: Kernel): Float64Array {
  if (kernel.kind === "caputo") {
    const slope = (n: number): number => (values[n + 1] - values[n]) / (times[n + 1] - times[n]);
    return integrate(times, 1 - evaluate(kernel.alpha), { end: 1 }, slope);
  }
  const order = 1 - evaluate(kernel.beta);
  const fluidity = evaluate(kernel.tau) ** -order;
  const spring = new Float64Array(times.length);
  integrate(times, order, { mean: 1 }, (n, past, own) => {
    spring[n] = ((values[n] + values[n + 1]) / 2 - fluidity * past) / (1 + fluidity * own);
    return spring[n];
  });
  const creep = integrate(times, order, { end: 1 }, (n) => spring[n]);
  return values.map((value, n) => value - fluidity * creep[n]);
}
