import { largestMagnitude } from "../../linalg/vector.js";
import { type Case, corrected, exact, type Paper, published, recomputed, type Table, type Target } from "../paper.js";
import { example, finalOutputs, type Row, readTables, reduce, type Settings, solveExample } from "../runs.js";
import { gaps, named, nodalHistory, once, targetsFor } from "../series.js";

/** Temperatures along the strip. `misprinted` is a published row that cannot be right. */
interface Profile extends Partial<Record<"published" | "misprinted", number[]>> {
  time: number;
  values: number[];
}

interface Full {
  square: { steps: number[]; peakErrors: number[]; lastError: Row };
  laser: {
    reason: string;
    positions: number[];
    latePositions: number[];
    cases: { Q: string; rows: Profile[]; late: number[] }[];
  };
  frame: { rows: { end: number; step: number; values: number[] }[] };
  chip: { rows: { flux: string; values: Row }[] };
}

interface Reduced {
  square: { rank: number | "sum"; error: number }[];
  laser: { Q: string; gap: number; earlyGap: number; rows: Profile[] }[];
  frame: Row;
  frameReason: string;
}

const product = "euclidean";
const along = (positions: number[]): string[] => positions.map((x) => `T(${x}, 0.25)`);
/** The gap peaks early, where the solution changes fastest. */
const onSome =
  (every: number) =>
  (step: number): boolean =>
    step <= 50 || step % every === 0;

function squareCases({ steps, peakErrors, lastError }: Full["square"], reduced: Reduced["square"]): Case[] {
  const full = steps.map(
    (count, k): Case => ({
      label: `${count} steps`,
      targets: {
        "at any time": recomputed(peakErrors[k], 0.02),
        ...(count === lastError.steps && { "at t = 1": recomputed(lastError.value, 0.05) }),
      },
      async compute() {
        const set = { "time.steps": count, exact: null, outputs: { error: "max(abs(T - known))" } };
        const { error } = (await solveExample("non-fourier-square", set)).outputs;
        return { "at any time": largestMagnitude(error), "at t = 1": error[count] };
      },
    }),
  );
  const small = reduced.map(
    ({ rank, error }): Case => ({
      label: `POD, rank: ${rank}`,
      targets: { "at t = 1": recomputed(error, 0.03) },
      isLong: rank !== "sum",
      async compute() {
        const model = await reduce(await example("non-fourier-square"), { product, window: [0.001, 1], rank });
        const { mesh, fields } = model.fields().at(1000);
        return {
          "at t = 1": largestMagnitude(
            fields[0].values.map((T, i) => T - mesh.points[2 * i] ** 2 - mesh.points[2 * i + 1] ** 2),
          ),
        };
      },
    }),
  );
  return [...full, ...small];
}

function laserCases({ reason, positions, latePositions, cases }: Full["laser"], reduced: Reduced["laser"]): Case[] {
  const [names, lateNames] = [along(positions), along(latePositions)];
  const profileCase = (label: string, row: Profile, absolute: number, series: () => Promise<Float64Array>): Case => ({
    label: `${label}, t = ${row.time}`,
    targets: targetsFor(names, (k): Target[] => {
      if (row.misprinted) return [corrected(row.misprinted[k], row.values[k], { absolute: 1e-5 }, reason)];
      const printed = row.published ? [published(row.published[k], { absolute })] : [];
      return [...printed, recomputed(row.values[k], { absolute: 1e-5 })];
    }),
    compute: async () => named(names, (await series()).subarray(100 * row.time * names.length)),
  });
  return cases.flatMap(({ Q, rows, late }, k): Case[] => {
    const label = `case ${k + 1}`;
    const early = once(async () => (await solveExample("non-fourier-laser", { Q, outputs: { T: names } })).outputs.T);
    const narrow: Settings = { Q, "domain.cells": [50, 2], "time.end": 30, outputs: { T: names, late: lateNames } };
    const problem = once(() => example("non-fourier-laser", narrow));
    const modelTo = async (end: number): ReturnType<typeof reduce> =>
      reduce(await problem(), { product, window: [0.01, end], rank: 10 });
    const whole = once(() => modelTo(30));
    const gapOf = async (model: ReturnType<typeof reduce>, every: number): Promise<Row> => {
      const { at } = (await model).fields();
      return gaps(await nodalHistory(await problem(), onSome(every)), (step) => at(step).fields[0].values);
    };
    const answer = once(async () => (await whole()).query({}, { bounds: false }).outputs.T);
    return [
      ...rows.map((row) => profileCase(label, row, 1e-4, early)),
      {
        label: `${label}, t = 30`,
        targets: targetsFor(lateNames, (i) => exact(late[i], { absolute: 1e-3 })),
        compute: async () =>
          named(lateNames, (await solveExample("non-fourier-laser", narrow)).outputs.late.slice(-late.length)),
      },
      ...reduced[k].rows.map((row) => profileCase(`${label}, POD`, row, 2e-4, answer)),
      {
        label: `${label}, POD`,
        targets: { gap: recomputed(reduced[k].gap, 0.05) },
        isLong: reduced[k].rows.length === 0,
        compute: () => gapOf(whole(), 10),
      },
      {
        label: `${label}, POD of the first tenth`,
        targets: { gap: recomputed(reduced[k].earlyGap, 0.02) },
        isLong: true,
        compute: () => gapOf(modelTo(3), 100),
      },
    ];
  });
}

function frameCases({ rows }: Full["frame"], { frame, frameReason }: Reduced): Case[] {
  const probes = ["A", "B", "C"];
  const problem = once(() => example("non-fourier-frame", { reduce: { product, window: [1, 250], rank: "sum" } }));
  return [
    ...rows.map(
      ({ end, step, values }): Case => ({
        label: `t = ${end}, steps of ${step}`,
        targets: targetsFor(probes, (k) => recomputed(values[k], { absolute: 0.01 })),
        compute: async () =>
          named(
            probes,
            (await solveExample("non-fourier-frame", { "time.end": end, "time.step": step })).outputs.probes.slice(-3),
          ),
      }),
    ),
    {
      label: "POD to 99.99 %",
      targets: { modes: corrected(frame.publishedRank, frame.rank, 0, frameReason) },
      compute: async () => ({ modes: (await reduce(await problem())).modes }),
    },
    {
      label: `POD, ${frame.publishedRank} modes`,
      targets: { gap: recomputed(frame.gap, 0.03), "gap at the end": recomputed(frame.lastGap, 0.03) },
      async compute() {
        const { at } = (await reduce(await problem(), { rank: frame.publishedRank })).fields();
        const { gap, lastGap } = gaps(
          await nodalHistory(await problem(), onSome(50)),
          (step) => at(step).fields[0].values,
        );
        return { gap, "gap at the end": lastGap };
      },
    },
  ];
}

function tables(): Table[] {
  const [full, reduced] = [readTables<Full>("non-fourier"), readTables<Reduced>("snapshot-bases")];
  return [
    {
      title: "Only plotted in the paper: the largest nodal error of example 1",
      cases: squareCases(full.square, reduced.square),
    },
    {
      title: "The tables of example 2: a strip under a laser",
      note: "Nothing depends on y, so runs to t = 30 take 2 cells across, not 20. A gap is the largest distance from the full model over its largest value.",
      cases: laserCases(full.laser, reduced.laser),
    },
    { title: "Example 3: a frame with a hole", cases: frameCases(full.frame, reduced) },
    {
      title: "Only plotted in the paper: the chip of example 4, with a spot of our choice",
      cases: full.chip.rows.map(({ flux, values }) => ({
        label: `flux = ${flux}`,
        isLong: flux !== "pulse",
        targets: targetsFor(Object.keys(values), (k) => recomputed(Object.values(values)[k], 1e-3)),
        compute: async () =>
          finalOutputs(await solveExample("non-fourier-chip", { "boundary.spot": `flux(T) = ${flux}` })),
      })),
    },
  ];
}

export const nonFourier: Paper = {
  topic: "non-fourier",
  authors: "Kou, Zhang, Zheng and Peng",
  year: 2024,
  subject: "POD for heat of finite speed under a laser",
  tables,
};
