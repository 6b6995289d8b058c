import type { Bindings } from "../../expression/compile.js";
import { cholesky } from "../../linalg/dense/factorizations.js";
import { columnRange } from "../../linalg/dense/matrix.js";
import { qr, svd } from "../../linalg/dense/orthogonal.js";
import { product, solveTriangular } from "../../linalg/dense/products.js";
import { type DenseMatrix, denseMatrix } from "../../linalg/matrix.js";
import { tallTriangle } from "../../linalg/reduced-kernels.js";
import type { Certifier } from "../online/certifier.js";
import type { ReducedSystem } from "../online/data.js";
import { Scratch } from "../orthonormal-set.js";
import { someSteps } from "./enrichment.js";
import { gramMatrices, identity, type Projection, rotated, stacked } from "./projection.js";
import { Scan } from "./scan.js";
import type { Ordering } from "./snapshots.js";
import type { Subspace } from "./subspace.js";
import { largest, shortfall, type Training } from "./training.js";

/** The shares of the tolerance that the certifying model and the whole bound may take where they are tried. */
export const CERTIFYING_SHARE = 0.75;
const WHOLE_SHARE = 0.92;

/**
 * Writes a run's states at some steps as rows from `start` on. Early ones count more, since the bound is on the largest
 * error and they change fastest.
 */
function writeStates({ trajectory, norms }: Certifier, steps: number[], block: DenseMatrix, start: number): void {
  const { rows: width, values: states } = trajectory.states;
  const { rows, columns, values } = block;
  const norm = largest(norms) || 1;
  const weights = steps.map((_, j) => 1 / (norm * Math.sqrt(Math.max(1, j))));
  for (let i = 0; i < columns; i++) {
    for (let j = 0; j < steps.length; j++) values[start + j + i * rows] = weights[j] * states[i + steps[j] * width];
  }
}

/**
 * An orthogonal matrix whose first columns span the POD modes, in X, of the reduced runs at the training points, and
 * those runs' worst bound.
 */
async function principalAxes(
  projection: Projection,
  training: Training,
): Promise<{ axes: DenseMatrix; worst: number }> {
  const { height } = projection.galerkin;
  const scan = new Scan(projection, training);
  const steps = someSteps(training.schedule.times.length);
  const scratch = new Scratch();
  let [triangle, worst] = [denseMatrix(0, height), 0];
  for (const [index, batch] of scan.batches(training.points).entries()) {
    const block = scratch.matrix(batch.length * steps.length, height);
    for (const [k, { certifier }] of scan.run(batch).entries()) {
      worst = Math.max(worst, shortfall(certifier));
      writeStates(certifier, steps, block, k * steps.length);
    }
    triangle = tallTriangle(stacked(triangle, tallTriangle(block)));
    await training.pace({ stage: "ordering modes", done: index * scan.size, total: training.points.length });
  }
  const { lower } = cholesky(gramMatrices(projection.galerkin, training.stability)[1]);
  const { left } = svd(product(lower, triangle, { left: "transpose", right: "transpose" }));
  solveTriangular(lower, "lower", left.values, "transpose");
  return { axes: qr(left).q, worst };
}

/** The first count above `failing` that passes, by bisection. `most` is taken to pass. */
function firstPassing(failing: number, most: number, passes: (count: number) => boolean): number {
  if (most - failing <= 1) return most;
  const middle = (failing + most) >> 1;
  return passes(middle) ? firstPassing(failing, middle, passes) : firstPassing(middle, most, passes);
}

/** The bounds at a batch of points with some count of modes, or at the one of them with the given index. */
type Bounds = (count: number, only?: number) => number[];

/**
 * About the smallest count, up to `most`, whose bound is within the limit at every point: bisection at the worst point
 * of each batch that fails, until all have passed in a row. It gives the worst bound with that count, and its place.
 */
export async function smallestCount(
  batches: readonly Bindings[][],
  { most, limit, stage }: { most: number; limit: number; stage: string },
  boundsAt: (batch: Bindings[]) => Bounds,
  pace: Training["pace"],
): Promise<{ count: number; bound: number; hardest: Bindings }> {
  let result = { count: 0, bound: 0, hardest: batches[0][0] };
  for (let index = 0, passed = 0; passed < batches.length; index = (index + 1) % batches.length, passed++) {
    await pace({ stage, done: passed, total: batches.length });
    const boundsWith = boundsAt(batches[index]);
    for (;;) {
      const bounds = boundsWith(result.count);
      const k = bounds.reduce((worst, bound, i) => (bound > bounds[worst] ? i : worst), 0);
      if (bounds[k] > result.bound) result = { ...result, bound: bounds[k], hardest: batches[index][k] };
      if (bounds[k] <= limit || result.count === most) break;
      const count = firstPassing(result.count, most, (tried) => boundsWith(tried, k)[0] <= limit);
      [result, passed] = [{ ...result, count, bound: 0 }, 0];
    }
  }
  return result;
}

export interface Compressed extends ReducedSystem {
  /** All the modes that are kept. */
  readonly basis: DenseMatrix;
  /** A point where the tolerance is missed although the sketch promised it. */
  readonly misjudged?: Bindings;
  /** A fresh point that misses the tolerance, although the training points all meet it. */
  readonly unseen?: Bindings;
  /** The worst bound at the training points and at fresh ones. */
  readonly bound: number;
  readonly certified: boolean;
}

/**
 * Orders the modes unless they come in order, keeps as many as the sketched bound needs to meet the target, and lets as
 * few of them answer as the tolerance allows. The sketch is left behind once the modes are chosen.
 */
export async function compress(
  { projection, basis: all, parts }: Subspace,
  training: Training,
  { tolerance, target, cap, ordering }: { tolerance: number; target: number; cap: number; ordering?: Ordering },
): Promise<Compressed> {
  const { stability, pace } = training;
  const { axes: principal, worst } = await principalAxes(projection, training);
  const axes = ordering ? identity(principal.columns) : principal;
  const stops = ordering?.stops ?? [...Array(axes.columns + 1).keys()];
  const batches = new Scan(projection, training).batches([...training.points, ...training.fresh()]);
  const truncated = (count: number): Projection => rotated(projection, stability, columnRange(axes, 0, count));
  let last: { count: number; scan: Scan } | undefined;
  const sketchedBounds =
    (batch: Bindings[]): Bounds =>
    (stop, only) => {
      const count = stops[stop];
      if (last?.count !== count) last = { count, scan: new Scan(truncated(count), training) };
      const runs = last.scan.run(only === undefined ? batch : [batch[only]]);
      return runs.map(({ certifier }) => certifier.relative(certifier.l2));
    };
  const dropping = { most: stops.length - 1, limit: Math.max(target, worst), stage: "dropping modes" };
  const { count: stop } = await smallestCount(batches, dropping, sketchedBounds, pace);
  const size = stops[stop];
  const choices = ordering?.rank === undefined ? stops.slice(0, stop + 1) : [ordering.rank];
  const counts = [...new Set(choices.map((count) => Math.min(count, cap)))];

  const basis = product(all.members(), columnRange(axes, 0, size));
  const final = { ...truncated(size), ...parts.exact(basis) };
  const scan = new Scan(final, training);
  let certified = true;
  const exactBounds = (batch: Bindings[]): Bounds => {
    const runs = scan.run(batch);
    certified &&= runs.every(({ certifier }) => certifier.isProved);
    return (choice, only) => scan.answerBounds(only === undefined ? runs : [runs[only]], counts[choice]);
  };
  const answering = { most: counts.length - 1, limit: WHOLE_SHARE * tolerance, stage: "certifying" };
  const { count: choice, bound, hardest } = await smallestCount(batches, answering, exactBounds, pace);
  const modes = counts[choice];
  const falls = bound > tolerance && modes === size;
  const misjudged = falls && sketchedBounds([hardest])(stop)[0] <= target ? hardest : undefined;
  const unseen = falls && worst <= target && !training.points.includes(hardest) ? hardest : undefined;
  return { modes, galerkin: final.galerkin, certificate: scan.certificate, basis, misjudged, unseen, bound, certified };
}
