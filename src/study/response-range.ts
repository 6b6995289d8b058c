import { dot } from "../linalg/vector.js";
import { InputError, SingularMatrixError } from "../support/errors.js";
import { randomNumbers } from "../support/random.js";
import { complex, modulus, norm } from "../time/transform/complex.js";
import type { TransformedSystem } from "../time/transform/system.js";

export interface FrequencyRange {
  /** The lowest angular frequency. By default it is a tenth of the model's slowest rate. */
  from?: number;
  /** The highest. By default it is 10 times the lowest natural frequency, or 100 times the slowest rate of decay. */
  to?: number;
  /** 200 by default. */
  count?: number;
  /** `log` by default, unless the range starts at 0. */
  spacing?: "log" | "linear";
  /** Ascending angular frequencies, in place of a range. */
  frequencies?: ArrayLike<number>;
}

const [USUAL_COUNT, MOST_FREQUENCIES] = [200, 1e6];
const HIGHEST = 1e30;

/** The size of each group's matrix on the slowest mode, about, by inverse iteration at a real shift. */
function slowSizes({ groups, size, model: { algebra, positions } }: TransformedSystem, shift: number): number[] {
  const parts = groups.map(({ symbol, matrix }) => ({ weight: symbol.at(complex(shift)).re, matrix }));
  const solver = algebra.factorize(algebra.combine(parts), { positions, expectedSolves: 4 });
  const mass = groups.reduce((a, b) => (b.symbol.power > a.symbol.power ? b : a)).matrix;
  const [vector, image] = [new Float64Array(size).map(randomNumbers(1)), new Float64Array(size)];
  try {
    for (let step = 0; step < 4; step++) {
      algebra.multiply(mass, vector, image, 1 / (norm(vector) || 1));
      vector.set(image);
      solver.solve(vector);
    }
  } finally {
    solver.dispose();
  }
  return groups.map(({ matrix }) => {
    algebra.multiply(matrix, vector, image);
    return Math.abs(dot(vector, image));
  });
}

/** The frequencies above `least` at which another term comes to outweigh the rest. */
function corners({ groups }: TransformedSystem, sizes: readonly number[], least: number): number[] {
  const leader = (frequency: number): number => {
    const terms = groups.map(({ symbol }, g) => sizes[g] * modulus(symbol.at(complex(0, frequency))));
    return terms.indexOf(Math.max(...terms));
  };
  const found: number[] = [];
  for (let frequency = least; frequency < HIGHEST; frequency *= 1.1)
    if (leader(frequency) !== leader(1.1 * frequency)) found.push(1.05 * frequency);
  return found;
}

/** `rate` is a typical one, for a model whose slowest mode stands still. */
function usualRange(system: TransformedSystem, rate: number): [number, number] {
  let found: number[] = [];
  try {
    if (system.size > 0) found = corners(system, slowSizes(system, 0), 1 / HIGHEST);
  } catch (error) {
    if (!(error instanceof SingularMatrixError)) throw error;
    found = corners(system, slowSizes(system, rate), rate / 100);
  }
  const isWave = system.groups.some(({ symbol }) => symbol.power > 1);
  const [low, high] = [(found[0] ?? rate) / 10, (found.at(-1) ?? rate) * (isWave ? 10 : 100)];
  return [Number(low.toPrecision(1)), Number(high.toPrecision(1))];
}

function check(holds: boolean, key: string, wanted: string, found: unknown): void {
  if (!holds) throw new InputError(`expected ${wanted}, but found ${found}`, { place: { key } });
}

const isFrequency = (value: unknown): boolean => typeof value === "number" && value >= 0 && value <= HIGHEST;

export function frequenciesOf(range: FrequencyRange, system: TransformedSystem, rate: number): Float64Array {
  if (range.frequencies !== undefined) {
    const given = Array.from(range.frequencies ?? []);
    const ascend = given.every((value, k) => isFrequency(value) && !(value <= given[k - 1]));
    check(given.length > 0 && ascend, "frequencies", "ascending numbers from 0 on", `[${given.slice(0, 8)}]`);
    const other = (["from", "to", "count", "spacing"] as const).find((key) => range[key] !== undefined);
    check(!other, "frequencies", "either these or a range", `"${other}" too`);
    return Float64Array.from(given);
  }
  for (const key of ["from", "to"] as const)
    check(range[key] === undefined || isFrequency(range[key]), key, `a number from 0 to ${HIGHEST}`, range[key]);
  const [low, high] = range.from === undefined || range.to === undefined ? usualRange(system, rate) : [0, 0];
  const from = range.from ?? Math.min(low, (range.to ?? Infinity) / 10);
  const to = range.to ?? Math.max(high, 10 * from);
  const { count = from === to ? 1 : USUAL_COUNT, spacing = from > 0 ? "log" : "linear" } = range;
  const isCount = Number.isInteger(count) && count >= 1 && count <= MOST_FREQUENCIES;
  check(isCount, "count", `a whole number from 1 to ${MOST_FREQUENCIES}`, count);
  check(to > from || (to === from && count === 1), "to", `a frequency above ${from}`, to);
  check(spacing === "linear" || spacing === "log", "spacing", "log or linear", spacing);
  check(spacing === "linear" || from > 0, "from", "a positive frequency for a logarithmic spacing", from);
  const at = (share: number): number => (spacing === "log" ? from * (to / from) ** share : from + (to - from) * share);
  return Float64Array.from({ length: count }, (_, k) => (k === 0 ? from : k === count - 1 ? to : at(k / (count - 1))));
}
