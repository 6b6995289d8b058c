import { errorsOf, recomputedColumns } from "../measures.js";
import { type Case, type Paper, published, recomputed, type Table } from "../paper.js";
import { finalOutputs, type Row, readTables, solveExample } from "../runs.js";

type Data = Record<"benchmark" | "cavity" | "manufactured", Row[]> & { channel: { error: number; reason: string } };

/** The paper's convection, which has half the divergence added. */
export const SKEW_CONVECTION = [
  "dt(u) - nu*lap(u) + dot(u, grad(u)) + div(u)*u/2 + grad(p) = [0, T]",
  "div(u) = 0",
  "dt(T) - kappa*lap(T) + dot(u, grad(T)) + div(u)*T/2 = 0",
];

const cavityLabel = (Ra: number, cells: number): string => `Ra = ${Ra.toExponential()}, ${cells} cells`;

function benchmarkCase(row: Row, cells: number, tolerance: number): Case {
  return {
    label: cavityLabel(row.Ra, cells),
    targets: Object.fromEntries([
      ...["nusselt", "uMax", "vMax"].map((name) => [name, published(row[name], tolerance)]),
      ...["uMaxAt", "vMaxAt"].map((name) => [name, published(row[name], { absolute: 0.005 })]),
    ]),
    isLong: cells > 32,
    compute: async () => finalOutputs(await solveExample("heated-cavity", { Ra: row.Ra, "domain.cells": cells })),
  };
}

function tables(): Table[] {
  const { benchmark, cavity, manufactured, channel } = readTables<Data>("natural-convection");
  return [
    {
      title: "The paper's channel: relative L² error",
      cases: [
        {
          label: "t = 5000",
          targets: { error: published(channel.error, "at most") },
          compute: { leftOut: channel.reason },
        },
      ],
    },
    {
      title: "The heated cavity of de Vahl Davis (1983): Nusselt number, peak velocities and their places",
      note: "These values are published by de Vahl Davis, not by Luo, and are taken from reprints.",
      cases: benchmark.flatMap((row) => [benchmarkCase(row, 32, 0.02), benchmarkCase(row, 64, 0.01)]),
    },
    {
      title: "The heated cavity with the paper's form of the convection",
      note: "The printed viscosity √Pr/Re must be √(Pr/Re), or the ratio of the diffusivities is not Pr.",
      cases: cavity.map(({ Ra, cells, nusselt }) => ({
        label: cavityLabel(Ra, cells),
        targets: { nusselt: recomputed(nusselt, { absolute: 5e-5 }) },
        isLong: cells > 32 || Ra > 1e4,
        compute: async () =>
          finalOutputs(await solveExample("heated-cavity", { Ra, "domain.cells": cells, equation: SKEW_CONVECTION })),
      })),
    },
    {
      title: "A manufactured flow: L² errors at t = 1, with as many steps as cells",
      cases: manufactured.map((row) => ({
        label: `${row.n} cells`,
        targets: recomputedColumns(row, ["u", "T", "p"], 0.01),
        isLong: row.n > 16,
        async compute() {
          const run = await solveExample("manufactured-convection", { n: row.n });
          return Object.fromEntries(["u", "T", "p"].map((name) => [name, errorsOf(run, name).l2]));
        },
      })),
    },
  ];
}

export const naturalConvection: Paper = {
  topic: "natural-convection",
  authors: "Luo",
  year: 2015,
  subject: "stabilised finite volume elements for the Boussinesq equations",
  tables,
};
