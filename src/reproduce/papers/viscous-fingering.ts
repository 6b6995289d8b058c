import type { Problem } from "../../equation/problem.js";
import { kMeans } from "../../reduce/index.js";
import type { ReducedModel } from "../../reduce/reduced-model.js";
import { nodalDistance, sumOf } from "../measures.js";
import { type Case, type Paper, published, recomputed, type Table } from "../paper.js";
import { example, type Row, readTables, reduce, type Settings, solve } from "../runs.js";
import { named, targetsFor } from "../series.js";

interface Data {
  set: Settings & { nx: number; ny: number };
  rows: { Rc: number; times: number[]; mean: number[]; rms: number[] }[];
}

type Sampling = Record<"seed" | "points" | "clusters" | "inertia", number> &
  Record<"firstCentre" | "RcRange", number[]>;

function samplingCase({ seed, points, clusters, inertia, firstCentre, RcRange }: Sampling): Case {
  const names = ["inertia", "first Rc", "first Le", "least Rc", "largest Rc"];
  const expected = [inertia, ...firstCentre, ...RcRange];
  return {
    label: `${points} points, ${clusters} clusters`,
    targets: targetsFor(names, (k) => recomputed(expected[k], { absolute: 1e-6 })),
    async compute() {
      let state = seed;
      const next = (): number => {
        state = (16807 * state) % (2 ** 31 - 1);
        return state / (2 ** 31 - 1);
      };
      const found = kMeans(
        Array.from({ length: points }, () => [2 + next() / 2, 1 + next()]),
        clusters,
      );
      const Rc = found.centres.map(([first]) => first);
      const values = [found.inertia, ...found.centres[0], Math.min(...Rc), Math.max(...Rc)];
      return named(names, values);
    },
  };
}

/** The paper takes RT = 0, so the temperature has no effect on the flow or the concentration, and is left out. */
function isothermal({ set }: Data, time: object): Promise<Problem> {
  return example("viscous-fingering", {
    ...set,
    equation: [
      "lap(psi) = Rc*(dot(grad(psi), grad(c)) + dy(c))",
      "dt(c) + dy(psi)*dx(c) - dx(psi)*dy(c) = lap(c) + reaction",
    ],
    unknowns: ["psi", "c"],
    parameters: { Rc: [2, 2.5] },
    "boundary.left": ["psi = 0", "c = 1"],
    "boundary.right": ["psi = 0", "c = 0"],
    "initial.T": null,
    outputs: null,
    time: { ...time, step: 0.1, scheme: "heun", algebraic: "swept" },
  });
}

/** The concentration at the nodes that are unknowns, by lines across the flow. */
const linesOf = ({ set: { nx, ny } }: Data, values: Float64Array): Float64Array[] =>
  Array.from({ length: nx }, (_, i) => new Float64Array(ny).map((_, j) => values[i + 1 + j * (nx + 2)]));

async function fingers(data: Data, Rc: number, end: number): Promise<Row> {
  const { nx, ny } = data.set;
  const run = await solve(await isothermal(data, { end, points: [end] }), { parameters: { Rc } });
  let [sum, squares] = [0, 0];
  for (const line of linesOf(data, run.fields().fields[1].values)) {
    const average = sumOf(line) / ny;
    sum += average;
    squares += sumOf(line.map((c) => (c - average) ** 2));
  }
  return { mean: sum / nx, rms: Math.sqrt(squares / (nx * ny)) };
}

function reducedCases(data: Data, rows: Row[], samples: number): Case[] {
  // Three rows share each model, which takes a full run for every sample.
  const models = new Map<string, ReducedModel>();
  return rows.map(({ Rc, rank, deim, error }) => {
    const sizes = deim ? `${rank} modes, ${deim} points` : `${rank} modes`;
    return {
      label: `Rc = ${Rc}, ${sizes}`,
      targets: { error: { ...published(error, "at most"), value: 3 * error } },
      isLong: true,
      async compute() {
        const problem = await isothermal(data, { end: 150 });
        const interpolation = deim ? ({ modes: deim, selection: "greedy", oversampling: 1 } as const) : false;
        const model =
          models.get(sizes) ?? (await reduce(problem, { rank, samples, sampling: "k-means", deim: interpolation }));
        models.set(sizes, model);
        const reduced = model.fields({ Rc });
        // The last line of nodes repeats the first.
        const distinct = (data.set.nx + 2) * data.set.ny;
        let squares = 0;
        await solve(problem, {
          parameters: { Rc },
          onSnapshot({ step, fields }) {
            const [full, fast] = [fields(), reduced.at(step)].map((all) => all.fields[1].values.subarray(0, distinct));
            squares += nodalDistance(full, fast) ** 2;
          },
        });
        return { error: Math.sqrt(squares) };
      },
    };
  });
}

function tables(): Table[] {
  const data = readTables<Data>("fingering");
  const { errors, sampling } = readTables<{ errors: Row[]; sampling: Sampling }>("miscible-reduction");
  return [
    { title: "The centres of random parameters", cases: [samplingCase(sampling)] },
    {
      title: "The full model on the paper's grid: the mean of c, and the root mean square of c less its mean along y",
      cases: data.rows.flatMap(({ Rc, times, mean, rms }) =>
        times.map((time, k) => ({
          label: `Rc = ${Rc}, t = ${time}`,
          targets: { mean: recomputed(mean[k], { absolute: 5e-6 }), rms: recomputed(rms[k], { absolute: 5e-6 }) },
          isLong: true,
          compute: () => fingers(data, Rc, time),
        })),
      ),
    },
    {
      title: "Tables 1, 2 and 4: Frobenius norm of the reduced model's error in c over all steps",
      note: "The paper's noise is unknown, so only the order can be met: at most three times the printed value.",
      cases: reducedCases(data, errors, sampling.clusters),
    },
  ];
}

export const viscousFingering: Paper = {
  topic: "viscous-fingering",
  authors: "Sukuntee and Chaturantabut",
  year: 2020,
  subject: "clustered samples and empirical interpolation for miscible flow",
  tables,
};
