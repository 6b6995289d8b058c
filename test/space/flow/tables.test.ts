import { describe, expect, test } from "vitest";
import { solve } from "../../../src/study/solve.js";
import { example, expectWithin, type Rows, tablesOf } from "../runs.js";

const tables = tablesOf<{
  benchmark: Rows;
  cavity: Rows;
  manufactured: Rows;
  marched: Rows[number];
  halvedSteps: { n: number; steps: number[]; changes: Record<string, number[]> };
}>("natural-convection");

const SKEW = [
  "dt(u) - nu*lap(u) + dot(u, grad(u)) + div(u)*u/2 + grad(p) = [0, T]",
  "div(u) = 0",
  "dt(T) - kappa*lap(T) + dot(u, grad(T)) + div(u)*T/2 = 0",
];

describe("the heated cavity", () => {
  test.each(tables.benchmark)("meets the benchmark on 32 cells at Ra = $Ra", async (row) => {
    const { outputs } = await solve(await example("heated-cavity", { Ra: row.Ra }));
    for (const name of ["nusselt", "uMax", "vMax"]) expectWithin(outputs[name][0], row[name], 0.02);
    for (const name of ["uMaxAt", "vMaxAt"]) expect(Math.abs(outputs[name][0] - row[name])).toBeLessThan(0.005);
  });

  test.each(tables.cavity.filter(({ cells }) => cells === 32))(
    "has the recomputed heat flux at Ra = $Ra",
    async (row) => {
      const { outputs } = await solve(await example("heated-cavity", { Ra: row.Ra, equation: SKEW }));
      expect(outputs.nusselt[0]).toBeCloseTo(row.nusselt, 4);
    },
  );

  test("marches from rest to the steady state", async () => {
    const { Ra, cells, step, end, nusselt } = tables.marched;
    const set = { Ra, "domain.cells": cells, equation: SKEW, outputs: { nusselt: "flux(T, left)/kappa" } };
    for (const time of [{}, { time: { step, end, scheme: "crank-nicolson" } }]) {
      const { outputs } = await solve(await example("heated-cavity", { ...set, ...time }));
      expect(outputs.nusselt.at(-1)).toBeCloseTo(nusselt, 5);
    }
  });
});

describe("the manufactured flow", () => {
  test.each(tables.manufactured.slice(0, 2))("has the recomputed errors on $n cells", async (row) => {
    const { error = {} } = await solve(await example("manufactured-convection", { n: row.n }));
    for (const name of ["u", "T", "p"]) expectWithin(error[name].l2, row[name], 0.01);
  });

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
