import { type Extrapolated, extrapolations, frozenAndGuarded } from "../extrapolation.js";
import { errorsOf, recomputedColumns, solveToEnd } from "../measures.js";
import { type Case, type Paper, published, recomputed, type Table } from "../paper.js";
import { finalOutputs, type Row, readTables, type Settings } from "../runs.js";

interface Driven {
  initial: string;
  source: string;
  step: number;
}

interface Data {
  published: number;
  decayingMode: { cells: number; step: number; rows: Row[] };
  decayingModeOrder: Row[];
  movingBoundary: Row[];
  finalNorms: (Driven & { l2: number })[];
}

const SHAPE = "sin(pi*x)*sin(pi*y)";
const MASS = "(1 + 2*pi^2*eps)";
const FORCED = `2*pi^2/(2*pi^2 - pi*${MASS})`;
const MODE = { eps: 1e-8, ue: `(${FORCED}*exp(-pi*t) + (1 - ${FORCED})*exp(-2*pi^2*t/${MASS}))*${SHAPE}` };

const driven = ({ initial, source, step }: Driven): Settings => ({
  f: source,
  initial: { u: initial },
  "time.step": step,
});

function drivenLabel({ source, step }: Driven): string {
  const kind = source === "0" ? "free decay" : source.includes("ramp") ? "a late source" : "a moving source";
  return `${kind}, τ = ${step}`;
}

function refined(row: Row, set: Settings, tolerance: number): Case {
  return {
    label: `${row.cells} cells, ${row.steps} steps`,
    targets: recomputedColumns(row, ["max"], tolerance),
    compute: async () =>
      errorsOf(await solveToEnd("sobolev-grid", 1, { ...set, "domain.cells": row.cells, "time.steps": row.steps })),
  };
}

function tables(): Table[] {
  const data = readTables<Data>("sobolev-grid");
  const { grid } = readTables<{ grid: (Driven & Extrapolated)[] }>("extrapolation");
  const { cells, step, rows } = data.decayingMode;
  // The mode is symmetric about x, y = 1/2, where half cells mirror it: a sixteenth of the grid has the same values.
  const sixteenth = {
    ...MODE,
    domain: { rectangle: Array(2).fill([0, 0.5]), cells: cells / 4 },
    boundary: { "left, bottom": "u = 0" },
    time: { step, scheme: "crank-nicolson" },
  };
  return [
    {
      title: "The paper's example at its own spacing and step: largest error",
      note: "The paper gives only a magnitude. Its source at the old time is of first order, so ours is at the half step.",
      cases: rows.map(({ time, max }) => ({
        label: `t = ${time}`,
        targets: { max: [published(data.published, "at most"), recomputed(max, 1e-3)] },
        isLong: time > 0.1,
        compute: async () => errorsOf(await solveToEnd("sobolev-grid", time, sixteenth)),
      })),
    },
    {
      title: "The paper's example under refinement: largest error at t = 1",
      cases: data.decayingModeOrder.map((row) => refined(row, MODE, 0.01)),
    },
    {
      title: "The paper's example: relative distance of the extrapolation from the full model",
      note: "The solution has one shape, so one mode holds it to rounding.",
      cases: [
        {
          label: "40 cells, τ = 0.01",
          targets: { distance: recomputed(1e-11, "at most"), modes: recomputed(1, 0) },
          async compute() {
            const equation = `dt(u) - 1e-8*lap(dt(u)) - lap(u) = 2*pi^2*exp(-pi*t)*${SHAPE}`;
            return (await extrapolations({ equation, initial: { u: SHAPE } }, 0, [{ snapshots: 20 }]))[0];
          },
        },
      ],
    },
    {
      title: "Moving boundary values: largest error at t = 1",
      cases: data.movingBoundary.map((row) => refined(row, {}, 1e-3)),
    },
    {
      title: "Gaussian data: L² norm at t = 2",
      cases: data.finalNorms.map((row) => ({
        label: drivenLabel(row),
        targets: { size: recomputed(row.l2, 1e-6) },
        compute: async () => finalOutputs(await solveToEnd("late-source", 2, { ...driven(row), accelerate: null })),
      })),
    },
    {
      title: "Gaussian data: relative distance of the extrapolation from the full model",
      note: "Theorem 2 bounds this distance by the discarded singular values, which say nothing of later steps.",
      cases: grid.map((row) => ({
        label: drivenLabel(row),
        isLong: row.step < 0.01 || row.source.startsWith("exp"),
        ...frozenAndGuarded(row, driven(row), 0, 0.1),
      })),
    },
  ];
}

export const sobolevGrid: Paper = {
  topic: "sobolev-grid",
  authors: "Xia and Luo",
  year: 2017,
  subject: "finite differences and extrapolation for the Sobolev equation",
  tables,
};
