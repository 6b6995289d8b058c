import type { Bindings } from "../../expression/compile.js";
import { cholesky } from "../../linalg/dense/factorizations.js";
import { adjoint, columnRange } from "../../linalg/dense/matrix.js";
import { qr, svd, triangularFactor } from "../../linalg/dense/orthogonal.js";
import { product, solveTriangular } from "../../linalg/dense/products.js";
import { type DenseMatrix, denseMatrix } from "../../linalg/matrix.js";
import { nativeKernels } from "../../linalg/reduced-kernels.js";
import type { ReducedSystem } from "../online/data.js";
import { leading, Trajectory } from "../online/trajectory.js";
import { sideBySide } from "../orthonormal-set.js";
import { someSteps } from "./enrichment.js";
import { certificateOf, gramMatrices, type Projection, rotated } from "./projection.js";
import type { Subspace } from "./subspace.js";
import { certifierOf, largest, shortfall, type Training } from "./training.js";

/** The shares of the tolerance that the certifying model and the whole bound may take where they are tried. */
export const CERTIFYING_SHARE = 0.75;
const WHOLE_SHARE = 0.92;
const RUNS_AT_ONCE = 16;

/**
 * An orthogonal matrix whose first columns span the POD modes, in X, of the reduced runs at the training points, and
 * those runs' worst bound. Early states count more, since the bound is on the largest error and they change fastest.
 */
async function principalAxes(
  projection: Projection,
  training: Training,
): Promise<{ axes: DenseMatrix; worst: number }> {
  const { height, width } = projection.galerkin;
  const certifier = certifierOf(projection, training);
  const steps = someSteps(training.schedule.times.length);
  let [blocks, worst] = [[denseMatrix(height, height)], 0];
  const condensed = (): DenseMatrix => adjoint(triangularFactor(adjoint(sideBySide(blocks))));
  for (const [done, point] of training.points.entries()) {
    certifier.run(training.forcingAt(point));
    worst = Math.max(worst, shortfall(certifier));
    const states = certifier.trajectory.states.values;
    const norm = largest(certifier.norms) || 1;
    const block = denseMatrix(height, steps.length);
    for (const [j, n] of steps.entries()) {
      const weight = 1 / (norm * Math.sqrt(Math.max(1, j)));
      for (let i = 0; i < height; i++) block.values[i + j * height] = weight * states[i + n * width];
    }
    if (blocks.push(block) > RUNS_AT_ONCE) blocks = [condensed()];
    await training.pace({ stage: "ordering modes", done, total: training.points.length });
  }
  const { lower } = cholesky(gramMatrices(projection.galerkin, training.stability)[1]);
  const { left } = svd(product(lower, condensed(), { left: "transpose" }));
  solveTriangular(lower, "lower", left.values, "transpose");
  return { axes: qr(left).q, worst };
}

/**
 * About the smallest count, up to `most`, whose test passes at every point: bisection at each point that fails, until
 * all have passed in a row.
 */
async function smallestCount(
  points: readonly Bindings[],
  most: number,
  testWith: (count: number) => (point: Bindings) => boolean,
  pace: Training["pace"],
): Promise<number> {
  let [count, test] = [0, testWith(0)];
  for (let index = 0, passed = 0; passed < points.length && count < most; index = (index + 1) % points.length) {
    await pace({ stage: "dropping modes", done: passed, total: points.length });
    passed++;
    if (test(points[index])) continue;
    let failing = count;
    for (count = most; count - failing > 1; ) {
      const middle = (failing + count) >> 1;
      if (testWith(middle)(points[index])) count = middle;
      else failing = middle;
    }
    [test, passed] = [testWith(count), 1];
  }
  return count;
}

export interface Compressed extends ReducedSystem {
  /** All the modes that are kept. */
  readonly basis: DenseMatrix;
  /** A point where the tolerance is missed although the sketch promised it. */
  readonly misjudged?: Bindings;
  /** The worst bound at the training points and at fresh ones. */
  readonly bound: number;
  readonly certified: boolean;
}

/**
 * Orders the modes, keeps as many as the sketched bound needs to meet the target, and lets as few of them answer as
 * the tolerance allows. The sketch is left behind once the modes are chosen.
 */
export async function compress(
  { projection, basis: all, parts }: Subspace,
  training: Training,
  { tolerance, target, cap }: { tolerance: number; target: number; cap: number },
): Promise<Compressed> {
  const { schedule, stability, forcingAt, pace } = training;
  const { axes, worst } = await principalAxes(projection, training);
  const points = [...training.points, ...training.fresh()];
  const truncated = (count: number): Projection => rotated(projection, stability, columnRange(axes, 0, count));
  const certifies = (count: number) => {
    const certifier = certifierOf(truncated(count), training);
    return (point: Bindings): boolean => {
      certifier.run(forcingAt(point));
      return certifier.relative(certifier.l2) <= Math.max(target, worst);
    };
  };
  const size = await smallestCount(points, axes.columns, certifies, pace);
  const kept = truncated(size);
  const basis = product(all.members(), columnRange(axes, 0, size));
  const final = { ...kept, ...parts.exact(basis) };
  const certifier = certifierOf(final, training);

  const boundWith = (modes: number) => {
    const answer = new Trajectory(leading(final.galerkin, modes), schedule, nativeKernels);
    return (point: Bindings): number => {
      const forcing = forcingAt(point);
      certifier.run(forcing);
      return answer.run(forcing) ? certifier.relative(certifier.errorsOf(answer)) : Number.POSITIVE_INFINITY;
    };
  };
  const answers = (count: number) => {
    const boundAt = boundWith(count);
    return (point: Bindings): boolean => boundAt(point) <= WHOLE_SHARE * tolerance;
  };
  const modes = await smallestCount(points, Math.min(size, cap), answers, pace);

  const boundAt = boundWith(modes);
  let [bound, certified, hardest] = [0, true, points[0]];
  for (const [done, point] of points.entries()) {
    const own = boundAt(point);
    if (own > bound) hardest = point;
    bound = Math.max(bound, own);
    certified &&= certifier.isProved;
    await pace({ stage: "certifying", done, total: points.length });
  }
  const promises = (point: Bindings): boolean => {
    const sketched = certifierOf(kept, training);
    sketched.run(forcingAt(point));
    return sketched.relative(sketched.l2) <= target;
  };
  const misjudged = bound > tolerance && modes === size && promises(hardest) ? hardest : undefined;
  const certificate = certificateOf(final, stability);
  return { modes, galerkin: final.galerkin, certificate, basis, misjudged, bound, certified };
}
