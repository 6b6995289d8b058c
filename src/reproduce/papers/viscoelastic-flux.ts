import { type Extrapolated, frozenAndGuarded } from "../extrapolation.js";
import { errorsOf, recomputedColumns, solveToEnd } from "../measures.js";
import { type Paper, published, type Table } from "../paper.js";
import { finalOutputs, type Row, readTables, type Settings } from "../runs.js";

type Data = Record<"fromRest" | "movingBoundary" | "sources" | "published", Row[]> & { reason: string };

const driven = ({ eps, second }: Row): Settings => ({
  equation: `dtt(u) - ${eps}*lap(dt(u)) - lap(u) = sin(4*t)*first + ${second}*ramp*second`,
  "domain.cells": 32,
  "domain.shape": "triangle",
  space: { method: "raviart-thomas", degree: 0 },
  time: { end: 2, step: 0.01, scheme: "three-level", load: "center" },
});

const drivenLabel = ({ eps, second }: Row): string => `ε = ${eps}, ${second ? "two sources" : "one source"}`;

function manufactured(solution: string, rows: Row[], set: Settings): Table {
  return {
    title: `The solution ${solution}: L² errors of u and of its gradient at t = 1`,
    cases: rows.map((row) => ({
      label: `degree ${row.degree}, ${row.cells} cells`,
      targets: recomputedColumns(row, ["l2", "gradient"], 0.03),
      isLong: row.cells > 16,
      async compute() {
        const sizes = { "space.degree": row.degree, "domain.cells": row.cells, "time.steps": row.cells };
        const run = await solveToEnd("viscoelastic-flux", 1, { ...set, ...sizes });
        return { ...errorsOf(run), gradient: finalOutputs(run).gradient_error };
      },
    })),
  };
}

function tables(): Table[] {
  const data = readTables<Data>("viscoelastic-flux");
  const { flux } = readTables<{ flux: (Row & Extrapolated)[] }>("extrapolation");
  return [
    {
      title: "Table 1: root mean square distance of the reduced u from the full one",
      cases: data.published.map(({ step, u }) => ({
        label: `step ${step}`,
        targets: { u: published(u, 0.01) },
        compute: { leftOut: data.reason },
      })),
    },
    manufactured("(1 − cos 2t) sin πx sin πy", data.fromRest, {}),
    manufactured("exp(−t) cos(x + 2y)", data.movingBoundary, { eps: 0.5, gamma: 2, ue: "exp(-t)*cos(x + 2*y)" }),
    {
      title: "Gaussian sources: L² norms of u and of its gradient at t = 2",
      cases: data.sources.map((row) => ({
        label: drivenLabel(row),
        targets: recomputedColumns(row, ["l2", "gradient"], 1e-3),
        async compute() {
          const outputs = { l2: "l2(u)", gradient: "l2(grad(u))" };
          return finalOutputs(await solveToEnd("late-source", 2, { ...driven(row), accelerate: null, outputs }));
        },
      })),
    },
    {
      title: "Gaussian sources: relative distance of the extrapolated flux from the full one",
      note: "The paper reports at most 4e-4 with five frozen modes, on data that drive no flux.",
      cases: flux.map((row, k) => ({
        label: drivenLabel(row),
        isLong: k > 0,
        ...frozenAndGuarded(row, driven(row), 1, 0.2),
      })),
    },
  ];
}

export const viscoelasticFlux: Paper = {
  topic: "viscoelastic-flux",
  authors: "Luo and Teng",
  year: 2017,
  subject: "split mixed elements and extrapolation for viscoelastic waves",
  tables,
};
