import { type Case, corrected, type Paper, published, recomputed, type Table } from "../paper.js";
import { finalOutputs, type Row, readTables, type Settings, solveExample, solveProblem } from "../runs.js";

const LOAD = "(12*t^2 + a^2*pi^4*t^4 + 24*t^(4 - alpha)/gamma(5 - alpha))*sin(pi*x)";
const TABULATED = "The tables belong to a = 4.56 and `variant: tabulated`, not to the printed a = 144.2456 and scheme.";

/** Each error is a multiple of sin(πx) at the nodes, whose norm is 1/√2. */
async function errors({ cells = 1000, steps = cells ** 2, alpha = 1.3, a = 4.56 }: Row, set?: Settings): Promise<Row> {
  const sizes = { "domain.cells": cells, "time.steps": steps };
  const run = await solveExample("damped-beam", { load: LOAD, initial: null, alpha, a, ...sizes, ...set });
  const { middle, velocity } = finalOutputs(run);
  return { u: Math.abs(middle - 1) / Math.SQRT2, v: Math.abs(velocity - 4) / Math.SQRT2 };
}

async function momentError({ cells, steps, alpha, a = 4.56 }: Row, options: object): Promise<Row> {
  const run = await solveProblem({
    unknowns: ["v", "w"],
    equation: [`dt(v) + caputo(v, ${alpha} - 1) - a*lap(w) = ${LOAD}`, "dt(w) + a*lap(v) = 0"],
    domain: { interval: [0, 1], cells },
    define: { a, alpha },
    boundary: { rest: ["v = 0", "w = 0"] },
    space: { method: "fve" },
    time: { end: 1, steps, scheme: "l1", ...options },
    outputs: { w: "abs(w(0.5) - a*pi^2)/sqrt(2)" },
  });
  return finalOutputs(run);
}

async function released({ alpha, mu, theta }: Row): Promise<Row> {
  const { middle } = (await solveExample("damped-beam", { alpha, mu, "time.theta": theta })).outputs;
  // The table starts from the exact curvature and we from the discrete one, which scales the motion away from u = 1.
  const sine = Math.sin(Math.PI / 128) ** 2;
  const rescaled = (u: number): number => 1 + ((u - 1) * Math.PI ** 2 * (1 - sine / 2)) / (128 ** 2 * sine);
  return { "u(0.5, 0.5)": rescaled(middle[1000]), "u(0.5, 1)": rescaled(middle[2000]) };
}

function tables(): Table[] {
  const beam = readTables<Record<string, Row[]> & { misprint: string }>("damped-beam");
  const moments = readTables("damped-beam-moments");
  const tabulated = (row: Row, moment: Row) => async (): Promise<Row> => ({
    ...(await errors(row, { "time.variant": "tabulated" })),
    ...(await momentError(moment, { variant: "tabulated" })),
  });
  return [
    {
      title: "Table 1: L² errors at t = 1 on 1000 cells",
      note: TABULATED,
      cases: beam.inTime.map((row, k) => ({
        label: `α = ${row.alpha}, ${row.steps} steps`,
        targets: { u: published(row.u, 2e-4), v: published(row.v, 2e-4), w: published(moments.time[k].w, 2e-4) },
        compute: tabulated(row, moments.time[k]),
      })),
    },
    {
      title: "Table 3: L² errors at t = 1 with τ = h²",
      note: "Read as table 1. An independent implementation also stays up to 0.5 % below print.",
      cases: beam.inSpace.map((row, k): Case => {
        const { misprintedU, publishedU } = row;
        const u = misprintedU ? corrected(misprintedU, publishedU, 0.01, beam.misprint) : published(publishedU, 0.01);
        return {
          label: `α = ${row.alpha}, ${row.cells} cells`,
          isLong: row.cells > 32,
          targets: {
            u: [u, recomputed(row.u, 2e-4)],
            v: [published(row.publishedV, 0.01), recomputed(row.v, 2e-4)],
            w: published(moments.space[k].w, 2e-3),
          },
          compute: tabulated(row, moments.space[k]),
        };
      }),
    },
    {
      title: "The scheme as printed (theta: 1), α = 1.3: L² errors",
      cases: beam.asPrinted.map((row, k) => ({
        label: `a = ${row.a}, ${row.cells} cells, ${row.steps} steps`,
        targets: { u: recomputed(row.u, 0.01), v: recomputed(row.v, 0.01), w: recomputed(moments.printed[k].w, 1e-3) },
        compute: async () => ({
          ...(await errors(row, { "time.theta": 1 })),
          ...(await momentError(moments.printed[k], { theta: 1 })),
        }),
      })),
    },
    {
      title: "Consistent Crank–Nicolson, our default, a = 1: L² errors",
      cases: beam.consistent.map((row) => ({
        label: `α = ${row.alpha}, ${row.steps} steps`,
        targets: { u: recomputed(row.u, 0.01) },
        compute: () => errors({ ...row, a: 1 }),
      })),
    },
    {
      title: "Example 2, which the paper only plots: the released beam",
      cases: beam.released.map((row) => ({
        label: `α = ${row.alpha}, μ = ${row.mu}, θ = ${row.theta}`,
        targets: {
          "u(0.5, 0.5)": recomputed(row.half, { absolute: 1e-5 }),
          "u(0.5, 1)": recomputed(row.end, { absolute: 1e-5 }),
        },
        compute: () => released(row),
      })),
    },
  ];
}

export const dampedBeam: Paper = {
  topic: "damped-beam",
  authors: "Wang, Jiang, Zhu and Yin",
  year: 2022,
  subject: "finite volume elements for a beam with fractional damping",
  tables,
};
