import type { ProblemDefinition } from "../io/problem-file/schema.js";
import { largestMagnitude } from "../linalg/vector.js";
import { type Case, exact, recomputed, type Table } from "./paper.js";
import { type Row, readTables, solveProblem } from "./runs.js";
import { named, once, targetsFor } from "./series.js";

type Time = NonNullable<ProblemDefinition["time"]>;

interface Vibration {
  title: string;
  source: string;
  problem: ProblemDefinition;
  end: number;
  exact: { values: number[]; steps: number };
  tolerance: number;
  errorTolerance?: number;
  rows: { time: Time; steps: number[]; values: number[][]; errors: number[] }[];
}

export const vibrationsOf = (author: string): Vibration[] =>
  readTables<{ tables: Vibration[] }>("vibrations").tables.filter(({ source }) => source.startsWith(author));

const toThreeDigits = (value: number): { absolute: number } => ({
  absolute: 0.5 * 10 ** (Math.floor(Math.log10(value)) - 2),
});

/** Final values and largest errors of a small system under several schemes and steps. */
export function vibrationTable(vibration: Vibration): Table {
  const { title, source, problem, end, exact: limit, tolerance, errorTolerance, rows } = vibration;
  const run = async (time: Time): Promise<Float64Array> =>
    (await solveProblem({ outputs: { u: "u" }, ...problem, time: { end, ...time } })).outputs.u;
  const reference = once(() => run({ scheme: "ujquad", steps: limit.steps }));
  const width = limit.values.length;
  const names = limit.values.map((_, k) => `u${width > 1 ? k + 1 : ""}(${end})`);
  const casesOf = ({ time, steps, values, errors }: Vibration["rows"][number]): Case[] =>
    steps.map((count, k) => ({
      label: Object.entries({ ...time, h: end / count })
        .map(([key, value]) => (key === "scheme" ? value : `${key} = ${Number(Number(value).toPrecision(4)) || value}`))
        .join(", "),
      targets: {
        ...(values[k] && targetsFor(names, (i) => recomputed(values[k][i], { absolute: tolerance }))),
        "largest error": recomputed(errors[k], errorTolerance ?? toThreeDigits(errors[k])),
      },
      async compute() {
        const [fine, u] = [await reference(), await run({ ...time, steps: count })];
        const exactAt = (i: number): number => fine[((i - (i % width)) * limit.steps) / count + (i % width)];
        return {
          ...named(names, u.slice(-width)),
          "largest error": largestMagnitude(u.map((value, i) => value - exactAt(i))),
        };
      },
    }));
  return {
    title: `${source.includes("not in the paper") ? "Not in the paper" : "Only plotted in the paper"}: ${title}`,
    cases: [
      {
        label: `ujquad, ${limit.steps} steps, to measure errors by`,
        targets: targetsFor(names, (i) => exact(limit.values[i], { absolute: tolerance })),
        compute: async () => named(names, (await reference()).slice(-width)),
      },
      ...rows.flatMap(casesOf),
    ],
  };
}

/** What one step of this length does to an undamped spring of unit frequency. */
export async function amplification(scheme: string, step: number): Promise<Row> {
  const from = async (u: number, v: number): Promise<number[]> => {
    const { outputs } = await solveProblem({
      equation: "dtt(u) + u = 0",
      initial: { u, "dt(u)": v },
      time: { end: step, steps: 1, scheme },
      outputs: { u: "u", v: "dt(u)" },
    });
    return [outputs.u[1], outputs.v[1]];
  };
  const [[a, c], [b, d]] = [await from(1, 0), await from(0, 1)];
  const [mean, determinant] = [(a + d) / 2, a * d - b * c];
  const radius = mean ** 2 < determinant ? Math.sqrt(determinant) : Math.abs(mean) + Math.sqrt(mean ** 2 - determinant);
  return { "spectral radius": radius, "period error": step / Math.acos(mean / radius) - 1 };
}

export const UNSTABLE = { leftOut: "chronopde refuses a step past the scheme's first stability limit" };
