import type { Bindings } from "../../../expression/compile.js";
import { columnRange } from "../../../linalg/dense/matrix.js";
import { svd } from "../../../linalg/dense/orthogonal.js";
import { product } from "../../../linalg/dense/products.js";
import { column, type DenseMatrix, denseMatrix, type SparseMatrix } from "../../../linalg/matrix.js";
import { tallTriangle } from "../../../linalg/reduced-kernels.js";
import type { Journal } from "../../journal.js";
import { relativeError } from "../../online/certifier.js";
import type { WaveCertifier } from "../../online/waves/certifier.js";
import { OrthonormalSet } from "../../orthonormal-set.js";
import { StreamingPod } from "../../streaming-pod.js";
import { someSteps } from "../enrichment.js";
import { identity, stacked } from "../projection.js";
import { FieldBasis, fillInOrder, type Ordering, type SnapshotModes } from "../snapshots.js";
import { largest, type Training } from "../training.js";
import { enrichByTrial, paysToEnrich } from "./enrichment.js";
import { START_WEIGHT, startingAccelerations, type WaveSubspace, type WaveSystem } from "./subspace.js";

/** What the stages of a reduction of second order share. */
export interface WaveTraining extends Pick<Training, "points" | "fresh" | "pace"> {
  /** A function that runs a reduced model and its bound. Each run overwrites the last. */
  readonly runner: (system: WaveSystem) => (point: Bindings) => WaveCertifier;
}

export interface OrderedModes extends Ordering {
  readonly modes: DenseMatrix;
  /** The inner product in which they are orthonormal, unless it is the Euclidean one. */
  readonly gram?: SparseMatrix;
  readonly fields: readonly number[];
}

/** The share of the tolerance that the search may take. */
const SEARCH_SHARE = 0.25;
const MOST_VALIDATIONS = 4;
const FINEST = 1e-14;

const shortfall = ({ errors, sizes }: WaveCertifier): number => relativeError(largest(errors), largest(sizes));

/** Adds modes where the bound is worst, or else at every point, until it is met at the points and at fresh ones. */
export async function grow(
  subspace: WaveSubspace,
  { points, fresh, pace, runner }: WaveTraining,
  { tolerance, isGreedy, most, journal }: { tolerance: number; isGreedy: boolean; most: number; journal: Journal },
): Promise<(point: Bindings) => WaveCertifier> {
  const { set, fields } = subspace.basis;
  journal.watch([...new Set([set, subspace.joint])]);
  /** A piece of the journal, which tells the fields of its modes too. */
  const piece = async <Result>(label: unknown, work: () => Result | Promise<Result>): Promise<Result> => {
    const start = fields.length;
    const { result, added } = await journal.piece(label, async () => ({
      result: await work(),
      added: fields.slice(start),
    }));
    fields.splice(start, added.length, ...added);
    return result;
  };
  let runAt = runner(subspace.system());
  let [target, fraction] = [SEARCH_SHARE * tolerance, Math.max(FINEST, tolerance / 1000)];
  const pause = (): Promise<void> => pace({ stage: "adding modes", done: set.count });
  const refined = (bound: number): number => Math.max(FINEST, fraction * Math.max(1e-3, target / (8 * bound)));
  let takesTrials = isGreedy && paysToEnrich(subspace.full);
  /** Whether trials meet the bound at a point. Once two in a row have stalled, full runs take over for good. */
  const meetsByTrials = async (point: Bindings): Promise<boolean> => {
    let certifier = runAt(point);
    for (let stalls = 0, best = shortfall(certifier); stalls < 2 && set.count < most; ) {
      const isTruncated = await piece(["trial", point, fraction], () =>
        enrichByTrial(subspace, certifier, point, fraction),
      );
      runAt = runner(subspace.system());
      certifier = runAt(point);
      const bound = shortfall(certifier);
      if (bound <= target / 2) return true;
      if (isTruncated && bound < 1) fraction = Math.max(refined(bound), fraction / 10);
      [stalls, best] = [bound < best / 2 ? 0 : stalls + 1, Math.min(best, bound)];
      await pause();
    }
    takesTrials = false;
    return false;
  };
  /** Spans the run at a point ever more closely, until its bound is met or is only rounding. */
  const enrich = async (point: Bindings): Promise<void> => {
    if (takesTrials && (await meetsByTrials(point))) return;
    for (let last = Number.POSITIVE_INFINITY; set.count < most; ) {
      await piece(["run", point, fraction], () => subspace.absorbRun(point, fraction, most, pause));
      runAt = runner(subspace.system());
      const bound = shortfall(runAt(point));
      if (bound <= target / 2) return;
      if (fraction === FINEST || (bound < 1 && bound > 0.7 * last)) {
        target = Math.max(target, 2 * bound);
        return;
      }
      [last, fraction] = [bound, refined(bound)];
    }
  };
  if (!isGreedy) for (const point of points) await enrich(point);
  const candidates = points.map((point) => ({ point, bound: Number.POSITIVE_INFINITY }));
  for (let validations = 0; isGreedy && set.count < most; ) {
    let worst = { point: points[0], bound: 0 };
    // Bounds mostly fall as modes come, so a point whose last one is below the worst so far can wait.
    for (const candidate of candidates.sort((a, b) => b.bound - a.bound || 0)) {
      if (worst.bound > target && candidate.bound <= worst.bound) break;
      candidate.bound = shortfall(runAt(candidate.point));
      if (candidate.bound > worst.bound) worst = candidate;
      await pause();
    }
    const count = set.count;
    if (worst.bound > target) {
      await enrich(worst.point);
      if (set.count === count) target = Math.max(target, worst.bound);
      continue;
    }
    const failures = (validations++ < MOST_VALIDATIONS ? fresh() : []).filter(
      (point) => shortfall(runAt(point)) > target,
    );
    if (failures.length === 0) break;
    points.push(...failures);
    candidates.push(...failures.map((point) => ({ point, bound: Number.POSITIVE_INFINITY })));
  }
  return runAt;
}

/** Orders the modes after those of the initial data by a POD of the reduced runs. */
export async function orderedByRuns(
  { full, basis, pinned, norms }: WaveSubspace,
  runAt: (point: Bindings) => WaveCertifier,
  { points, pace }: WaveTraining,
): Promise<OrderedModes> {
  const { times, step } = full.rule;
  const height = basis.set.count;
  let triangle = denseMatrix(0, height);
  for (const [done, point] of points.entries()) {
    const certifier = runAt(point);
    const { levels, layout, start, settled } = certifier.motion;
    const starts = [...(start?.stages ?? []), ...(settled?.stages ?? [])];
    const snapshots = [
      ...someSteps(times.length).map((n) => column(levels[0], n)),
      ...starts.map((stage) => stage.slice(layout.size - height).map((a) => START_WEIGHT * step ** 2 * a)),
    ];
    const size = largest(certifier.sizes) || 1;
    const block = denseMatrix(snapshots.length, height);
    for (const [j, snapshot] of snapshots.entries())
      for (let i = pinned; i < height; i++) block.values[j + i * block.rows] = snapshot[i] / size || 0;
    if (height > 0) triangle = tallTriangle(stacked(triangle, block));
    await pace({ stage: "ordering modes", done, total: points.length });
  }
  const axes = new FieldBasis(new OrthonormalSet(height), Int32Array.from(basis.fields));
  axes.append(columnRange(identity(height), 0, pinned));
  const stops = [...new Set([axes.set.count, ...(height > 0 ? axes.appendInTurn(svd(triangle).right) : [])])];
  const modes = product(basis.set.members(), axes.set.members());
  return { modes, gram: norms.energy.matrix, fields: axes.fields, stops };
}

/** The modes of chosen snapshots, with what the bound needs of the start at each point. */
export function orderedBySnapshots(
  { full, norms }: WaveSubspace,
  snapshots: SnapshotModes,
  spaces: Int32Array,
  { points, most }: { points: readonly Bindings[]; most: number },
): OrderedModes {
  const { gram, fraction } = snapshots;
  const starts = new StreamingPod(full.model.size, gram, fraction, most);
  for (const point of points) for (const a of startingAccelerations(full, norms, point)) starts.add(a);
  const basis = new FieldBasis(new OrthonormalSet(full.model.size, gram), spaces);
  const ordering = fillInOrder(basis, snapshots, [full.initial, starts.result().modes]);
  const fields = full.fields.includes(1) ? basis.fields : basis.fields.map(() => 0);
  return { ...ordering, modes: basis.set.members(), gram, fields };
}
