import { errorsOf, recomputedColumns, solveToEnd } from "../measures.js";
import { type Case, corrected, type Paper, recomputed, type Table } from "../paper.js";
import { finalOutputs, type Row, readTables, solveProblem } from "../runs.js";

interface Data {
  crankNicolson: Row[];
  backwardEuler: Row[];
  timeError: { scheme: "crank-nicolson" | "backward-euler"; steps: number; error: number }[];
  published: { cells: number; h1: number; order: number; reason: string };
}

/** At t = 2 the solution is sin πx sin πy, whose L² norm is 1. */
async function relativeErrors(cells: number, scheme = "crank-nicolson"): Promise<Row> {
  const set = { "domain.cells": cells, "time.steps": cells, "time.scheme": scheme };
  const { l2, h1, max } = errorsOf(await solveToEnd("sobolev-volumes", 2, set));
  const peak = Math.max(...Array.from({ length: cells }, (_, i) => Math.sin((2 * Math.PI * i) / cells) ** 2));
  return { l2, h1: h1 / Math.sqrt(1 + 2 * Math.PI ** 2), max: max / peak };
}

function tables(): Table[] {
  const { crankNicolson, backwardEuler, timeError, published } = readTables<Data>("sobolev-volumes");
  const [coarse, fine] = crankNicolson;
  const order: Case = {
    label: `${coarse.cells} to ${fine.cells} cells`,
    targets: { "order of h1": corrected(published.order, 1, 0.02, published.reason) },
    compute: async () => ({
      "order of h1": Math.log2((await relativeErrors(coarse.cells)).h1 / (await relativeErrors(fine.cells)).h1),
    }),
  };
  const errors = crankNicolson.map(
    (row): Case => ({
      label: `${row.cells} cells`,
      targets: {
        ...recomputedColumns(row, ["l2", "h1", "max"], 0.02),
        ...(row.cells === published.cells && { h1: corrected(published.h1, row.h1, 0.02, published.reason) }),
      },
      compute: () => relativeErrors(row.cells),
    }),
  );
  return [
    { title: "The paper's example: relative errors at t = 2, with as many steps as cells", cases: [...errors, order] },
    {
      title: "The same by backward Euler",
      cases: backwardEuler.map((row) => ({
        label: `${row.cells} cells`,
        targets: recomputedColumns(row, ["l2"], 0.02),
        isLong: row.cells > 100,
        compute: () => relativeErrors(row.cells, "backward-euler"),
      })),
    },
    {
      title: "The relative error of the steps alone, on the equation of the solution's amplitude",
      note: "As the paper says, backward Euler needs 20000 steps to match 200 of Crank–Nicolson.",
      cases: timeError.map(({ scheme, steps, error }) => ({
        label: `${scheme}, ${steps} steps`,
        targets: { error: recomputed(error, 0.02) },
        async compute() {
          const run = await solveProblem({
            equation: "1.1*dt(u) + u = 12*exp(10*t)",
            initial: { u: 1 },
            time: { end: 2, steps, scheme },
            outputs: { u: "u" },
          });
          return { error: Math.abs(finalOutputs(run).u / Math.exp(20) - 1) };
        },
      })),
    },
  ];
}

export const sobolevVolumes: Paper = {
  topic: "sobolev-volumes",
  authors: "Luo",
  year: 2016,
  subject: "finite volume elements for the Sobolev equation",
  tables,
};
