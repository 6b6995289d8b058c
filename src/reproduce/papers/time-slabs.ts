import { type Case, corrected, type Paper, published, recomputed, type Table, type Target } from "../paper.js";
import { finalOutputs, type Row, readTables, type Settings, solveExample, solveProblem } from "../runs.js";
import { named, targetsFor } from "../series.js";

interface Elements {
  rod: { series: number[]; rows: { steps: number; values: number[]; recomputed: number[] }[] };
  decay: { steps: number[]; errors: number[] };
}

interface Conduction {
  reason: string;
  nodes: number[][];
  rows: { source: string; cells: number; steps: number; tolerance: number; values: number[] }[];
}

const PLACES = [1, 2, 3, 4, 5].map((x) => `u(${x})`);

const profile = (set: Settings) => async (): Promise<Row> =>
  named(PLACES, (await solveExample("cooling-rod-slabs", set)).outputs.profile.slice(-PLACES.length));

function conductionCases({ nodes, rows, reason }: Conduction): Case[] {
  const names = nodes.map(([i, j]) => `u(${i}/7, ${j}/7)`);
  const [semiAnalytical] = rows.filter(({ source }) => source.endsWith("semi-analytical"));
  const targetOf = ({ source, values, tolerance: absolute }: Conduction["rows"][number], k: number): Target => {
    if (source === "converged") return corrected(semiAnalytical.values[k], values[k], { absolute }, reason);
    return (source === "recomputed" ? recomputed : published)(values[k], { absolute });
  };
  return rows
    .filter((row, k) => row.cells !== rows[k - 1]?.cells || row.steps !== rows[k - 1].steps)
    .map(({ cells, steps }) => {
      const alike = rows.filter((row) => row.cells === cells && row.steps === steps);
      const set = { "domain.cells": cells, "time.steps": steps, outputs: { u: names } };
      return {
        label: `${cells} cells, ${steps} slabs${alike.includes(semiAnalytical) ? ", for the semi-analytical row" : ""}`,
        targets: targetsFor(names, (k) => alike.map((row) => targetOf(row, k))),
        isLong: cells > 28,
        compute: async () =>
          named(names, (await solveExample("nonlinear-conduction", set)).outputs.u.slice(-names.length)),
      };
    });
}

function tables(): Table[] {
  const { rod, decay } = readTables<Elements>("time-elements");
  const problem = { equation: "dt(u) = -u", initial: { u: 1 }, outputs: { error: "abs(u - exp(-t))" } };
  return [
    {
      title: "Table II: the cooling rod at t = 8",
      note: "The table's step is half a slab.",
      cases: [
        {
          label: "the series, by 1000 cells and 400 slabs",
          targets: targetsFor(PLACES, (k) => published(rod.series[k], { absolute: 6e-5 })),
          compute: profile({ "domain.cells": 1000, "time.steps": 400 }),
        },
        ...rod.rows.map((row) => ({
          label: `${row.steps} slabs`,
          targets: targetsFor(PLACES, (k) => [
            published(row.values[k], { absolute: 6e-5 }),
            recomputed(row.recomputed[k], { absolute: 5e-6 }),
          ]),
          compute: profile({ "time.steps": row.steps }),
        })),
      ],
    },
    {
      title: "Table III: conductivity that grows with temperature, at t = 0.1",
      note: "Here the step is a whole slab. The semi-analytical row is that of a coarse mesh, and no solution of the equation.",
      cases: conductionCases(readTables<Conduction>("nonlinear-conduction")),
    },
    {
      title: "Not in the paper: the error of u′ = −u at t = 1, which is of order 2",
      cases: decay.steps.map((steps, k) => ({
        label: `${steps} slabs`,
        targets: { error: recomputed(decay.errors[k], 1e-3) },
        compute: async () =>
          finalOutputs(await solveProblem({ ...problem, time: { end: 1, steps, scheme: "parabolic" } })),
      })),
    },
  ];
}

export const timeSlabs: Paper = {
  topic: "time-slabs",
  authors: "Tham and Cheung",
  subject: "a parabolic element in time and space for heat conduction",
  tables,
};
