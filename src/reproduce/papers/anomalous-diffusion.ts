import { type Paper, recomputed, type Table } from "../paper.js";
import { finalOutputs, type Row, readTables, type Settings, solveExample, solveProblem } from "../runs.js";

type Entry = Record<"alpha" | "beta" | "cells" | "steps" | "end" | "lag" | "middle" | "edge" | "error", number> & {
  weights: string;
};

const NEAR = { absolute: 5e-8 };

const ending = (set: Settings) => async (): Promise<Row> =>
  finalOutputs(await solveExample("anomalous-diffusion", set));

async function manufactured({ weights, cells, steps }: Entry): Promise<Row> {
  const { error } = await solveProblem({
    equation: "caputo(u, 0.7) - riesz(u, 1.5)/sqrt(2) = caputo(e, 0.7) - riesz(e, 1.5)/sqrt(2)",
    define: { e: "t^2*x^2*(1 - x)^2" },
    domain: { interval: [0, 1], cells },
    boundary: { rest: "u = 0" },
    space: { method: "fd", weights },
    time: { end: 1, steps, points: [1], scheme: "grunwald" },
    exact: { u: "e" },
  });
  return { error: Number(error?.u.max) };
}

function tables(): Table[] {
  const { released, loaded, delayed, orders, steady } = readTables<Record<string, Entry[]>>("anomalous-diffusion");
  return [
    {
      title: "Only plotted in the paper: examples 1 and 2, from u = 4x(1 − x)",
      note: "The paper prints the source 8 for u − u₀, which must be −8.",
      cases: released.map(({ alpha, cells, steps, end, middle }) => ({
        label: `α = ${alpha}, ${cells} cells, ${steps} steps`,
        targets: { middle: recomputed(middle, NEAR) },
        compute: ending({
          equation: `caputo(u, ${alpha}) = riesz(u, 2)`,
          initial: { u: "4*x*(1 - x)" },
          "domain.cells": cells,
          "time.end": end,
          "time.steps": steps,
        }),
      })),
    },
    {
      title: "Only plotted in the paper: examples 3 and 4, under a constant source",
      note: "The paper calls the two sets of weights practically the same, but at β = 1.1 they differ by 22 % at the edge.",
      cases: loaded.map(({ alpha, beta, weights, middle, edge }) => ({
        label: `α = ${alpha}, β = ${beta}, ${weights}`,
        targets: { middle: recomputed(middle, NEAR), edge: recomputed(edge, NEAR) },
        compute: ending({ first: alpha, second: alpha, lag: 0, beta, "space.weights": weights }),
      })),
    },
    {
      title: "Only plotted in the paper: example 5, with a delay",
      cases: delayed.map(({ lag, weights, middle }) => ({
        label: `${lag} steps late, ${weights}`,
        targets: { middle: recomputed(middle, NEAR) },
        compute: ending({ lag, "space.weights": weights }),
      })),
    },
    {
      title: "Not in the paper: the largest nodal error for u = t²x²(1 − x)²",
      cases: orders.map((row) => ({
        label: `${row.weights}, ${row.cells} cells, ${row.steps} steps`,
        targets: { error: recomputed(row.error, 1e-3) },
        compute: () => manufactured(row),
      })),
    },
    {
      title: "Not in the paper: the steady state",
      cases: steady.map(({ beta, weights, cells, middle }) => ({
        label: `β = ${beta}, ${weights}, ${cells} cells`,
        targets: { middle: recomputed(middle, { absolute: 1e-6 }) },
        compute: ending({
          equation: "cos(pi*beta/2)*riesz(u, beta) = 8",
          time: null,
          beta,
          "domain.cells": cells,
          "space.weights": weights,
        }),
      })),
    },
  ];
}

export const anomalousDiffusion: Paper = {
  topic: "anomalous-diffusion",
  authors: "Podlubny, Chechkin, Skovranek, Chen and Vinagre Jara",
  year: 2009,
  subject: "strip matrices for diffusion that is fractional in time and space",
  tables,
};
