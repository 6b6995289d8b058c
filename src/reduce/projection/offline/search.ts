import type { Bindings } from "../../../expression/compile.js";
import { TIME } from "../../../expression/tree.js";
import { denseAlgebra } from "../../../linalg/dense/algebra.js";
import { columnRange } from "../../../linalg/dense/matrix.js";
import type { DenseMatrix } from "../../../linalg/matrix.js";
import { dot } from "../../../linalg/vector.js";
import type { OutputSeries } from "../../../model/outputs.js";
import { ChronopdeError, InputError, RunError } from "../../../support/errors.js";
import type { Progress } from "../../../support/progress.js";
import { relativeError } from "../../online/certifier.js";
import type { Floors, Stepping } from "../data.js";
import { distances, estimates, largestSize } from "../estimate.js";
import { applied, Readout } from "../readout.js";
import { Runner } from "../run.js";
import { distanceFrom, embeddingOf, type Level, levelOf, type Subject } from "./level.js";
import { along, type Packed, type Snapshot, type Solved } from "./library.js";
import { countFor, type Spectrum } from "./snapshots.js";

export interface Search {
  readonly subject: Subject;
  readonly stepping: Stepping;
  readonly times: Float64Array;
  readonly tolerance: number;
  /** The most modes that may answer. */
  readonly cap: number;
  /** The modes of each field, in place of those that the tolerance takes. */
  readonly rank?: number;
  /** The span of time whose snapshots make the modes. */
  readonly window?: readonly [number, number];
  readonly points: readonly Bindings[];
  /** States that the modes must span beside those of the runs. */
  readonly extras: readonly Packed[];
  /** Parameters that have not been seen, or none if nothing varies. */
  fresh(round: number): Bindings[];
  solve(parameters: Bindings): Promise<Solved>;
  pace(progress: Progress): Promise<void>;
}

export interface Pair {
  readonly answering: Level;
  readonly richer: Level;
  readonly embedding: DenseMatrix;
  readonly floors: Floors;
  /** The worst relative estimate at the runs that it was tried on. */
  readonly bound: number;
}

/** Each level leaves this much less of the snapshots than the one before. */
const STRIDE = 4;
const MOST_LEVELS = 7;
const MOST_ROUNDS = 7;
/** The richer model's worst error at the known runs is multiplied by this, for the parameters that were not tried. */
const SAFETY = 3;
/** The share of the tolerance that the estimate may take at the known runs. */
const SHARE = 0.6;
const MOST_TRIED = 12;
const ROUNDING = 1e-11;

/** A level's answer at the parameters of a full run. */
interface Attempt extends Pick<OutputSeries, "outputs"> {
  readonly states: DenseMatrix;
  readonly error: number;
}

interface Tried {
  readonly level: Level;
  readonly readout: Readout;
  readonly attempts: readonly Attempt[];
}

async function tried({ subject, stepping, times }: Search, level: Level, runs: readonly Solved[]): Promise<Tried> {
  const runner = new Runner(level.model, stepping, denseAlgebra);
  const readout = new Readout(level, subject.model.outputs.formulas, times, denseAlgebra);
  const attempts: Attempt[] = [];
  for (const run of runs) {
    const course = runner.run(run.parameters, times, readout.rates);
    const error = relativeError(distanceFrom(subject, level, course[0], run), run.norm);
    attempts.push({ states: course[0], error, outputs: readout.outputs(course, run.parameters).outputs });
    await subject.pause();
  }
  return { level, readout, attempts };
}

function pairOf({ subject }: Search, coarse: Tried, fine: Tried, runs: readonly Solved[]): Pair {
  const floorOf = (errors: readonly number[]): number => Math.min(1e300, SAFETY * Math.max(...errors) + ROUNDING);
  const outputs = subject.model.outputs.formulas.map(({ name }) =>
    floorOf(
      fine.attempts.map(({ outputs: { [name]: own } }, k) => {
        const error = largestSize(distances(own, runs[k].outputs[name]));
        return relativeError(error, Math.max(error, largestSize(own)));
      }),
    ),
  );
  const floors = { state: floorOf(fine.attempts.map(({ error }) => error)), outputs };
  const embedding = embeddingOf(subject, coarse.level, fine.level);
  const bounds = fine.attempts.map(({ states }, k) => {
    const gaps = applied(denseAlgebra, embedding, coarse.attempts[k].states);
    for (let i = 0; i < gaps.values.length; i++) gaps.values[i] -= states.values[i];
    const norm = largestSize(fine.readout.norms(states));
    return relativeError(largestSize(estimates(fine.readout.norms(gaps), floors.state * norm)), norm);
  });
  return { answering: coarse.level, richer: fine.level, embedding, floors, bound: Math.max(...bounds) };
}

/** What all the training runs together leave of the others, which no model of them can undercut. */
function shortfallOf({ subject }: Search, spectra: readonly Spectrum[], runs: readonly Solved[]): number {
  let worst = 0;
  for (const { snapshots, norm } of runs) {
    for (const { fields } of snapshots) {
      const squares = fields.map((field, f) => {
        const [kept, { coordinates }] = [along(spectra[f].axes, field), field];
        return subject.library.fields[f].gram ? dot(coordinates, coordinates) * (1 - 1e-14) - dot(kept, kept) : 0;
      });
      worst = Math.max(worst, relativeError(Math.sqrt(Math.max(0, ...squares)), norm));
    }
  }
  return worst;
}

/** The smallest threshold at which the fields together take no more than `cap` modes. */
function cappedThreshold(spectra: readonly Spectrum[], cap: number): number {
  const fits = (limit: number): boolean => spectra.reduce((sum, one) => sum + countFor(one, limit), 0) <= cap;
  const tails = Float64Array.from(spectra.flatMap((spectrum) => [...spectrum.tails])).sort();
  return tails.find(fits) ?? 0;
}

const richer = (count: number): number => Math.ceil(1.25 * count) + 1;

/** The sizes of a level's bases, and what they leave of the training runs. */
interface Rung {
  readonly counts: readonly number[];
  readonly threshold: number;
}

/** Ever larger bases, of which only the last may pass the cap. */
function ladderOf({ tolerance, cap, rank }: Search, spectra: readonly Spectrum[]): Rung[] {
  if (rank !== undefined) {
    return [rank, richer(rank)].map((wanted) => {
      const counts = spectra.map(({ axes }) => Math.min(wanted, axes.columns));
      const left = Math.max(...spectra.map(({ tails }, f) => tails[counts[f]]));
      return { counts, threshold: Math.max(left, tolerance / 30) };
    });
  }
  const lowest = cappedThreshold(spectra, cap);
  const thresholds = [Math.max(lowest, tolerance / 3)];
  for (let last = thresholds[0]; thresholds.length < MOST_LEVELS && last >= lowest; thresholds.push(last))
    last = last > lowest ? Math.max(lowest, last / STRIDE) : last / STRIDE;
  return thresholds.map((threshold) => ({
    counts: spectra.map((spectrum) => Math.max(countFor(spectrum, threshold), Math.min(1, spectrum.axes.columns))),
    threshold,
  }));
}

/** Climbs until two neighbouring levels meet the tolerance. Gives the best two, or why none ran. */
async function climb(
  search: Search,
  training: readonly Solved[],
  spectra: readonly Spectrum[],
  runs: readonly Solved[],
): Promise<Pair | ChronopdeError> {
  const { subject, tolerance } = search;
  let [best, failure, last]: [Pair?, ChronopdeError?, Tried?] = [];
  let stalls = 0;
  for (const [done, { counts, threshold }] of ladderOf(search, spectra).entries()) {
    await search.pace({ stage: "projecting", done, detail: `${training.length} runs` });
    const axes = spectra.map((spectrum, f) => columnRange(spectrum.axes, 0, counts[f]));
    // With a fixed rank the richer model interpolates more finely too, so that the estimate feels that error.
    const { deim } = subject;
    const isRicher = search.rank !== undefined && done > 0;
    const own = isRicher && deim?.modes ? { ...subject, deim: { ...deim, modes: richer(deim.modes) } } : subject;
    const level = await levelOf(own, training, axes, threshold);
    const coarse = last;
    try {
      last = await tried(search, level, runs);
    } catch (error) {
      if (!(error instanceof ChronopdeError)) throw error;
      failure = error;
      continue;
    }
    if (!coarse) continue;
    const pair = pairOf(search, coarse, last, runs);
    if (pair.bound <= SHARE * tolerance) return pair;
    stalls = best && pair.bound > 0.7 * best.bound ? stalls + 1 : 0;
    if (!best || pair.bound < best.bound) best = pair;
    if (stalls === 2) break;
  }
  return best ?? failure ?? new RunError("no two bases could be compared");
}

function within([from, to]: readonly [number, number], runs: readonly Solved[]): Solved[] {
  const isInside = ({ bindings }: Snapshot): boolean =>
    bindings[TIME] >= from * (1 - ROUNDING) && bindings[TIME] <= to * (1 + ROUNDING);
  const cut = runs.map((run) => ({ ...run, snapshots: run.snapshots.filter(isInside) }));
  if (cut[0].snapshots.length === 0) throw new InputError(`no snapshot lies in the window from ${from} to ${to}`);
  return cut;
}

/** The smallest model that meets the tolerance at runs that it has not seen, or else the best one found. */
export async function searchModel(search: Search): Promise<Pair & { runs: number }> {
  const { subject, tolerance, extras, window } = search;
  const solveAll = async (stage: string, points: readonly Bindings[]): Promise<Solved[]> => {
    const runs: Solved[] = [];
    for (const point of points) {
      await search.pace({ stage, done: runs.length, total: points.length });
      runs.push(await search.solve(point));
    }
    return runs;
  };
  const training = await solveAll("solving the samples", search.points);
  if (training.every(({ scales }) => scales.every((scale) => scale === 0)))
    throw new InputError("the solution is zero at every sample, so there is nothing to reduce");
  for (let round = 0, former = Number.POSITIVE_INFINITY; ; round++) {
    const unseen = await solveAll("validating", search.fresh(round));
    const isLast =
      unseen.length === 0 || search.rank !== undefined || window !== undefined || round === MOST_ROUNDS - 1;
    const { library } = subject;
    const spectra = library.fields.map((_, f) =>
      window ? library.spectrum(f, within(window, training), []) : library.spectrum(f, training, extras),
    );
    if (isLast || shortfallOf(search, spectra, unseen) <= tolerance / 10) {
      const stride = Math.ceil(training.length / MOST_TRIED);
      const runs = [...unseen, ...training.filter((_, k) => k % stride === 0)];
      const found = await climb(search, training, spectra, runs);
      const bound = found instanceof ChronopdeError ? Number.POSITIVE_INFINITY : found.bound;
      // More runs that have not halved the error will not do so next time.
      const isDone =
        isLast || bound <= tolerance || (round > 0 && bound >= former / 2 && former < Number.POSITIVE_INFINITY);
      if (!(found instanceof ChronopdeError) && isDone) return { ...found, runs: training.length };
      if (found instanceof ChronopdeError && (isLast || round >= 2)) {
        throw new RunError(`no reduced model of this problem could be run: ${found.reason}`, {
          hint: "Try narrower ranges, a shorter step, a larger deim.oversampling, or deim: false.",
          cause: found,
        });
      }
      former = bound;
    }
    training.push(...unseen);
  }
}
