import { type Bindings, compile } from "../../expression/compile.js";
import { AXES, add, type Expression, ONE, scale, substitute, TIME } from "../../expression/tree.js";
import type { Mesh } from "../../geometry/mesh.js";
import { type DenseMatrix, fromColumns } from "../../linalg/matrix.js";
import { dot, largestMagnitude } from "../../linalg/vector.js";
import type { Parameter } from "../../model/parameters.js";
import type { UnsplitSource } from "../../model/source.js";
import type { Discretization } from "../../space/discretization.js";
import { randomNumbers } from "../../support/random.js";
import { addScaled } from "../../time/system.js";
import { Sampler } from "../sampling.js";

/** What interpolating data takes. */
export interface Interpolation {
  readonly parameters: readonly Parameter[];
  /** The error to leave, over the largest value. */
  readonly tolerance: number;
  mesh(): Mesh | undefined;
}

export function interpolationOf({ model, picture }: Discretization, tolerance: number): Interpolation {
  return { parameters: model.parameters, tolerance: Math.max(1e-13, tolerance), mesh: () => picture()?.mesh };
}

/** The amplitude of this column times `shape` is an estimate of an error in the data. Its own shape is zero. */
export interface Doubt {
  readonly column: number;
  readonly shape: Float64Array;
}

const [MOST_NODES, INNER_POINTS] = [1500, 1500];
const MOST_POINTS = 400;
const BATCH = 64;
/** The search ends after so many batches in a row that needed no new point, or after so many in all. */
const [QUIET_BATCHES, MOST_BATCHES] = [4, 200];
/** The last few points do not interpolate, but measure the error at each query. */
const WITNESSES = 3;
const VALIDATIONS = 32;
/** How far an error may exceed those that were seen. */
const SAFETY = 4;
const SEED = 0xe1;

/** The values of the symbols of position at some nodes, and at random points of the cells. */
function candidatesIn(mesh: Mesh, names: readonly string[], random: () => number): Record<string, Float64Array> {
  const { dimension, points, blocks } = mesh;
  const below = (count: number): number => Math.floor(random() * count);
  const total = points.length / dimension;
  const places = Array.from({ length: Math.min(total, MOST_NODES) }, (_, k) => [total > MOST_NODES ? below(total) : k]);
  for (let k = 0; k < INNER_POINTS; k++) {
    const { count, nodes } = blocks[k % blocks.length];
    const [cell, size] = [below(count), nodes.length / count];
    places.push([...nodes.subarray(cell * size, (cell + 1) * size)]);
  }
  const shares = places.map((nodes) => nodes.map(() => 1e-9 + random() ** 2));
  const along = (axis: number): Float64Array =>
    Float64Array.from(places, (nodes, k) => {
      const sum = shares[k].reduce((a, b) => a + b);
      return nodes.reduce((x, node, i) => x + (shares[k][i] / sum) * points[node * dimension + axis], 0);
    });
  return Object.fromEntries(
    names.map((name) => {
      const axis = (AXES as readonly string[]).slice(0, dimension).indexOf(name);
      // Data are linear in regions' indicators and mostly in normals, so 0 and 1 stand for all their values.
      return [name, axis >= 0 ? along(axis) : Float64Array.from(places, () => below(2))];
    }),
  );
}

/** The coefficients at all candidates, one after the other, and the source's vector for the same function. */
interface Member {
  readonly values: Float64Array;
  readonly vector: Float64Array;
}

/** Members that are 1 at a candidate of their own and 0 at those of the earlier ones. */
class Interpolant {
  readonly members: Member[] = [];
  readonly points: number[] = [];

  /** Subtracts the interpolant by the first members from the values, and returns its coefficients. */
  subtract(values: Float64Array, count = this.points.length): number[] {
    return this.points.slice(0, count).map((point, m) => {
      const coefficient = values[point];
      addScaled(values, -coefficient, this.members[m].values);
      return coefficient;
    });
  }

  restOf(vector: Float64Array, coefficients: readonly number[]): Float64Array {
    const rest = vector.slice();
    for (const [m, coefficient] of coefficients.entries()) addScaled(rest, -coefficient, this.members[m].vector);
    return rest;
  }

  add({ values, vector }: Member, point: number): void {
    const pivot = values[point];
    this.members.push({ values: values.map((value) => value / pivot), vector: vector.map((entry) => entry / pivot) });
    this.points.push(point);
  }

  /** The combinations of the first members that are 1 at one of their points and 0 at the others. */
  cardinal(count: number, part: (member: Member) => Float64Array): Float64Array[] {
    const parts = this.members.slice(0, count).map((member) => part(member).slice());
    for (let m = count - 1; m >= 0; m--)
      for (let k = m + 1; k < count; k++) addScaled(parts[m], -this.members[m].values[this.points[k]], parts[k]);
    return parts;
  }
}

/**
 * The empirical interpolation (Barrault, Maday, Nguyen and Patera 2004) of a source in which the parameters do not split
 * off from the position. Its amplitudes are its own coefficients at a few points.
 */
export function interpolated(
  unsplit: UnsplitSource,
  size: number,
  times: Float64Array,
  { parameters, tolerance, mesh: meshOf }: Interpolation,
): { amplitudes: Expression[]; shapes: DenseMatrix; doubts: Doubt[] } {
  const [{ coefficients = [] }, mesh] = [unsplit, meshOf()];
  if (!mesh || times.length === 0) return { amplitudes: [], shapes: fromColumns(size, []), doubts: [] };
  const [random, sampler] = [randomNumbers(SEED), new Sampler(parameters, SEED)];
  const inputs = new Set([TIME, ...parameters.map(({ name }) => name)]);
  const names = new Set([AXES[0], ...coefficients.flatMap(({ symbols }) => [...symbols])]);
  const candidates = candidatesIn(
    mesh,
    [...names].filter((name) => !inputs.has(name)),
    random,
  );
  const count = candidates[AXES[0]].length;
  const evaluator = compile(coefficients);
  const valuesAt = (sample: Bindings): Float64Array => {
    const values = new Float64Array(count * coefficients.length);
    const views = coefficients.map((_, k) => values.subarray(k * count, (k + 1) * count));
    evaluator.fill({ ...candidates, ...sample }, count, views);
    // A candidate may lie where the data are not used, and are singular.
    return values.map((value) => (Number.isFinite(value) ? value : 0));
  };
  const instant = (): number =>
    times[Math.max(0, Math.min(times.length - 1, Math.floor((1.1 * random() - 0.05) * times.length)))];
  const samples = (points: Bindings[]): Bindings[] => points.map((point) => ({ ...point, [TIME]: instant() }));
  const drawn = (many: number): Bindings[] =>
    samples(Array.from({ length: many }, (_, k) => sampler.probes(2)[k % 2] ?? sampler.corners()[0]));

  const interpolant = new Interpolant();
  let largest = 0;
  for (let [batch, quiet] = [0, 0]; quiet < QUIET_BATCHES && batch < MOST_BATCHES; batch++, quiet++) {
    const rests = [...(batch < QUIET_BATCHES ? samples(sampler.corners()) : []), ...drawn(BATCH)].map((sample) => {
      const values = valuesAt(sample);
      largest = Math.max(largest, largestMagnitude(values));
      return { sample, values, found: interpolant.subtract(values) };
    });
    while (interpolant.points.length < MOST_POINTS) {
      const errors = rests.map(({ values }) => largestMagnitude(values));
      const error = Math.max(...errors);
      if (!(error > tolerance * largest)) break;
      const { sample, values, found } = rests[errors.indexOf(error)];
      const point = values.findIndex((value) => Math.abs(value) === error);
      interpolant.add({ values, vector: interpolant.restOf(unsplit.evaluate(sample), found) }, point);
      for (const rest of rests) {
        rest.found.push(rest.values[point]);
        addScaled(rest.values, -rest.values[point], interpolant.members[interpolant.members.length - 1].values);
      }
      quiet = -1;
    }
  }

  const { members, points } = interpolant;
  const atPoints = points.map((point) =>
    substitute(
      coefficients[Math.floor(point / count)],
      Object.fromEntries(Object.entries(candidates).map(([name, values]) => [name, values[point % count]])),
    ),
  );
  // Where the interpolant is exact, all of its points are needed.
  const isTight = (m: number): boolean =>
    drawn(VALIDATIONS).every((sample) => {
      const values = valuesAt(sample);
      interpolant.subtract(values, m);
      return largestMagnitude(values) <= 30 * tolerance * largest;
    });
  const used =
    points.length > WITNESSES && isTight(points.length - WITNESSES) ? points.length - WITNESSES : points.length;
  const witnesses = points.slice(used);
  const weights = interpolant.cardinal(used, ({ values }) => Float64Array.from(witnesses, (point) => values[point]));
  const misfits = witnesses.map((_, j) =>
    add(atPoints[used + j], ...weights.map((weight, m) => scale(-weight[j], atPoints[m]))),
  );
  // The candidates may miss what happens between them, which only the vectors show.
  const worst = drawn(VALIDATIONS)
    .map((sample) => interpolant.restOf(unsplit.evaluate(sample), interpolant.subtract(valuesAt(sample), used)))
    .reduce((a, b) => (dot(b, b) > dot(a, a) ? b : a));
  const errors = [...members.slice(used).map(({ vector }) => vector), worst];
  return {
    amplitudes: [...atPoints.slice(0, used), ...misfits, ONE],
    shapes: fromColumns(size, [
      ...interpolant.cardinal(used, ({ vector }) => vector),
      ...errors.map(() => new Float64Array(size)),
    ]),
    doubts: errors.map((error, j) => ({ column: used + j, shape: error.map((entry) => SAFETY * entry) })),
  };
}

/** The same doubts, of shapes that follow so many others. */
export const shifted = (doubts: readonly Doubt[], by: number): Doubt[] =>
  doubts.map(({ column, shape }) => ({ column: column + by, shape }));

export const INTERPOLATED =
  "The errors are estimates, not bounds: some data do not split into products and are interpolated, and the error of " +
  "that is counted from samples.";
