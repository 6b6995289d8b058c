import { largestMagnitude } from "../../linalg/vector.js";
import { type Paper, published, recomputed, type Table } from "../paper.js";
import { finalOutputs, type Row, readTables, solveExample, solveProblem } from "../runs.js";
import { named, targetsFor } from "../series.js";
import { vibrationsOf, vibrationTable } from "../vibrations.js";

interface Data {
  claims: { energyChange: number; steps: number[]; twinDistance: number };
  oscillator: { forced: boolean; beta: number; frozen: number[]; averaged: number[] }[];
  rod: Row[];
}

const scheme = "convolved-action";
const HISTORIES = ["frozen", "averaged"] as const;

async function energyChange(step: number): Promise<Row> {
  const run = await solveProblem({
    equation: "dtt(u) + 4*pi^2*u = 0",
    initial: { u: 1 },
    time: { end: 5000, step, points: [5000], scheme },
    outputs: { change: "abs(u^2 + dt(u)^2/(4*pi^2) - 1)" },
  });
  return { "energy change": finalOutputs(run).change };
}

async function twinDistance(): Promise<Row> {
  const motion = async (force: string): Promise<Float64Array> => {
    const time = { end: 5, step: 0.001, scheme };
    return (await solveProblem({ equation: `dtt(u) + ${force} = 0`, initial: { u: 1 }, time, outputs: { u: "u" } }))
      .outputs.u;
  };
  const [branch, twin] = [await motion("maxwell(4*pi^2*u, 1/(0.2*pi))"), await motion("0.2*pi*dt(u) + 4*pi^2*u")];
  return { distance: largestMagnitude(branch.map((u, n) => u - twin[n])) };
}

async function underBoth(run: (history: string) => ReturnType<typeof solveProblem>): Promise<Row> {
  const values: number[] = [];
  for (const history of HISTORIES) values.push(finalOutputs(await run(history)).u);
  return named(HISTORIES, values);
}

function tables(): Table[] {
  const { claims, oscillator, rod } = readTables<Data>("fractional-maxwell");
  return [
    {
      title: "The paper's claims: nine digits of the energy stay to t = 5000, and five digits agree between its models",
      cases: [
        ...claims.steps.map((step) => ({
          label: `undamped, h = ${step}`,
          targets: { "energy change": published(claims.energyChange, "at most") },
          isLong: step < 0.1,
          compute: () => energyChange(step),
        })),
        {
          label: "Maxwell and Kelvin–Voigt",
          targets: { distance: published(claims.twinDistance, "at most") },
          compute: twinDistance,
        },
      ],
    },
    ...vibrationsOf("Dargush").map(vibrationTable),
    {
      title: "Only plotted in the paper: u(5) of the fractional Maxwell oscillator",
      note: "`frozen` is the printed history, whose order is only 1 − β. `averaged`, our default, is of order 2.",
      cases: oscillator.flatMap(({ forced, beta, ...values }) =>
        [0.02, 0.001].map((step, k) => {
          const set = { beta, force: forced ? 100 : 0, "initial.u": forced ? 0 : 1, "time.step": step };
          return {
            label: `${forced ? "forced" : "free"}, β = ${beta}, h = ${step}`,
            isLong: k > 0 && (forced || beta !== 0.75),
            targets: targetsFor(HISTORIES, (i) => recomputed(values[HISTORIES[i]][k], { absolute: 1e-9 })),
            compute: () =>
              underBoth((history) => solveExample("maxwell-oscillator", { ...set, "time.history": history })),
          };
        }),
      ),
    },
    {
      title: "Not in the paper: the middle of a fractional Maxwell rod at t = 2",
      cases: rod.map((row) => ({
        label: `h = ${row.step}`,
        targets: targetsFor(HISTORIES, (i) => recomputed(row[HISTORIES[i]], { absolute: 1e-9 })),
        compute: () =>
          underBoth((history) =>
            solveProblem({
              equation: "dtt(u) = maxwell(lap(u), 1, 0.5)",
              domain: { interval: [0, 1], cells: 20 },
              boundary: { rest: "u = 0" },
              initial: { u: "sin(pi*x)" },
              time: { end: 2, step: row.step, scheme, history },
              outputs: { u: "u(0.5)" },
            }),
          ),
      })),
    },
  ];
}

export const convolvedAction: Paper = {
  topic: "convolved-action",
  authors: "Dargush",
  year: 2012,
  subject: "mixed convolved action for Kelvin–Voigt and fractional Maxwell bodies",
  tables,
};
