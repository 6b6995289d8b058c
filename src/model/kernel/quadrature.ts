import { gamma } from "../../expression/special.js";

/** Intervals of time that follow one another. */
export interface Cells {
  readonly edges: Float64Array;
  /** Without the rounding of the edges, so that even steps have one matrix. */
  width(n: number): number;
}

/**
 * A fractional integral of a function that has a value xⱼ on each cell, as Σ weight(n, j) · xⱼ over j ≤ n. For a
 * kernel exp(−rate · t) and j < n, the weight would be entry(rate, j) × the decay between the cells × reading(rate, n).
 */
export interface Quadrature {
  /** Above 0 and at most 1. */
  readonly order: number;
  readonly cells: Cells;
  weight(n: number, j: number): number;
  entry(rate: number, j: number): number;
  reading(rate: number, n: number): number;
}

/** How a step reads an integral: a mix of its values at the two ends of the step's cell and its mean over that. */
export interface Reading {
  readonly start?: number;
  readonly mean?: number;
  readonly end?: number;
}

/** (base + gap)^exponent − base^exponent, without cancellation. */
function rise(base: number, gap: number, exponent: number): number {
  if (gap >= base) return (base + gap) ** exponent - base ** exponent;
  return base ** exponent * Math.expm1(exponent * Math.log1p(gap / base));
}

/** The mean of exp(−z·s) for s from 0 to 1. */
const meanDecay = (z: number): number => (z === 0 ? 1 : -Math.expm1(-z) / z);

/** Exact for a function that is constant on each cell. On a function's slopes, and read at the end, it is the L1 formula. */
export function productRule(order: number, cells: Cells, past: Reading, own: Reading = past): Quadrature {
  const { edges, width } = cells;
  const { start = 0, mean = 0, end = 0 } = past;
  const scale = 1 / gamma(order + 1);
  return {
    order,
    cells,
    weight(n, j) {
      const h = width(n);
      if (j === n) return scale * h ** order * ((own.end ?? 0) + (own.mean ?? 0) / (order + 1));
      const [gap, w] = [edges[n] - edges[j + 1], width(j)];
      const [short, long] = [Math.min(h, w), Math.max(h, w)];
      const sum =
        (start && start * rise(gap, w, order)) +
        (end && end * rise(gap + h, w, order)) +
        (mean && (mean * (rise(gap + long, short, order + 1) - rise(gap, short, order + 1))) / (h * (order + 1)));
      return scale * sum;
    },
    entry: (rate, j) => width(j) * meanDecay(rate * width(j)),
    reading: (rate, n) => start + mean * meanDecay(rate * width(n)) + end * Math.exp(-rate * width(n)),
  };
}

/** The coefficients of ((1 − z) / h)^(−order), on even steps. */
export function grunwaldRule(order: number, cells: Cells): Quadrature {
  const h = cells.width(0);
  const weights = [h ** order];
  return {
    order,
    cells,
    weight(n, j) {
      for (let lag = weights.length; lag <= n - j; lag++) weights.push(weights[lag - 1] * (1 + (order - 1) / lag));
      return weights[n - j];
    },
    entry: (rate) => h * meanDecay(-rate * h) ** -order,
    reading: (rate) => Math.exp(-rate * h),
  };
}
