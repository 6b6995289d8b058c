import type { Bindings } from "../../expression/compile.js";
import { column, denseMatrix } from "../../linalg/matrix.js";
import type { Progress } from "../../support/progress.js";
import { schemeNamed } from "../../time/schemes.js";
import type { Journal } from "../journal.js";
import { type Certifier, relativeError } from "../online/certifier.js";
import type { Stability } from "../online/data.js";
import type { Forcing, Schedule } from "../online/schedule.js";
import { Enrichment } from "./enrichment.js";
import { Scan } from "./scan.js";
import type { Subspace } from "./subspace.js";

/** What the stages of a reduction share. */
export interface Training {
  readonly schedule: Schedule;
  readonly stability: Stability;
  readonly forcingAt: (values: Bindings) => Forcing;
  /** The parameters at which the bound is to hold. Stages add to them. */
  readonly points: Bindings[];
  /** New parameters to validate on. */
  readonly fresh: () => Bindings[];
  readonly pace: (progress: Progress) => Promise<void>;
  /** It watches the basis. */
  readonly journal: Journal;
}

export const largest = (values: Float64Array): number => values.reduce((a, b) => Math.max(a, b), 0);

/** The relative bound of the last run, in a form that still ranks runs whose errors may exceed their norms. */
export function shortfall({ l2, norms }: Certifier): number {
  return relativeError(largest(l2), largest(norms));
}

const MOST_VALIDATIONS = 6;

/** Adds modes where the bound is worst, until it is below the target at the training points and at fresh ones. */
export async function growGreedily(
  subspace: Subspace,
  training: Training,
  target: number,
  most: number,
): Promise<void> {
  const { points, pace } = training;
  const enrichment = new Enrichment(subspace);
  let candidates = points.map((point) => ({ point, bound: Number.POSITIVE_INFINITY }));
  try {
    for (let validations = 0; subspace.basis.count < most; ) {
      const scan = new Scan(subspace.projection, training);
      const progress = { stage: "adding modes", done: subspace.basis.count };
      // Bounds mostly fall as modes come, so a point whose last one is below the worst so far can wait.
      let worst = { point: points[0], bound: 0 };
      for (const batch of scan.batches(candidates.sort((a, b) => b.bound - a.bound || 0))) {
        const open = batch.filter(({ bound }) => !(worst.bound > target && bound <= worst.bound));
        if (open.length === 0) break;
        for (const [k, { certifier }] of scan.run(open.map(({ point }) => point)).entries()) {
          open[k].bound = shortfall(certifier);
          if (open[k].bound > worst.bound) worst = open[k];
        }
        await pace(progress);
      }
      if (worst.bound > target) {
        await pace({ ...progress, detail: `bound ${worst.bound.toPrecision(2)}` });
        const added = await training.journal.piece(["trial", worst.point], () => {
          const [{ certifier, forcing }] = scan.run([worst.point]);
          return enrichment.extend(certifier, forcing);
        });
        if (added === 0) return;
        subspace.update();
        continue;
      }
      const failures = [];
      for (const batch of scan.batches(validations++ < MOST_VALIDATIONS ? training.fresh() : [])) {
        const tried = scan.run(batch).map(({ certifier }, k) => ({ point: batch[k], bound: shortfall(certifier) }));
        failures.push(...tried.filter(({ bound }) => bound > target));
        await pace({ ...progress, stage: "validating" });
      }
      if (failures.length === 0) return;
      points.push(...failures.map(({ point }) => point));
      candidates = [...failures, ...candidates];
    }
  } finally {
    enrichment.dispose();
  }
}

const SNAPSHOTS_AT_ONCE = 32;
const MOST_SWEEPS = 4;

/**
 * Spans full runs at the given points, ever more closely until the bound there is below the target. The snapshots
 * pass in blocks, each leaving only the POD modes of what the basis lacks.
 */
export async function growFromSnapshots(
  subspace: Subspace,
  training: Training,
  points: readonly Bindings[],
  target: number,
  most: number,
): Promise<void> {
  const { basis, full } = subspace;
  const { model, inputs } = full;
  const block = denseMatrix(model.size, Math.min(SNAPSHOTS_AT_ONCE, inputs.times.length));
  for (const [done, parameters] of points.entries()) {
    const run = { times: inputs.times, options: inputs.scheme.options, parameters };
    for (let sweep = 1; sweep <= MOST_SWEEPS && basis.count < most; sweep++) {
      let [filled, square] = [0, 0];
      const absorb = (): void => {
        square = Math.max(square, ...basis.squares(block));
        const threshold = Math.max(1e-14, target / 100 ** sweep) * Math.sqrt(square);
        if (basis.count < most) basis.append(block, new Float64Array(block.columns).fill(threshold));
        block.values.fill(0);
        filled = 0;
      };
      await training.journal.piece(["run", parameters, target, sweep], async () => {
        for (const { values } of schemeNamed(inputs.scheme.name).states(model, run)) {
          column(block, filled++).set(values.subarray(0, model.size));
          if (filled === block.columns) absorb();
          await training.pace({ stage: "taking snapshots", done, total: points.length });
        }
        if (filled > 0) absorb();
      });
      subspace.update();
      const [{ certifier }] = new Scan(subspace.projection, training).run([parameters]);
      if (shortfall(certifier) <= target) break;
    }
  }
}
