import { type Bindings, compile, tabulate } from "../../expression/compile.js";
import { format } from "../../expression/format.js";
import { add, type Expression, find, isZero, substitute, subtract, TIME } from "../../expression/tree.js";
import { type DenseMatrix, fromColumns } from "../../linalg/matrix.js";
import { dot } from "../../linalg/vector.js";
import type { UnsplitSource } from "../../model/source.js";
import { InputError } from "../../support/errors.js";
import { type Complex, complex, scaled, sum } from "./complex.js";
import { type Exponential, exponentialsOf, gaussianTransform, isGaussian } from "./exponentials.js";
import { notAPulse, PanelledSignal } from "./panels.js";

/** The user's transform of a signal. In its two parts, the symbol of time stands for the angular frequency. */
export interface GivenTransform {
  readonly signal: Expression;
  readonly real: Expression;
  readonly imaginary: Expression;
}

/** Some signals that die away in both directions of time. */
export interface Pulses {
  /** ∫ signal · exp(−iωt) dt for each, at ω ≥ 0. */
  at(frequency: number): Complex[];
  /** The first and the last time at which they exceed a share of their peak, about. */
  extent(share: number): [number, number];
  /** Frequencies around which the transforms gather. */
  readonly carriers: readonly number[];
  /** The numbers of signals that belong together and are measured against their common size, in order. */
  readonly widths: readonly number[];
}

/** A smaller jump, as at the ends of a measured record, only slows the convergence. */
const LARGEST_JUMP = 0.02;
const MOST_CENTRES = 64;

const hull = (extents: readonly [number, number][]): [number, number] =>
  extents.length === 0
    ? [0, 0]
    : [Math.min(...extents.map(([from]) => from)), Math.max(...extents.map(([, to]) => to))];

/** The signals of all, one after another. */
export function joinPulses(all: readonly Pulses[]): Pulses {
  return {
    at: (frequency) => all.flatMap((pulses) => pulses.at(frequency)),
    extent: (share) => hull(all.map((pulses) => pulses.extent(share)).filter(([from, to]) => to > from)),
    widths: all.flatMap(({ widths }) => widths),
    carriers: [...new Set(all.flatMap(({ carriers }) => carriers))],
  };
}

function gaussianPulse(terms: readonly Exponential[]): Pulses {
  return {
    at: (frequency) => [gaussianTransform(terms, frequency)],
    extent: (share) =>
      hull(
        terms.map(({ rate, narrowness, power }) => {
          const [centre, radius] = [rate.re / (2 * narrowness), Math.sqrt((2 * power - Math.log(share)) / narrowness)];
          return [centre - radius, centre + radius];
        }),
      ),
    widths: [1],
    carriers: terms.flatMap(({ rate, narrowness }) => [Math.abs(rate.im), Math.abs(rate.im) + Math.sqrt(narrowness)]),
  };
}

/** Edges of panels: the samples of records, and ever nearer to where a part that is linear in time vanishes. */
function breaksOf(signal: Expression, scale: number): number[] {
  const [centres, samples] = [new Set([0]), [] as (readonly number[])[]];
  const examine = (part: Expression): void => {
    const [first, inner, last] = tabulate(part, { [TIME]: Float64Array.of(0, 0.3 * scale, scale) }, 3);
    const isLinear = Math.abs(0.7 * first + 0.3 * last - inner) < 1e-9 * Math.abs(last - first);
    if (isLinear && centres.size < MOST_CENTRES)
      centres.add(Number(((scale * first) / (first - last)).toPrecision(14)));
  };
  find(signal, (part) => {
    if (part.kind === "signal") samples.push(part.samples.times);
    if (part.kind !== "call" || !part.symbols.has(TIME)) return false;
    examine(part);
    if (part.args.length === 2) examine(subtract(part.args[0], part.args[1]));
    return false;
  });
  const offsets = [0, ...Array.from({ length: 15 }, (_, k) => scale * 4 ** (1 - k))];
  const near = [...centres].flatMap((centre) => offsets.flatMap((offset) => [centre - offset, centre + offset]));
  return [...new Set([...near, ...samples.flat()])].sort((a, b) => a - b);
}

function panelledPulses(signal: PanelledSignal, width: number, description: string): Pulses {
  const jump = signal.jump(LARGEST_JUMP);
  if (jump !== undefined) throw notAPulse(description, `is switched on or off at t = ${Number(jump.toFixed(6))}`);
  const known = new Map<number, Complex[]>();
  return {
    at(frequency) {
      const values = known.get(frequency) ?? signal.transform(frequency, width);
      known.set(frequency, values);
      return values;
    },
    extent: (share) => signal.extent(share),
    widths: [width],
    carriers: [],
  };
}

function computedPulse(signal: Expression, scale: number): Pulses {
  const terms = exponentialsOf(signal, {});
  if (terms?.every(isGaussian)) return gaussianPulse(terms);
  const description = `the signal ${format(signal)}`;
  if (terms?.some(({ narrowness }) => narrowness <= 0)) throw notAPulse(description, "does not die away on both sides");
  const [evaluator, value] = [compile([signal]), new Float64Array(1)];
  const valueAt = (time: number): Float64Array => evaluator.at({ [TIME]: time }, value);
  return panelledPulses(new PanelledSignal(valueAt, breaksOf(signal, scale), description), 1, description);
}

function givenPulse(
  { signal, real, imaginary }: GivenTransform,
  factor: number,
  parameters: Bindings,
  scale: number,
): Pulses {
  const evaluator = compile([real, imaginary]);
  return {
    at(frequency) {
      // At zero the transform may jump or be 0/0, and its limit from the right is meant.
      const [re, im] = evaluator.at({ ...parameters, [TIME]: frequency || 1e-12 / scale });
      if (Number.isFinite(re + im)) return [scaled(factor, complex(re, im))];
      throw new InputError(`the given transform of ${format(signal)} is not finite at omega = ${frequency}`);
    },
    extent: () => [-scale, scale],
    widths: [1],
    carriers: [],
  };
}

/** The number c with signal = c · other, if there is one, from their values at a few times. */
export function ratioOfSignals(
  signal: Expression,
  other: Expression,
  parameters: Bindings,
  scale: number,
): number | undefined {
  const breaks = [signal, other].flatMap((part) => breaksOf(substitute(part, parameters), scale)).sort((a, b) => a - b);
  const points = Float64Array.from(breaks.slice(1), (to, k) => 0.382 * breaks[k] + 0.618 * to);
  const [a, b] = [signal, other].map((part) => tabulate(part, { ...parameters, [TIME]: points }, points.length));
  const ratio = dot(a, b) / dot(b, b);
  const misfit = a.map((value, k) => value - ratio * b[k]);
  return dot(misfit, misfit) < 1e-24 * dot(a, a) ? ratio : undefined;
}

/**
 * The transform of one signal: the user's, or in closed form for Gaussians times powers and sines, or else by
 * quadrature. `scale` is a typical time, such as the last one that is asked for.
 */
export function pulseOf(
  signal: Expression,
  parameters: Bindings,
  scale: number,
  given: readonly GivenTransform[] = [],
): Pulses {
  const bound = substitute(signal, parameters);
  const asGiven = (part: Expression): Pulses | undefined => {
    for (const transform of given) {
      const ratio = ratioOfSignals(part, transform.signal, parameters, scale);
      if (ratio !== undefined) return givenPulse(transform, ratio, parameters, scale);
    }
    return undefined;
  };
  if (given.length === 0 || isZero(bound)) return computedPulse(bound, scale);
  const whole = asGiven(bound);
  if (whole) return whole;
  const summands = bound.kind === "call" && bound.operation === "add" ? bound.args : [];
  const [known, rest] = [summands.flatMap((part) => asGiven(part) ?? []), summands.filter((part) => !asGiven(part))];
  const all = joinPulses([...known, computedPulse(known.length > 0 ? add(...rest) : bound, scale)]);
  return { ...all, widths: [1], at: (frequency) => [sum(all.at(frequency))] };
}

const MOST_SHAPES = 400;

/** A source that does not split, as Σ pulse × shape over an orthonormal basis that grows with the samples. */
export function compressedPulses(
  source: UnsplitSource,
  parameters: Bindings,
  scale: number,
): { shapes: DenseMatrix; pulses: Pulses } {
  const basis: Float64Array[] = [];
  let [size, peak] = [0, 0];
  const coordinatesAt = (time: number): Float64Array => {
    const rest = source.evaluate({ ...parameters, [TIME]: time }).slice();
    [size, peak] = [rest.length, Math.max(peak, Math.sqrt(dot(rest, rest)))];
    const coordinates = new Float64Array(basis.length + 1);
    for (let pass = 0; pass < 2; pass++) {
      for (const [k, shape] of basis.entries()) {
        const share = dot(shape, rest);
        coordinates[k] += share;
        for (let i = 0; i < size; i++) rest[i] -= share * shape[i];
      }
      if (Math.sqrt(dot(rest, rest)) <= 1e-14 * peak) return coordinates.subarray(0, basis.length);
    }
    const length = Math.sqrt(dot(rest, rest));
    coordinates[basis.length] = length;
    if (basis.push(rest.map((entry) => entry / length)) <= MOST_SHAPES) return coordinates;
    throw new InputError(`${source.description} takes more than ${MOST_SHAPES} shapes in the course of time`, {
      hint: "Take a scheme with steps.",
    });
  };
  const breaks = Array.from({ length: 17 }, (_, k) => (scale * (k - 8)) / 4);
  // Samples near the peak come first, so that the basis is not spent on the tails.
  for (const time of breaks.toSorted((a, b) => Math.abs(a) - Math.abs(b))) coordinatesAt(time);
  const signal = new PanelledSignal(coordinatesAt, breaks, source.description);
  return { shapes: fromColumns(size, basis), pulses: panelledPulses(signal, basis.length, source.description) };
}
