import type { OptionValues } from "../../support/options.js";
import type { Collocation } from "../../time/collocation.js";
import { alphaCollocation } from "../../time/generalized-alpha.js";
import { newmarkCollocation } from "../../time/newmark.js";
import { MULTISTEP_RULES } from "../../time/rules.js";
import type { MultistepRule } from "../../time/scheme.js";

/** weight × some data, or an exact time derivative of them, at one time. */
export interface Sample {
  readonly time: number;
  readonly weight: number;
  readonly derivative?: number;
}

/**
 * A step with constant matrices Aⱼ, one for each time derivative, on a few *levels*: the vectors that it hands on.
 * It solves (Σ factors[j] Aⱼ) x = data − Σ Aⱼ (known[j] · levels), and level l becomes update[l] · levels + gains[l] x.
 */
export interface Tableau {
  readonly factors: readonly number[];
  /** The highest derivative has none. */
  readonly known: readonly (readonly number[])[];
  readonly update: readonly (readonly number[])[];
  readonly gains: readonly number[];
  /** How the load enters step n. */
  load(n: number): Sample[];
  /** How the prescribed values enter step n, for each time derivative. */
  prescribed(n: number): Sample[][];
}

/** (weights · levels)ᵀ · (the matrix of this order) · (weights · levels). */
export interface Square {
  readonly order: number;
  readonly weights: readonly number[];
}

/** A sum of squares H, such that a step without data multiplies √H by at most `growth`. */
export interface Lyapunov {
  readonly squares: readonly Square[];
  readonly growth: number;
  /** The norm of an error is at most this times the larger √H before and after its step. */
  readonly reach: number;
}

/** A scheme on even steps. docs/acceleration.md proves what `lyapunov` claims. */
export interface LinearScheme {
  readonly tableau: Tableau;
  /** The first step. Without it, that is left to the scheme's stepper, whose memory begins with the levels. */
  readonly start?: Tableau;
  /** How many levels after the first are the time derivatives that a run reports. */
  readonly rates: number;
  readonly hasStepLimit: boolean;
  /** The prescribed part at times[n] of a level that is reported or measured. */
  boundary(level: number, n: number): Sample[];
  /** `shift` is a σ with K + σ M ≥ 0, which only first-order models may need. */
  lyapunov(shift: number): Lyapunov;
}

function stencilTableau(rule: MultistepRule, times: Float64Array, step: number, levels: number): Tableau {
  const { rate, value } = rule(times, step);
  const past = Array.from({ length: levels }, (_, k) => -(rate[k + 1] ?? 0) / rate[0]);
  const atLevels = (weights: readonly number[], n: number): Sample[] =>
    weights.map((weight, k) => ({ time: times[n + 1 - k], weight }));
  return {
    factors: [value[0] / rate[0], 1],
    known: [past.map((weight, k) => value[0] * weight + (value[k + 1] ?? 0))],
    update: [past, [1, 0]].slice(0, levels),
    gains: [1 / rate[0], 0].slice(0, levels),
    load: (n) => [{ time: rule(times, n).at, weight: 1 }],
    prescribed: (n) => [atLevels(value, n), atLevels(rate, n)],
  };
}

function multistep(rule: MultistepRule, times: Float64Array): LinearScheme {
  const { value } = rule(times, 1);
  const [h, theta, levels] = [times[1] - times[0], value[0], value.length - 1];
  return {
    tableau: stencilTableau(rule, times, 1, levels),
    start: stencilTableau(rule, times, 0, levels),
    rates: 0,
    hasStepLimit: theta < 0.5,
    boundary: (_, n) => [{ time: times[n], weight: 1 }],
    lyapunov(shift) {
      const growth = Math.sqrt((1 + 2 * h * shift * (1 - theta)) / (1 - 2 * h * shift * theta));
      const combinations =
        levels === 1
          ? [[1]]
          : [
              [1, 0],
              [2 * growth, -growth],
            ];
      return { squares: combinations.map((weights) => ({ order: 1, weights })), growth, reach: 1 };
    },
  };
}

/** The levels are the displacement, the velocity and the acceleration. */
function collocation(given: Collocation, times: Float64Array, lyapunov: Lyapunov): LinearScheme {
  const { beta, gamma, reach, curvature, gains, lead } = given;
  const h = times[1] - times[0];
  const [byPosition, byRate] = [gains[0] / gains[2], gains[1] / gains[2]];
  const changes = [beta * h * h, gamma * h, 1].map((change) => change / gains[2]);
  const at = (n: number): number => (1 - reach) * times[n] + reach * times[n + 1];
  return {
    tableau: {
      factors: [byPosition * h * h, byRate * h, 1],
      known: [
        [1, reach * h, (curvature - byPosition) * h * h],
        [0, 1, (reach - byRate) * h],
      ],
      update: [
        [1, h, (h * h) / 2 - changes[0]],
        [0, 1, h - changes[1]],
        [0, 0, 1 - changes[2]],
      ],
      gains: changes,
      load: (n) => [{ time: at(n), weight: 1 }],
      prescribed: (n) => [0, 1, 2].map((derivative) => [{ time: at(n), weight: 1, derivative }]),
    },
    rates: lead === 0 ? 2 : 1,
    hasStepLimit: 2 * beta < gamma,
    boundary: (derivative, n) => [{ time: times[n], weight: 1, derivative }],
    lyapunov: () => lyapunov,
  };
}

const scaled = (factor: number, weights: readonly number[]): number[] => weights.map((weight) => factor * weight);

function newmark(beta: number, gamma: number, times: Float64Array): LinearScheme {
  const h = times[1] - times[0];
  const excess = Math.max(0, beta - gamma / 2);
  const rate = [0, 1, (1 - gamma) * h];
  const position = [1, (1 - gamma) * h, -((1 - gamma) * (gamma - 1 / 2) + excess) * h * h];
  const squares = [
    { order: 2, weights: rate },
    { order: 1, weights: scaled(Math.sqrt((gamma - 1 / 2) * h), rate) },
    { order: 0, weights: position },
    { order: 0, weights: scaled(Math.sqrt(excess) * h, rate) },
  ];
  const reach = gamma + Math.abs(1 - gamma) + 2 * Math.sqrt(excess);
  return collocation(newmarkCollocation(beta, gamma), times, { squares, growth: 1, reach });
}

function generalizedAlpha(radius: number, times: Float64Array): LinearScheme {
  const k = ((times[1] - times[0]) * (1 - radius)) / (2 * (1 + radius));
  const squares = [
    { order: 2, weights: [0, 1, k] },
    { order: 2, weights: [0, 0, Math.SQRT2 * k] },
    { order: 0, weights: [1, k, -k * k] },
    { order: 0, weights: [0, k, -k * k] },
    { order: 0, weights: [0, 0, 2 * k * k] },
  ];
  return collocation(alphaCollocation(radius), times, { squares, growth: 1, reach: Math.SQRT2 });
}

/** The levels are the displacement and its slope over the last step, and x is the change in that slope. */
function threeLevel(isCentred: boolean, times: Float64Array): LinearScheme {
  const h = times[1] - times[0];
  const around = (n: number, weights: readonly number[]): Sample[] =>
    weights.map((weight, k) => ({ time: times[n - 1 + k], weight })).filter(({ weight }) => weight !== 0);
  const differences = [[1 / 2, 0, 1 / 2], scaled(1 / (2 * h), [-1, 0, 1]), scaled(1 / (h * h), [1, -2, 1])];
  const squares = [
    { order: 2, weights: [0, 1] },
    { order: 0, weights: [1, -h / 2] },
    { order: 0, weights: [0, h / 2] },
  ];
  return {
    tableau: {
      factors: [h / 2, 1 / 2, 1 / h],
      known: [
        [1, 0],
        [0, 1],
      ],
      update: [
        [1, h],
        [0, 1],
      ],
      gains: [h, 1],
      // The very times of the stepper, which matter where the load jumps.
      load: (n) =>
        isCentred
          ? [{ time: times[n], weight: 1 }]
          : [times[n + 1], Math.max(0, times[n] - h)].map((time) => ({ time, weight: 1 / 2 })),
      prescribed: (n) => differences.map((weights) => around(n, weights)),
    },
    rates: 0,
    hasStepLimit: false,
    boundary: (level, n) => around(n, level === 0 ? [0, 1] : [-1 / h, 1 / h]),
    lyapunov: () => ({ squares, growth: 1, reach: Math.SQRT2 }),
  };
}

type Maker = (options: OptionValues, times: Float64Array) => LinearScheme;

/** The schemes that can be accelerated, for at least two steps. */
export const LINEAR_SCHEMES: ReadonlyMap<string, Maker> = new Map<string, Maker>([
  ...[...MULTISTEP_RULES].map(([name, rule]): [string, Maker] => [
    name,
    (options, times) => multistep(rule(options), times),
  ]),
  ["generalized-alpha", ({ radius }, times) => generalizedAlpha(Number(radius), times)],
  ["newmark", ({ beta, gamma }, times) => newmark(Number(beta), Number(gamma), times)],
  ["three-level", ({ load }, times) => threeLevel(load === "center", times)],
]);

/** Writes Σ weights[k] · vectors[k] + gain · x, for at most three vectors, in one pass over the first `length` entries. */
export function mix(
  target: Float64Array,
  length: number,
  weights: readonly number[],
  vectors: readonly Float64Array[],
  gain = 0,
  x = vectors[0],
): Float64Array {
  const [a, b, c] = [weights[0], weights[1] ?? 0, weights[2] ?? 0];
  const [u, v, w] = [vectors[0], vectors[1] ?? vectors[0], vectors[2] ?? vectors[0]];
  for (let i = 0; i < length; i++) target[i] = a * u[i] + b * v[i] + c * w[i] + gain * x[i];
  return target;
}

/** The levels of a run, whole or in a basis. */
export class Levels {
  private spare: Float64Array[];

  constructor(public vectors: Float64Array[]) {
    this.spare = vectors.map(({ length }) => new Float64Array(length));
  }

  /** Ends a step whose solve gave x. */
  advance({ update, gains }: Tableau, x: Float64Array, length: number): void {
    for (const [level, next] of this.spare.entries()) mix(next, length, update[level], this.vectors, gains[level], x);
    [this.vectors, this.spare] = [this.spare, this.vectors];
  }
}
