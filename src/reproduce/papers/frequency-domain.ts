import { type Case, corrected, type Paper, published, type Table, type Target } from "../paper.js";
import { type Row, readTables, type Settings, solveExample } from "../runs.js";

type Pair = readonly [l2: number, h1?: number];

interface Entry {
  example: number;
  cells: number;
  full: Pair;
  reduced?: Pair;
  recomputed?: Pair;
}

type Example = Record<"e" | "source", string> &
  Record<"cutoff" | "nodes" | "snapshots" | "modes" | "tolerance", number>;

interface Data {
  examples: Example[];
  rows: Entry[];
  midpoint: (Entry & { nodes: number })[];
  tolerance: number;
  reason: string;
}

const { PI, sin, cos, exp } = Math;
const pulse = (t: number): number => t / (PI * (1 + t * t));
const first = (x: number, y: number, t: number): number =>
  sin(0.75 * PI * (x + 1)) * sin(0.75 * PI * (y + 1)) * pulse(t);
const SOLUTIONS: (typeof first)[] = [
  first,
  (x, y, t) => first(x, y, t) + sin(PI * x) * cos(PI * y) * exp(-t * t),
  (x, y, t) => (sin(PI * x) * sin(PI * y) * t) / (PI * (1 + (t - x * y) ** 2)),
];

/** The linear interpolant of the source, on cells that are cut along their falling diagonal. */
function interpolant(source: string, cells: number): string {
  const [i, j] = [`floor(${cells}*x)`, `floor(${cells}*y)`];
  const [a, b] = [`(${cells}*x - ${i})`, `(${cells}*y - ${j})`];
  const at = (right: string, up: string): string =>
    `(${source.replaceAll("X", `((${i} + ${right})/${cells})`).replaceAll("Y", `((${j} + ${up})/${cells})`)})`;
  const far = `(${a} + ${b} > 1)`;
  return `min(${a}, 1 - ${b})*${at("1", "0")} + min(${b}, 1 - ${a})*${at("0", "1")} + abs(1 - ${a} - ${b})*${at(far, far)}`;
}

/** The relative error of the midpoint rule on the first example's pulse, whose transform is −i exp(−ω). */
function midpointError(nodes: number, cutoff: number, t: number): number {
  const width = cutoff / nodes;
  let sum = 0;
  for (let frequency = width / 2; frequency < cutoff; frequency += width) sum += exp(-frequency) * sin(frequency * t);
  return (sum * width) / PI / pulse(t) - 1;
}

async function errors(
  { e, source, cutoff, nodes }: Example,
  { example, cells }: Entry,
  set: Settings,
  edgeError?: (t: number) => number,
): Promise<Row> {
  const settings = {
    e,
    f: interpolant(source, cells),
    "domain.cells": cells,
    "time.cutoff": cutoff,
    "time.nodes": nodes,
    accelerate: null,
    ...(example === 3 && { boundary: { rest: "u = 0" } }),
    ...set,
  };
  let [mass, stiffness, times] = [0, 0, 0];
  await solveExample("heat-pulse", settings, {
    onSnapshot({ time, fields }) {
      if (time === 0) return;
      times++;
      const { mesh, fields: drawn } = fields();
      const onEdge = edgeError?.(time);
      const gaps = drawn[0].values.map((u, k) => {
        const [x, y] = [mesh.points[2 * k], mesh.points[2 * k + 1]];
        const exact = SOLUTIONS[example - 1](x, y, time);
        return onEdge !== undefined && Math.min(x, y, 1 - x, 1 - y) < 1e-9 ? exact * onEdge : u - exact;
      });
      for (let cell = 0; cell < cells ** 2; cell++) {
        const corner = cell + Math.floor(cell / cells);
        const [b, c] = [gaps[corner + 1], gaps[corner + cells + 1]];
        for (const a of [gaps[corner], gaps[corner + cells + 2]]) {
          mass += (a * a + b * b + c * c + (a + b + c) ** 2) / (24 * cells ** 2);
          stiffness += ((a - b) ** 2 + (a - c) ** 2) / 2;
        }
      }
    },
  });
  return { l2: Math.sqrt(mass / times), h1: Math.sqrt((mass + stiffness) / times) };
}

function caseOf(entry: Entry, pair: Pair, target: (value: number, k: number) => Target): Omit<Case, "compute"> {
  const [l2, h1] = pair;
  return {
    label: `example ${entry.example}, ${entry.cells} cells`,
    targets: { l2: target(l2, 0), ...(h1 && { h1: target(h1, 1) }) },
    // The source of the third example does not split, and takes long to transform.
    isLong: entry.example === 3 || entry.cells > 15,
  };
}

function tables(): Table[] {
  const { examples, rows, midpoint, tolerance, reason } = readTables<Data>("frequency-domain");
  return [
    {
      title: "The full model: distance from the interpolant, as a root mean square over 100 times",
      note: "The paper's h = 1/16 means 15 cells, and its load is the mass times the nodal values of the source.",
      cases: rows.map((row) => ({
        ...caseOf(row, row.full, (value) => published(value, tolerance)),
        compute: () => errors(examples[row.example - 1], row, {}),
      })),
    },
    {
      title: "The reduced model, with one basis for real parts and one for imaginary parts",
      cases: rows.flatMap((row): Case[] => {
        if (!row.reduced) return [];
        const example = examples[row.example - 1];
        const { snapshots, modes, tolerance } = example;
        const target = (printed: number, k: number): Target => {
          const value = row.recomputed?.[k];
          return value ? corrected(printed, value, tolerance, reason) : published(printed, tolerance);
        };
        const compute = (): Promise<Row> => errors(example, row, { accelerate: { snapshots, modes, separate: true } });
        return [{ ...caseOf(row, row.reduced, target), compute }];
      }),
    },
    {
      title: "The full model under the midpoint rule",
      note: "The paper also inverts the boundary values, which we take exactly, so that error is added at the boundary.",
      cases: midpoint.map((row) => {
        const example = examples[row.example - 1];
        const set = { "time.rule": "midpoint", "time.nodes": row.nodes };
        return {
          ...caseOf(row, row.full, (value) => published(value, tolerance)),
          compute: () => errors(example, row, set, (t) => midpointError(row.nodes, example.cutoff, t)),
        };
      }),
    },
  ];
}

export const frequencyDomain: Paper = {
  topic: "frequency-domain",
  authors: "Seo and Shin",
  year: 2023,
  subject: "reduced models of parabolic equations over frequency",
  tables,
};
