import { nodalDistance, nodalNorm } from "./measures.js";
import { type Case, exact, recomputed } from "./paper.js";
import { type Row, type Settings, solveExample } from "./runs.js";

export interface Extrapolated {
  readonly modes: number;
  readonly frozen: number;
}

const TOLERANCE = 1e-4;

/** Runs of late-source.yaml on a basis: their largest distance from the full model at the nodes, over its largest norm. */
export async function extrapolations(set: Settings, field: number, bases: readonly object[]): Promise<Row[]> {
  const full: Float64Array[] = [];
  await solveExample(
    "late-source",
    { ...set, accelerate: null },
    { onSnapshot: ({ fields }) => void full.push(fields().fields[field].values) },
  );
  const size = Math.max(...full.map(nodalNorm));
  const found: Row[] = [];
  for (const accelerate of bases) {
    let gap = 0;
    const { modes = Number.NaN, bound = Number.NaN } = await solveExample(
      "late-source",
      { ...set, accelerate },
      {
        onSnapshot({ step, fields }) {
          gap = Math.max(gap, nodalDistance(fields().fields[field].values, full[step]));
        },
      },
    );
    found.push({ distance: gap / size, modes, bound });
  }
  return found;
}

/** The papers' frozen basis from the first 20 steps, beside one that the guard renews. */
export function frozenAndGuarded(
  row: Extrapolated,
  set: Settings,
  field: number,
  tolerance: number,
): Omit<Case, "label"> {
  return {
    targets: {
      frozen: recomputed(row.frozen, tolerance),
      guarded: exact(TOLERANCE, "at most"),
      "guarded bound": exact(TOLERANCE, "at most"),
    },
    async compute() {
      const [frozen, { distance, bound }] = await extrapolations(set, field, [
        { renew: false, modes: row.modes },
        { snapshots: 20, tolerance: TOLERANCE },
      ]);
      return { frozen: frozen.distance, guarded: distance, "guarded bound": bound };
    },
  };
}
