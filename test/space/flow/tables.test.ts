import { describe, expect, test } from "vitest";
import { SKEW_CONVECTION } from "../../../src/reproduce/papers/natural-convection.js";
import { solve } from "../../../src/study/solve.js";
import { example, expectWithin, type Rows, tablesOf } from "../runs.js";

const tables = tablesOf<{
  marched: Rows[number];
  halvedSteps: { n: number; steps: number[]; changes: Record<string, number[]> };
}>("natural-convection");

describe("the heated cavity", () => {
  test("marches from rest to the steady state", async () => {
    const { Ra, cells, step, end, nusselt } = tables.marched;
    const set = { Ra, "domain.cells": cells, equation: SKEW_CONVECTION, outputs: { nusselt: "flux(T, left)/kappa" } };
    for (const time of [{}, { time: { step, end, scheme: "crank-nicolson" } }]) {
      const { outputs } = await solve(await example("heated-cavity", { ...set, ...time }));
      expect(outputs.nusselt.at(-1)).toBeCloseTo(nusselt, 5);
    }
  });
});

describe("the manufactured flow", () => {
  test.each(Object.entries(tables.halvedSteps.changes))(
    "changes as recomputed when %s halves its step",
    async (scheme, changes) => {
      const { n, steps } = tables.halvedSteps;
      const velocities: number[][] = [];
      for (const count of steps.slice(0, 3)) {
        const set = { n, time: { end: 1, steps: count, scheme }, exact: null, outputs: { u: "u" } };
        const { outputs, widths } = await solve(await example("manufactured-convection", set));
        velocities.push([...outputs.u.slice(-widths.u)]);
      }
      for (const k of [0, 1])
        expectWithin(
          Math.max(...velocities[k].map((value, i) => Math.abs(value - velocities[k + 1][i]))),
          changes[k],
          0.01,
        );
    },
  );
});
