// Empirical interpolation (Barrault, Maday, Nguyen and Patera, 2004). A coefficient at a fixed place is an expression in
// the time and the parameters, so what does not split becomes an ordinary sum of amplitude × shape.
import { isSpatial, NORMALS } from "../../../equation/symbols.js";
import { type Bindings, compile } from "../../../expression/compile.js";
import { AXES, type Expression, substitute, TIME } from "../../../expression/tree.js";
import { type DenseMatrix, fromColumns } from "../../../linalg/matrix.js";
import type { Source } from "../../../model/source.js";
import { countUp, pick } from "../../../space/indices.js";
import { randomNumbers } from "../../../support/random.js";
import { addScaled } from "../../../time/system.js";
import { sideBySide } from "../../orthonormal-set.js";
import { peakOf } from "./points.js";

export interface Survey {
  /** The values of the symbols of position at many places, or those of known arrays. */
  places(coefficient: Expression): Record<string, Float64Array>;
  /** Parameters and times to try. Each call gives others. */
  draw(): Bindings[];
  /** The error that may be left, relative to the largest value. */
  readonly threshold: number;
  pause(): Promise<void>;
}

export interface Interpolant {
  readonly amplitudes: readonly Expression[];
  /** The parameters and times whose data span the shapes. */
  readonly examples: readonly Bindings[];
  /** Turns anything that is linear in the coefficients, given at the examples, into its part for each amplitude. */
  toShapes(vectors: readonly Float64Array[]): void;
}

const MOST_SHAPES = 300;
const MOST_PLACES = 8000;
/** So many draws in a row must add nothing. */
const QUIET_DRAWS = 3;

/**
 * Places among the given ones. Regions, normals and point loads take arbitrary values there: more variety than the
 * domain has costs a few shapes, and no accuracy.
 */
export function placesAmong(points: DenseMatrix): Survey["places"] {
  const random = randomNumbers(1);
  const count = Math.min(MOST_PLACES, 4 * points.columns);
  const chosen = countUp(count).map((k) => (points.columns <= count ? k % points.columns : random() * points.columns));
  return ({ symbols }) => {
    const valuesOf = (name: string): Float64Array => {
      const axis = (AXES as readonly string[]).indexOf(name);
      if (axis >= 0)
        return axis < points.rows ? pick(points.values, chosen, points.rows, axis) : new Float64Array(count);
      const isNormal = (NORMALS as readonly string[]).includes(name);
      return new Float64Array(count).map(() =>
        isNormal ? Math.cos((Math.PI / 8) * Math.floor(9 * random())) : Math.round(random()),
      );
    };
    return Object.fromEntries([...symbols].filter(isSpatial).map((name) => [name, valuesOf(name)]));
  };
}

export async function interpolate(coefficients: readonly Expression[], survey: Survey): Promise<Interpolant> {
  let length = 0;
  const pieces = coefficients.map((coefficient) => {
    const places = survey.places(coefficient);
    const count = Object.values(places)[0]?.length ?? 1;
    length += count;
    return { coefficient, places, count, start: length - count, evaluator: compile([coefficient]) };
  });
  const valuesAt = (bindings: Bindings): Float64Array => {
    const values = new Float64Array(length);
    for (const { places, count, start, evaluator } of pieces)
      evaluator.fill({ ...bindings, ...places }, count, [values.subarray(start, start + count)]);
    // A place where a coefficient has no value is not one where it is used.
    for (let i = 0; i < length; i++) if (!Number.isFinite(values[i])) values[i] = 0;
    return values;
  };
  /** Each vector is 1 at its point and 0 at the earlier ones. Its example is Σ shares × vectors, up to its own. */
  const members: { point: number; vector: Float64Array; example: Bindings; shares: number[] }[] = [];
  let scale = 0;
  for (let quiet = 0; quiet < QUIET_DRAWS && members.length < MOST_SHAPES; quiet++) {
    const trials = survey.draw().map((example) => ({ example, rest: valuesAt(example), shares: [] as number[] }));
    for (const { rest } of trials) scale = Math.max(scale, Math.abs(rest[peakOf(rest)]));
    while (members.length < MOST_SHAPES) {
      const peaks = Float64Array.from(trials, ({ rest, shares }) => {
        for (const { point, vector } of members.slice(shares.length)) {
          shares.push(rest[point]);
          addScaled(rest, -rest[point], vector);
        }
        return rest[peakOf(rest)];
      });
      const worst = peakOf(peaks);
      const [{ example, rest, shares }, peak] = [trials[worst], peaks[worst]];
      if (Math.abs(peak) <= survey.threshold * scale) break;
      members.push({
        point: peakOf(rest),
        vector: rest.map((value) => value / peak),
        example,
        shares: [...shares, peak],
      });
      quiet = -1;
      await survey.pause();
    }
  }
  return {
    amplitudes: members.map(({ point }) => {
      const { coefficient, places, start } = pieces.findLast((piece) => piece.start <= point) ?? pieces[0];
      const place = Object.entries(places).map(([name, values]) => [name, values[point - start]]);
      return substitute(coefficient, Object.fromEntries(place));
    }),
    examples: members.map(({ example }) => example),
    toShapes(vectors) {
      for (const [k, { shares }] of members.entries()) {
        for (let j = 0; j < k; j++) addScaled(vectors[k], -shares[j], vectors[j]);
        for (let i = 0; i < vectors[k].length; i++) vectors[k][i] /= shares[k];
      }
      for (let k = members.length - 2; k >= 0; k--)
        for (let j = k + 1; j < members.length; j++)
          addScaled(vectors[k], -members[k].vector[members[j].point], vectors[j]);
    },
  };
}

/** The source with nothing left unsplit. `timeOf` moves the survey's times to where the source is read. */
export async function affineSource(source: Source, survey: Survey, timeOf = (time: number) => time): Promise<Source> {
  const { amplitudes, shapes, unsplit } = source;
  if (!unsplit) return source;
  const draw = (): Bindings[] => survey.draw().map((point) => ({ ...point, [TIME]: timeOf(point[TIME]) }));
  const interpolant = await interpolate(unsplit.coefficients ?? [], { ...survey, draw });
  const vectors = interpolant.examples.map((example) => unsplit.evaluate(example).slice());
  interpolant.toShapes(vectors);
  return {
    amplitudes: [...amplitudes, ...interpolant.amplitudes],
    shapes: sideBySide([shapes, fromColumns(shapes.rows, vectors)]),
  };
}
