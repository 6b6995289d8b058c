import { product, vectorProduct } from "../../linalg/dense/products.js";
import { column, type DenseMatrix, denseMatrix, fromColumns } from "../../linalg/matrix.js";
import type { Excitation } from "./excitations.js";
import { ExcitedModes, type Mode, refuseGrowth, type ShiftedPencil } from "./excited-modes.js";
import { fitFrequencies, fitOwnFrequencies } from "./fit.js";
import { type Drive, motion } from "./time-functions.js";

/** Σₖ Tₖ(t) δₖ, where δₖ is the basis times a column of `shapes`. */
export interface Series {
  readonly drive: Drive;
  readonly frequencies: readonly number[];
  readonly basis: DenseMatrix;
  readonly shapes: DenseMatrix;
}

export interface Settings {
  /** Absent where each excited mode brings its own. */
  readonly frequencies?: readonly number[];
  readonly collocation: readonly number[];
  readonly end: number;
  /** The times at which series are compared. */
  readonly samples: readonly number[];
  readonly mostModes: number;
}

/** The response to one excitation. */
export interface Response {
  readonly series: Series;
  /** Estimates of the largest Euclidean error over time, by their cause. */
  readonly errors: Readonly<Record<"truncation" | "complexModes" | "rounding" | "fit", number>>;
  /** The fastest exponential rate of a mode that does not just oscillate. */
  readonly growth: number;
}

/** Up to this many unknowns every mode is found at once. */
const SMALL = 128;
const FIRST_MODES = 12;
/** The change, relative to the response, at which the search for more modes ends. */
const SETTLED = 1e-6;
/** A θ below this share of the largest belongs to an unknown without mass. */
const MASSLESS = 1e-14;
/** An eigenvalue is real if making it so changes its mode's motion by less than this share. */
const HARMLESS = 1e-4;

/** Adds a time derivative of the series, given as that of T, to `target`. */
export function addSeries(series: Series, timeFunction: typeof motion, time: number, target: Float64Array): void {
  const factors = Float64Array.from(series.frequencies, (natural) => timeFunction(series.drive, natural, time));
  vectorProduct(series.basis, vectorProduct(series.shapes, factors), { into: target, keep: 1 });
}

/** The series at some times, a column each, perhaps with a weight on each term. */
export function sampled(
  { drive, frequencies, basis, shapes }: Series,
  times: readonly number[],
  weights?: readonly number[],
): DenseMatrix {
  const factors = times.map((time) =>
    frequencies.map((natural, k) => (weights?.[k] ?? 1) * motion(drive, natural, time)),
  );
  return product(basis, product(shapes, fromColumns(frequencies.length, factors)));
}

/** The largest Euclidean distance between the columns of two matrices, or length of the columns of one. */
export function peak(a: DenseMatrix, b?: DenseMatrix): number {
  const squares = Array.from({ length: a.columns }, (_, j) =>
    column(a, j).reduce((sum, entry, i) => sum + (entry - (b?.values[i + j * a.rows] ?? 0)) ** 2, 0),
  );
  return Math.sqrt(Math.max(...squares));
}

interface Oscillation {
  /** The real frequency that stands for a mode. */
  readonly frequency: number;
  readonly isReal: boolean;
  /** The rate at which the mode would grow. */
  readonly growth: number;
  /** The share of its motion that the rounding of its frequency puts in doubt by the end. */
  readonly drift: number;
}

function oscillation({ theta, residual }: Mode, largest: number, shift: number, end: number): Oscillation {
  const modulus = Math.hypot(...theta);
  if (modulus <= MASSLESS * largest) return { frequency: Number.POSITIVE_INFINITY, isReal: true, growth: 0, drift: 0 };
  const [real, imaginary] = [theta[0] / modulus ** 2 - shift, theta[1] / modulus ** 2];
  const nearest = Math.sqrt(Math.max(0, real));
  const distance = Math.hypot(Math.min(0, real), imaginary);
  const uncertainty = (MASSLESS * largest) / modulus ** 2;
  const sensitivity = end ** 2 / Math.max(1, nearest * end);
  const drift = Math.min(1, (sensitivity * Number.EPSILON * largest) / modulus ** 2);
  if (distance <= uncertainty || sensitivity * distance <= HARMLESS)
    return { frequency: nearest, isReal: true, growth: 0, drift };
  const size = Math.hypot(real, imaginary);
  // An approximate mode of unsymmetric matrices may be complex although the exact ones are not.
  const isCertain = 1e3 * residual < distance * modulus ** 2;
  return { frequency: Math.sqrt(size), isReal: false, growth: isCertain ? Math.sqrt((size - real) / 2) : 0, drift };
}

/** The series in the modes found so far, each with its own frequency. */
function modalSeries(drive: Drive, search: ExcitedModes, { shift, energy }: ShiftedPencil, settings: Settings) {
  const modes = search.modes();
  const largest = Math.max(...modes.map(({ theta }) => Math.hypot(...theta)));
  const oscillations = modes.map((mode) => oscillation(mode, largest, shift, settings.end));
  if (energy && oscillations.some(({ isReal }) => !isReal)) refuseGrowth("this one has a negative stiffness or mass");
  const frequencies = oscillations.map(({ frequency }) => frequency);
  const shapes = fitOwnFrequencies(drive, modes, frequencies, settings.samples, shift);
  const series: Series = { drive, frequencies, basis: search.basis, shapes };
  return { modes, oscillations, series, values: sampled(series, settings.samples) };
}

/** The largest size over time of what some modes would add if they oscillated. Complex modes have an orthonormal basis. */
function sizeOfModes(drive: Drive, modes: readonly [Mode, number][], { samples }: Settings): number {
  const sizes = modes.map(([{ theta, part }, frequency]) => {
    const amplitude = Math.hypot(...part) / (drive.frequency === undefined ? 1 : Math.hypot(...theta));
    return amplitude * Math.max(...samples.map((time) => Math.abs(motion(drive, frequency, time))));
  });
  return Math.hypot(...sizes);
}

/** The size of the initial displacement in modes that were taken to have no mass, if they are merely very stiff. */
function lostData({ algebra, mass }: ShiftedPencil, basis: DenseMatrix, massless: readonly Mode[]): number {
  const shares = new Float64Array(basis.columns).map((_, i) =>
    massless.reduce((sum, { part }) => sum + part[2 * i], 0),
  );
  const data = fromColumns(basis.rows, [vectorProduct(basis, shares)]);
  const momenta = denseMatrix(basis.rows, 1);
  algebra.multiply(mass, data.values, momenta.values);
  const heaviest = mass.values.reduce((most, entry) => Math.max(most, Math.abs(entry)), 0);
  return peak(momenta) > Math.sqrt(MASSLESS) * heaviest * peak(data) ? peak(data) : 0;
}

/** Doubles the number of modes until the series settles, then fits the given frequencies, if there are any. */
export function respond(excitation: Excitation, pencil: ShiftedPencil, settings: Settings): Response {
  const { vector, ...drive } = excitation;
  const start = vector.slice();
  if (drive.frequency !== undefined) pencil.solver.solve(start);
  const search = new ExcitedModes(pencil, start);
  let size = start.length <= SMALL ? start.length : FIRST_MODES;
  search.growTo(size);
  let modal = modalSeries(drive, search, pencil, settings);
  let change = Number.POSITIVE_INFINITY;
  while (!search.isComplete && change > SETTLED * peak(modal.values) && size < settings.mostModes) {
    size = 3 * size > settings.mostModes ? settings.mostModes : 2 * size;
    search.growTo(size);
    const { values } = modal;
    modal = modalSeries(drive, search, pencil, settings);
    change = peak(modal.values, values);
  }
  const { modes, oscillations, values } = modal;
  const { frequencies, collocation, samples } = settings;
  const series = frequencies
    ? { ...modal.series, frequencies, shapes: fitFrequencies(drive, modes, frequencies, collocation, pencil.shift) }
    : modal.series;
  const complex = oscillations.flatMap(({ isReal, frequency }, k): [Mode, number][] =>
    isReal ? [] : [[modes[k], frequency]],
  );
  const drifts = oscillations.map(({ drift }) => drift);
  const massless = modes.filter((_, k) => !Number.isFinite(oscillations[k].frequency));
  const lost = drive.frequency === undefined && !drive.isOdd ? lostData(pencil, search.basis, massless) : 0;
  return {
    series,
    errors: {
      truncation: search.isComplete ? 0 : change,
      complexModes: sizeOfModes(drive, complex, settings),
      rounding: peak(sampled(modal.series, samples, drifts)) + lost,
      fit: frequencies ? peak(sampled(series, samples), values) : 0,
    },
    growth: Math.max(...oscillations.map(({ growth }) => growth)),
  };
}
