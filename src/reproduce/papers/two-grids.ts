import { check } from "../../study/check.js";
import { type Case, corrected, type Paper, published, recomputed, type Table } from "../paper.js";
import { example, type Row, readTables, reduce, type Settings, solveExample } from "../runs.js";
import { named, targetsFor } from "../series.js";

type Full = Record<"oneGrid" | "frozen" | "newton" | "frozenLater" | "published", Row[]> & {
  reason: string;
  shortSteps: Row;
};
type Run = Record<"coarse" | "fine", number> &
  Record<"times" | "errors" | "distances", number[]> & { undercutAt?: number };

const NAME = "fractional-wave-two-grids";
const EXTRAPOLATED = { rank: 6, window: [0.01, 0.2], tolerance: 1e-8 } as const;

function errorCase(row: Row, correction: string | undefined, tolerance: number): Case {
  const { coarse, cells, end = 0.5, step = 0.01 } = row;
  const nonlinear = correction ? { method: "two-grid", coarse, correction } : null;
  const set = { "domain.cells": cells, nonlinear, time: { end, step, points: [end], scheme: "three-level" } };
  return {
    label: `${correction ? `${correction}, ${coarse} to` : "one grid of"} ${cells} cells, t = ${end}`,
    targets: { error: recomputed(row.error, tolerance) },
    isLong: cells * end > 8 && (!correction || coarse * end > 4),
    compute: async () => ({ error: Number((await solveExample(NAME, set)).error?.u.l2) }),
  };
}

function reducedCase(
  run: Run,
  label: string,
  values: number[],
  tolerance: number,
  series: (set: Settings) => Promise<ArrayLike<number>>,
): Case {
  const { coarse, fine, times } = run;
  const names = times.map((time) => `t = ${time}`);
  const set = {
    "domain.cells": fine,
    "nonlinear.coarse": coarse,
    "nonlinear.correction": "frozen",
    "time.end": times.at(-1),
    exact: null,
  };
  return {
    label: `${label}, ${coarse} to ${fine} cells`,
    targets: targetsFor(names, (k) => recomputed(values[k], times[k] === run.undercutAt ? "at most" : tolerance)),
    isLong: true,
    async compute() {
      const all = await series(set);
      return named(
        names,
        times.map((time) => all[Math.round(100 * time)]),
      );
    },
  };
}

async function decayErrors(set: Settings): Promise<Float64Array> {
  // The square of the error is expanded, since an output is reduced only if it is linear or a norm.
  const outputs = { error: "sqrt(l2(u)^2 - 2*exp(-t)*integral(u*S) + exp(-2*t)/4)" };
  const model = await reduce(await example(NAME, { ...set, outputs }), EXTRAPOLATED);
  return model.query({}, { bounds: false }).outputs.error;
}

async function spreadDistances(set: Settings): Promise<ArrayLike<number>> {
  const problem = await example(NAME, { ...set, initial: null, g: "100*t^2*exp(-100*((x - 0.3)^2 + (y - 0.4)^2))" });
  return (await check(problem, await reduce(problem, EXTRAPOLATED), { samples: 1 })).points[0].stateErrors;
}

function tables(): Table[] {
  const full = readTables<Full>("two-grids");
  const { decay, source } = readTables<Record<string, Run>>("two-grid-reduction");
  const { shortSteps } = full;
  return [
    {
      title: "Table 1: L² errors",
      note: "The error is that of the paper's 38 coarse cells, so a smaller fine grid and steps of 0.0025 show it.",
      cases: [
        {
          ...errorCase(shortSteps, "frozen", 0.01),
          targets: { error: corrected(full.published[0].full, shortSteps.error, 0.01, full.reason) },
          isLong: false,
        },
        ...full.published.map((row) => ({
          label: `1000 cells, t = ${row.time}`,
          targets: { full: published(row.full, 0.01), reduced: published(row.reduced, 0.01) },
          compute: { leftOut: "a million unknowns over 30 000 steps" },
        })),
      ],
    },
    {
      title: "Not in the paper: L² errors on small grids",
      note: "`frozen` is the printed correction, and `newton` our default. The recomputed values start with the paper's Taylor step, and ours with an implicit one.",
      cases: [
        ...full.oneGrid.map((row) => errorCase(row, undefined, 0.01)),
        ...[...full.frozen, ...full.frozenLater].map((row) => errorCase(row, "frozen", 0.01)),
        ...full.newton.map((row) => errorCase(row, "newton", row.coarse > 4 ? 0.02 : 0.03)),
      ],
    },
    {
      title: "Not in the paper: six modes from the first 20 steps, on small grids",
      note: "The paper bounds the later error by the dropped singular values, which are about 1e-11 for the local source. At t = 1 our error is 9 % below the recomputed one, and is only held not to exceed it.",
      cases: [
        reducedCase(decay, "its example: error", decay.errors, 0.05, decayErrors),
        reducedCase(source, "a local source: distance", source.distances, 0.1, spreadDistances),
      ],
    },
  ];
}

export const twoGrids: Paper = {
  topic: "two-grids",
  authors: "He, Sun, Chen, Teng, Shen and Luo",
  year: 2025,
  subject: "two grids and POD for a nonlinear fractional wave",
  tables,
};
