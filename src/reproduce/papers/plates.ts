import { largestMagnitude } from "../../linalg/vector.js";
import { modes } from "../../study/modes.js";
import { corrected, type Paper, published, recomputed, type Table } from "../paper.js";
import { example, type Row, readTables, type Settings, solveExample } from "../runs.js";
import { named, targetsFor } from "../series.js";

interface Released {
  frequency: number;
  rows: Row[];
  amplitudeErrors: Row[];
  oneTermReason: string;
  threeTermError: number;
}

interface Loaded extends Record<"frequencies" | "collocation" | "method" | "reference", number[]> {
  edges: string;
  load: string;
  static: Row;
}

const scheme = "convolution";
const namesAt = (times: number[]): string[] => times.map((time) => `w(${time})`);

async function centreAt(name: string, points: number[], options: object, set?: Settings): Promise<Float64Array> {
  return (await solveExample(name, { ...set, time: { points, scheme, ...options } })).outputs.centre.slice(1);
}

function releasedTable({ frequency, rows, amplitudeErrors, oneTermReason, threeTermError }: Released): Table {
  const first = rows.filter(({ oneTerm }) => oneTerm);
  const [all, some] = [rows, first].map((part) => part.map(({ time }) => time));
  const stable = { "space.operator": "stable", "domain.cells": 14 };
  const oneTerm = { frequencies: [frequency], collocation: [0.009] };
  const threeTerms = { frequencies: [1, 5, 13].map((k) => k * frequency), collocation: [2e-4, 4e-4, 6e-4] };
  return {
    title: "Tables 1 and 2: the centre of the released plate, in cm",
    note: "They belong to a side of 50, not the stated 40. The paper gives no collocation times; 0.009 fits one term.",
    cases: [
      {
        label: "exact row, by the stable operator",
        targets: targetsFor(namesAt(all), (k) => published(rows[k].exact, { absolute: 1e-10 })),
        compute: async () => named(namesAt(all), await centreAt("plate-released", all, {}, stable)),
      },
      {
        label: "one term, 11 nodes",
        targets: targetsFor(namesAt(some), (k) => {
          const [{ oneTerm: value, publishedOneTerm: printed }, near] = [first[k], { absolute: 1e-9 }];
          return printed ? corrected(printed, value, near, oneTermReason) : recomputed(value, near);
        }),
        compute: async () => named(namesAt(some), await centreAt("plate-released", some, oneTerm)),
      },
      {
        label: "three terms, at times of our choice",
        targets: { "error / amplitude": published(threeTermError, { factor: 2 }) },
        async compute() {
          const centre = await centreAt("plate-released", some, threeTerms);
          return { "error / amplitude": largestMagnitude(centre.map((w, k) => w - first[k].exact)) / 0.1 };
        },
      },
      ...amplitudeErrors.map((row) => ({
        label: `${row.cells + 1} nodes, the factor in table 2's errors`,
        targets: { "amplitude error": published(row.published, row.tolerance) },
        async compute(): Promise<Row> {
          const { outputs } = await solveExample("plate-released", { "domain.cells": row.cells });
          return { "amplitude error": Math.abs(outputs.centre[0] / 0.1 - 1) };
        },
      })),
    ],
  };
}

function loadedTable(row: Loaded, times: number[]): Table {
  const { edges, load, frequencies, collocation } = row;
  const plate = { "boundary.rest": edges, q: load };
  const on = (cells: number, operator: string): Settings => ({
    ...plate,
    "domain.cells": cells,
    "space.operator": operator,
  });
  const atRest = (cells: number, operator: string) => async (): Promise<Row> => {
    const { outputs } = await solveExample("plate-loaded", { ...on(cells, operator), q: row.static.load, time: null });
    return { w: outputs.centre[0] };
  };
  const [names, pitches] = [namesAt(times), frequencies.map((_, k) => `P${k + 1}`)];
  return {
    title: `Only plotted in the paper: the ${edges} plate under the load ${load}`,
    cases: [
      {
        label: "three terms, 11 nodes",
        targets: targetsFor(names, (k) => recomputed(row.method[k], { absolute: 1e-7 })),
        compute: async () =>
          named(names, await centreAt("plate-loaded", times, { frequencies, collocation }, on(10, "auto"))),
      },
      {
        label: "static, 11 nodes",
        targets: { w: recomputed(row.static.method, { absolute: 1e-9 }) },
        compute: atRest(10, "published"),
      },
      {
        label: "static, 17 nodes",
        targets: { w: recomputed(row.static.reference, { absolute: 1e-9 }) },
        compute: atRest(16, "auto"),
      },
      {
        label: "natural frequencies, 19 nodes",
        targets: targetsFor(pitches, (k) => recomputed(frequencies[k], 1e-6)),
        async compute() {
          const found = (await modes(await example("plate-loaded", on(18, "auto")), { count: 14 })).frequencies;
          // The load excites only the symmetric modes, which lie among the others.
          const nearest = (P: number): number => found.reduce((a, b) => (Math.abs(b - P) < Math.abs(a - P) ? b : a));
          return named(pitches, frequencies.map(nearest));
        },
      },
    ],
  };
}

export const plates: Paper = {
  topic: "plates",
  authors: "Peng, Luo and Yang",
  year: 2010,
  subject: "differential quadrature and convolution for a vibrating plate",
  tables() {
    const { released, times, loaded } = readTables<{ released: Released; times: number[]; loaded: Loaded[] }>("plates");
    return [releasedTable(released), ...loaded.map((row) => loadedTable(row, times))];
  },
};
