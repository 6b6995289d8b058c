import { type Case, corrected, exact, type Paper, published, recomputed, type Table } from "../paper.js";
import { example, type Row, readTables, type Settings, solveExample } from "../runs.js";
import { gaps, nodalHistory, once } from "../series.js";

type Errors = Record<"example" | "degree" | "step" | "time" | "max", number> & { scheme: string };

interface Data {
  examples: Record<string, string>[];
  claims: {
    order: number;
    orderReason: string;
    firstError: number;
    firstReason: string;
    secondError: number;
    secondGap: number;
  };
  errors: Errors[];
  finalNorms: { source: string; weightedNorm: number }[];
}

interface Extrapolation {
  chebyshev: { source: string; modes: number; frozen: number }[];
  chebyshevExamples: Row[];
}

const NAME = "sobolev-chebyshev";
const BUMPS = {
  first: "exp(-20*((x + 0.4)^2 + (y + 0.3)^2))",
  second: "exp(-20*((x - 0.5)^2 + (y - 0.4)^2))",
  ramp: "sin(pi/2*clamp((t - 0.5)/0.2, 0, 1))^2",
};

/** Chebyshev's weight is the same at all inner nodes. */
const euclidean = (values: Float64Array): number => Math.sqrt(values.reduce((sum, value) => sum + value * value, 0));

/** Runs the full model once, and accelerated ones beside it. */
function besideFull(set: Settings): (accelerate: object) => Promise<Row> {
  const historyOf = async (more?: Settings): ReturnType<typeof nodalHistory> =>
    nodalHistory(await example(NAME, { ...set, exact: null, "time.scheme": "backward-euler", ...more }));
  const full = once(historyOf);
  return async (accelerate) => {
    const [states, fast] = [await full(), await historyOf({ accelerate })];
    const { gap } = gaps(states, (step) => fast.get(step) as Float64Array, euclidean);
    return { gap, norm: (Math.PI / 32) * euclidean(states.get(states.size - 1) as Float64Array) };
  };
}

function errorCases({ examples, claims, errors }: Data): Case[] {
  const errorOf = async ({ example, degree, scheme, step, time }: Errors): Promise<number> => {
    const set = { ...examples[example - 1], "space.degree": degree, time: { end: time, step, points: [time], scheme } };
    return Number((await solveExample(NAME, set)).error?.u.max);
  };
  const values = errors.map((row): Case => {
    const sharp = recomputed(row.max, 1e-3);
    const printed =
      row.example === 1
        ? corrected(claims.firstError, row.max, 1e-3, claims.firstReason)
        : [published(claims.secondError, "at most"), sharp];
    return {
      label: `example ${row.example}, N = ${row.degree}, ${row.scheme}, Δt = ${row.step}, t = ${row.time}`,
      targets: { error: row.degree === 100 ? printed : sharp },
      isLong: row.degree === 100 && row.time < 0.9,
      compute: async () => ({ error: await errorOf(row) }),
    };
  });
  const orders = [1, 2].map((number): Case => {
    const [long, short] = errors.filter((row) => row.example === number && row.degree === 32);
    return {
      label: `example ${number}, from Δt = ${long.step} to ${short.step}`,
      targets: { order: corrected(claims.order, 1, 0.02, claims.orderReason) },
      compute: async () => ({ order: Math.log2((await errorOf(long)) / (await errorOf(short))) }),
    };
  });
  return [...values, ...orders];
}

function tables(): Table[] {
  const data = readTables<Data>(NAME);
  const { chebyshev, chebyshevExamples } = readTables<Extrapolation>("extrapolation");
  const runs = data.examples.map((set) => besideFull({ ...set, "space.degree": 100 }));
  return [
    { title: "Largest nodal errors, of which the paper gives only the size", cases: errorCases(data) },
    {
      title: "A frozen basis from 20 steps, N = 100: its largest distance from the full model over that model's norm",
      note: "The recomputed limits are rounded up from independent runs.",
      cases: chebyshevExamples.map(({ example, modes, atMost }) => ({
        label: `example ${example}, d = ${modes}`,
        targets: {
          gap: [...(example === 2 ? [published(data.claims.secondGap, "at most")] : []), recomputed(atMost, "at most")],
        },
        isLong: example === 1,
        compute: () => runs[example - 1]({ renew: false, modes }),
      })),
    },
    {
      title: "Not in the paper: solutions of more than one shape, N = 32",
      note: "The paper's theorem 7 bounds the frozen gap by the first dropped singular value, which is 5e-6 or less here.",
      cases: chebyshev.flatMap(({ source, modes, frozen }, k): Case[] => {
        const define = { eps: 0.01, gamma: 0.1, ...BUMPS, f: source };
        const run = besideFull({ define, boundary: { rest: "u = 0" }, initial: { u: 0 }, "time.end": 2 });
        const label = ["a pulsing source", "a late second source", "a moving source"][k];
        return [
          {
            label: `${label}, frozen`,
            isLong: k !== 1,
            targets: { norm: recomputed(data.finalNorms[k].weightedNorm, 1e-6), gap: recomputed(frozen, 0.2) },
            compute: () => run({ renew: false, modes }),
          },
          {
            label: `${label}, guarded`,
            isLong: k !== 1,
            targets: { gap: exact(1e-4, "at most") },
            compute: () => run({ snapshots: 20, tolerance: 1e-4 }),
          },
        ];
      }),
    },
  ];
}

export const sobolevChebyshev: Paper = {
  topic: "sobolev-chebyshev",
  authors: "Jin and Luo",
  year: 2019,
  subject: "collocation and POD extrapolation for the Sobolev equation",
  tables,
};
