import type { SolverOptions } from "../../linalg/algebra.js";
import { type DenseMatrix, fromColumns, type Matrix, type SparseMatrix } from "../../linalg/matrix.js";
import { embed, identityMatrix, sparseProduct, toSparse } from "../../linalg/sparse/build.js";
import { diagonal, sparseTranspose } from "../../linalg/sparse/matrix.js";
import { ChronopdeError } from "../../support/errors.js";
import type { OptionValues } from "../../support/options.js";
import type { RunSummary } from "../../time/scheme.js";
import { norm, partsOf } from "../../time/transform/complex.js";
import { type DirectResolvent, fullResolvent, type Resolvent } from "../../time/transform/resolvent.js";
import type { Shift, TransformedSystem } from "../../time/transform/system.js";
import { MARGIN } from "../online/data.js";
import { pod } from "../pod.js";
import { ReducedResolvent } from "./reduced-resolvent.js";
import { type Stability, stabilityOf } from "./stability.js";

/** Solves whose errors add up in a result, each times its weight at most. */
export type WeightedSum = readonly { readonly shift: Shift; readonly weight: number }[];

export interface Outcome<Result> {
  readonly result: Result;
  readonly sums: readonly WeightedSum[];
  /** No more than the largest L² norm in the result. */
  readonly peak: number;
}

/** Something that is computed from solves of a transformed system. */
export interface Task<Result> {
  readonly system: TransformedSystem;
  /** Over whole states. */
  readonly l2Product: Matrix;
  readonly solver?: SolverOptions;
  /** A real point to the right of the spectrum. */
  readonly shift: number;
  /** Where to solve for a first basis. */
  snapshots(count: number): Shift[];
  attempt(resolvent: Resolvent): Outcome<Result>;
}

export type PodSummary = Required<Pick<RunSummary, "modes" | "bound" | "certified" | "fullSolves">>;

/** The summary of a run that the full model has made. */
export const UNREDUCED = { modes: 0, bound: 0, certified: true };

export interface Reduction<Result> {
  readonly result: Result;
  readonly resolvent: Resolvent;
  readonly summary: PodSummary;
}

const [FIRST_SNAPSHOTS, FROZEN_SNAPSHOTS] = [2, 8];
/** Solves in one round. They run in parallel, but their number is fixed so that results repeat. */
const BATCH = 2;
const MOST_MODES = 400;
/** An estimate takes the residuals to understate the errors this much more than they did at the last full solves. */
const SAFETY = 3;

const total = (values: readonly number[]): number => values.reduce((sum, value) => sum + value, 0);
const largest = (values: readonly number[]): number => values.reduce((most, value) => Math.max(most, value), 0);

function freeBlock(whole: Matrix, size: number): SparseMatrix {
  const picker = embed(identityMatrix(size), size, whole.rows, 0, 0);
  return sparseProduct(picker, sparseProduct(toSparse(whole), sparseTranspose(picker)));
}

/** How far the reduced solves are from full ones. */
interface Verdict {
  /** Of the worst sum, in L². */
  readonly error: number;
  readonly isProved: boolean;
  /** The full solutions where the reduced ones seem worst. */
  worst(): Float64Array[];
}

class Reducer<Result> {
  private readonly full: DirectResolvent;
  private readonly reduced: ReducedResolvent;
  private readonly l2: SparseMatrix;
  private readonly stability?: Stability;
  private readonly snapshots: Shift[];

  constructor(
    private readonly task: Task<Result>,
    count: number,
  ) {
    const { system } = task;
    this.snapshots = task.snapshots(count);
    const block = freeBlock(task.l2Product, system.size);
    const isNorm = diagonal(block).every((entry) => entry > 0);
    this.l2 = isNorm ? block : identityMatrix(system.size);
    const points = this.snapshots.map(({ z }) => z);
    this.stability = isNorm ? stabilityOf(system, block, task.shift, points) : undefined;
    this.full = fullResolvent(system, task.solver);
    this.reduced = new ReducedResolvent(system, this.full, this.l2, this.stability);
  }

  dispose(): void {
    this.stability?.solver.dispose();
  }

  private parts(solutions: readonly Float64Array[], taken = [0, 1]): DenseMatrix {
    const columns = solutions.map(partsOf).flatMap((parts) => taken.map((part) => parts[part]));
    return fromColumns(this.task.system.size, columns);
  }

  private judge(sums: readonly WeightedSum[]): Verdict {
    const { reduced, stability } = this;
    const nodes = sums.flat();
    const shifts = nodes.map(({ shift }) => shift);
    const solutions = reduced.solve(shifts);
    const norms = reduced.residualNorms(shifts, solutions);
    const gains = shifts.map(({ z }) => stability?.gain(z) ?? Infinity);
    const isProved = gains.every(Number.isFinite);
    const errors = norms.map(({ residual, side }, k) =>
      isProved ? MARGIN * gains[k] * residual : side && (residual / side) * norm(solutions[k]),
    );
    const shares = errors.map((error, k) => nodes[k].weight * error);
    let next = 0;
    const error = largest(sums.map((sum) => total(sum.map(() => shares[next++]))));
    // Neighbours of the worst node would add little to it, so only crests are taken.
    const crests = [...shares.keys()].filter((k) => !(shares[k] <= shares[k - 1] || shares[k] < shares[k + 1]));
    const picked = crests.sort((a, b) => shares[b] - shares[a]).slice(0, BATCH);
    const worst = (): Float64Array[] => this.full.solve(picked.map((k) => shifts[k]));
    if (isProved) return { error, isProved, worst };
    const probes = worst();
    const ratios = picked.map((k, n) => errors[k] && reduced.distance(probes[n], solutions[k]) / errors[k]);
    return { error: SAFETY * largest(ratios) * error, isProved, worst: () => probes };
  }

  private reduction({ result, peak }: Outcome<Result>, { error, isProved }: Verdict): Reduction<Result> {
    // The full solution is at least as large as the reduced one less the error.
    const bound = error && error / Math.max(0, isProved ? peak - error : peak);
    const summary = { modes: this.reduced.modes, bound, certified: isProved, fullSolves: this.full.solves };
    return { result, resolvent: this.reduced, summary };
  }

  frozen(modes: number | undefined, isSeparate: boolean): Reduction<Result> | string {
    const solutions = this.full.solve(this.snapshots);
    const basis = (taken: number[]): DenseMatrix =>
      pod(this.parts(solutions, taken), { product: this.l2, modes }).modes;
    if (isSeparate) this.reduced.separate([basis([0]), basis([1])]);
    else this.reduced.extend(basis([0, 1]));
    if (this.reduced.modes === 0) return "the snapshots vanish";
    const outcome = this.task.attempt(this.reduced);
    return this.reduction(outcome, this.judge(outcome.sums));
  }

  /** The task may pick other nodes on a better basis, so it has the last word. */
  grown(tolerance: number, mostModes: number): Reduction<Result> | string {
    const { reduced } = this;
    reduced.extend(this.parts(this.full.solve(this.snapshots)));
    if (reduced.modes === 0) return "the snapshots vanish";
    for (let outcome = this.task.attempt(reduced), isCurrent = true; reduced.modes <= mostModes; ) {
      const verdict = this.judge(outcome.sums);
      const found = this.reduction(outcome, verdict);
      if (found.summary.bound <= tolerance && isCurrent) return found;
      if (found.summary.bound <= tolerance) {
        [outcome, isCurrent] = [this.task.attempt(reduced), true];
        continue;
      }
      const known = reduced.modes;
      reduced.extend(this.parts(verdict.worst()));
      if (reduced.modes === known) return `rounding keeps the error at ${found.summary.bound.toExponential(1)}`;
      isCurrent = false;
    }
    return `the tolerance takes more than ${mostModes} modes`;
  }
}

/**
 * POD over frequency (Seo and Shin, 2023), with the settings of `accelerate`. Unless it is frozen, the basis grows by
 * full solves where the residual is worst. Nothing, after a warning, where the full model must do the task.
 */
export function reduceOverFrequency<Result>(
  task: Task<Result>,
  options: OptionValues,
  warn: (message: string) => void,
): Reduction<Result> | undefined {
  if (task.system.columns.length === 0) return undefined;
  const { snapshots, modes } = options as Partial<Record<string, number>>;
  const [tolerance, isSeparate] = [Number(options.tolerance), options.separate === true];
  const isFrozen = isSeparate || options.renew === false;
  const reducer = new Reducer(task, snapshots ?? (isFrozen ? Math.max(FROZEN_SNAPSHOTS, modes ?? 0) : FIRST_SNAPSHOTS));
  let found: Reduction<Result> | string;
  try {
    found = isFrozen ? reducer.frozen(modes, isSeparate) : reducer.grown(tolerance, modes ?? MOST_MODES);
  } catch (error) {
    // A projection can be singular or unstable where the model is not. If the fault is the model's, it will recur.
    if (!(error instanceof ChronopdeError)) throw error;
    found = "the reduced model is singular or unstable";
  } finally {
    reducer.dispose();
  }
  if (typeof found === "string") return void warn(`The full model is solved at every node, since ${found}.`);
  const { bound, certified } = found.summary;
  if (!certified)
    warn("The error of the reduced solves is an estimate: a bound takes symmetric, definite matrices and no waves.");
  if (bound > tolerance)
    warn(
      `With the frozen basis the error ${certified ? "bound" : "estimate"} ${bound.toPrecision(3)} exceeds the tolerance ${tolerance}.`,
    );
  return found;
}
