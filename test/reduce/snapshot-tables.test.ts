import { describe, expect, it } from "vitest";
import { check, type Problem, type ReducedModel, type ReduceOptions, reduce, solve } from "../../src/index.js";
import { WHOLE_TABLES } from "../space/mixed/runs.js";
import { example, expectWithin, type Rows, tablesOf } from "../space/runs.js";

interface Tables {
  laser: { Q: string; earlyGap: number }[];
  burst: Rows[0];
  wave: Rows[0];
  plane: { ranks: number[]; atMost: number };
}

const tables = tablesOf<Tables>("snapshot-bases");
const reduced = (problem: Problem, options: ReduceOptions = {}): Promise<ReducedModel> =>
  reduce(problem, { ...options, thread: "caller" });

/** Of one field, at the nodes: the gap at some steps and at the last, and the relative distance at the last. */
async function distances(problem: Problem, model: ReducedModel, every: number, field = 0) {
  const series = model.fields();
  let [gap, size, lastGap, relative] = [0, 0, 0, 0];
  await solve(problem, {
    thread: "caller",
    onSnapshot({ step, isLast, fields }) {
      if (step > 10 && step % every > 0 && !isLast) return;
      const [exact, fast] = [fields(), series.at(step)].map((all) => all.fields[field].values);
      const errors = exact.map((value, i) => Math.abs(value - fast[i]));
      lastGap = Math.max(...errors);
      [gap, size] = [Math.max(gap, lastGap), Math.max(size, ...exact.map(Math.abs))];
      relative = Math.hypot(...errors) / Math.hypot(...exact);
    },
  });
  return { gap: gap / size, lastGap: lastGap / size, relative };
}

/** A basis that fails must say so, under a bound that still holds. */
async function expectWarned(problem: Problem, model: ReducedModel): Promise<void> {
  expect(model.warnings.join()).toMatch(/was not reached.*widen the window/);
  expect(model.query().warnings.join()).toMatch(/bound .* exceeds/);
  expect(await check(problem, model, { samples: 1 })).toMatchObject({ certified: true, violations: 0 });
}

describe("Kou, Zhang, Zheng and Peng (2024)", { timeout: 120_000 }, () => {
  const product = "euclidean";

  // The solution does not depend on y, so two cells across do.
  const laser = (Q: string): Promise<Problem> => {
    const row = [0, 0.5, 1, 1.5, 2, 2.5].map((x) => `T(${x}, 0.25)`);
    return example("non-fourier-laser", { Q, "domain.cells": [50, 2], "time.end": 30, outputs: { row } });
  };

  it.each(WHOLE_TABLES ? tables.laser : tables.laser.slice(0, 1))(
    "the laser $Q from its first tenth fails",
    async ({ Q, earlyGap }) => {
      const problem = await laser(Q);
      const model = await reduced(problem, { product, window: [0.01, 3], rank: 10 });
      expectWithin((await distances(problem, model, 100)).gap, earlyGap, 0.02);
      await expectWarned(problem, model);
    },
  );
});

describe("Wang, Xu and Feng (2025)", { timeout: 600_000 }, () => {
  it("the radial burst is some per cent off after its window", async () => {
    const { cells, step, atMost } = tables.burst;
    const problem = await example("radial-burst", WHOLE_TABLES ? { "domain.cells": cells, "time.step": step } : {});
    const model = await reduced(problem);
    for (const field of [0, 1]) {
      const { relative } = await distances(problem, model, 1000, field);
      expect(relative).toBeGreaterThan(0.01);
      expect(relative).toBeLessThan(atMost);
    }
    await expectWarned(problem, model);
  });

  it("a travelling wave leaves the span of its snapshots", async () => {
    const { cells, window, bestFit } = tables.wave;
    const problem = await example("radial-burst", {
      equation: "dtt(u) - div(stress(u, 1e4, 1e4)) = [0, sin(60*pi*t)*exp(-(15*pi*t)^2)]*exp(-norm(r)^2/4)",
      r: "[x - 48, y - 96]",
      "domain.rectangle": [0, 1].map(() => [0, 100]),
      "domain.cells": WHOLE_TABLES ? cells : 10,
      "time.step": WHOLE_TABLES ? 0.001 : 0.005,
      reduce: { window: [0, window] },
    });
    const model = await reduced(problem);
    expect((await distances(problem, model, 1000)).relative).toBeGreaterThan(WHOLE_TABLES ? 0.9 * bestFit : 0.5);
    await expectWarned(problem, model);
  });
});

describe("Li, Wu and Zhu (2020)", { timeout: 600_000 }, () => {
  const published = { product: "l2", weights: "trapezoid", center: true } as const;

  it("a coarse swirl leaves the span of its first fifth too", async () => {
    const set = { "domain.cells": 5, "time.end": 5, "time.step": 0.125, outputs: null };
    const problem = await example("elastic-swirl", set);
    const early = await reduced(problem, { ...published, window: [0, 1], rank: 16 });
    expect((await distances(problem, early, 40)).relative).toBeGreaterThan(0.1);
    await expectWarned(problem, early);
  });

  const planes = tablesOf<{ rows: Rows }>("elastic-plane-wave").rows;
  it.each(WHOLE_TABLES ? planes : planes.slice(-1))("plane waves of degree $degree on $cells spans", async (row) => {
    const { ranks, atMost } = tables.plane;
    const set = { "space.degree": row.degree, "space.continuity": row.continuity, "domain.cells": row.cells };
    const problem = await example("elastic-plane-wave", { ...set, exact: null });
    const model = await reduced(problem, { ...published, rank: "squares", cutoff: 1e-8 });
    // The mean is a mode too, and the wave's norm is √½.
    expect(model.modes - 1).toBeGreaterThanOrEqual(ranks[0]);
    expect(model.modes - 1).toBeLessThanOrEqual(ranks[1]);
    expect((await distances(problem, model, 50)).relative * Math.SQRT1_2).toBeLessThan(atMost);
  });
});
