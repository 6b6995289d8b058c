import { type InvertOptions, invert } from "../../study/inverse/invert.js";
import { errorsOf, recomputedColumns, solveToEnd } from "../measures.js";
import { type Case, corrected, exact, type Paper, recomputed, type Table, type Target } from "../paper.js";
import { example, finalOutputs, type Row, readTables } from "../runs.js";

type Iterated = Row & { method: "cg" | "landweber"; reason: string };
type Data = Record<"manufactured" | "forward", Row[]> & Record<"inverse" | "deblurring", Iterated[]>;

const NAME = "degenerate-diffusion";
const ONE_SIDED = { "space.closure": "one-sided" };

const methodOf = ({ method }: Iterated): InvertOptions => (method === "cg" ? { method } : { method, relaxation: 0.7 });

async function manufacturedErrors({ cells, steps }: Row): Promise<Row> {
  const set = {
    equation: "dt(u) - div(a*grad(u)) = dt(ue) - div(a*grad(ue))",
    define: { a: "sin(pi*x)*sin(pi*y)", ue: "exp(x + y/2 - t)" },
    initial: { u: "ue" },
    exact: { u: "ue" },
    "domain.cells": cells,
    "time.steps": steps,
  };
  const halfCellL2 = errorsOf(await solveToEnd(NAME, 0.5, set)).l2;
  return { ...errorsOf(await solveToEnd(NAME, 0.5, { ...set, ...ONE_SIDED })), halfCellL2 };
}

/** The paper prints magnitudes for t = 0.5. They fail there, and hold at an earlier time. */
function printedError({ end, published, l2, tolerance, reason }: Iterated): Target[] {
  if (!published) return [recomputed(l2, tolerance)];
  if (end === 0.5) return [corrected(published, l2, tolerance, reason)];
  return [corrected(published, published, "at most", reason), recomputed(l2, tolerance)];
}

function inverseCase(row: Iterated): Case {
  const { end, steps, cells, method, iterations, perturbation } = row;
  const stop = perturbation ? `${100 * perturbation} % noise` : `${iterations} iterations`;
  const isCheap = method === "cg" ? end < 0.5 && iterations < 10 : iterations === 1000;
  return {
    label: `from t = ${end}, ${cells} cells, ${method}, ${stop}`,
    targets: {
      l2: printedError(row),
      max: recomputed(row.max, row.tolerance),
      ...recomputedColumns(row, ["noise", "residual"], 1e-3),
      ...(perturbation && { iterations: recomputed(iterations, 0) }),
    },
    isLong: !isCheap,
    async compute() {
      const problem = await example(NAME, {
        "time.end": end,
        "time.steps": steps,
        "domain.cells": cells,
        ...ONE_SIDED,
      });
      const found = await invert(problem, { ...methodOf(row), ...(perturbation ? { perturbation } : { iterations }) });
      const { noise = Number.NaN, residuals } = found;
      return { ...errorsOf(found), noise, residual: residuals[found.iterations], iterations: found.iterations };
    },
  };
}

async function deblurringError(row: Iterated): Promise<Row> {
  const problem = await example(NAME, {
    equation: "dt(u) = div(sin(pi*x/128)*sin(pi*y/128)*grad(u))",
    domain: { rectangle: Array(2).fill([0, 128]), cells: 128 },
    initial: { u: "sin(pi*(x + 0.5)/8)*sin(pi*(y + 0.5)/8) < 0" },
    "time.end": 0.5,
    "time.steps": 50,
  });
  const found = await invert(problem, { ...methodOf(row), iterations: row.iterations });
  return { l2: errorsOf(found).l2 / (128 / Math.SQRT2) };
}

function tables(): Table[] {
  const { manufactured, forward, inverse, deblurring } = readTables<Data>(NAME);
  return [
    { title: "Example 1: errors of the recovered initial state", cases: inverse.map(inverseCase) },
    {
      title: "Example 1: the final state",
      cases: forward.map((row) => ({
        label: `t = ${row.end}`,
        targets: { ...recomputedColumns(row, ["centre", "edge"], { absolute: 5e-8 }), corner: exact(1, 1e-12) },
        compute: async () =>
          finalOutputs(
            await solveToEnd(NAME, row.end, { "time.steps": row.steps, "outputs.corner": "u(0, 0)", ...ONE_SIDED }),
          ),
      })),
    },
    {
      title: "Example 2: relative L² error of a deblurred picture",
      note: "The paper's photographs are not available, so squares of 8 pixels stand in for them.",
      cases: deblurring.map((row) => ({
        label: `${row.method}, ${row.iterations} iterations`,
        targets: recomputedColumns(row, ["l2"], 0.01),
        isLong: row.method === "cg",
        compute: () => deblurringError(row),
      })),
    },
    {
      title: "The solution exp(x + y/2 − t): errors at t = 0.5, with the paper's boundary rows and with half cells",
      cases: manufactured.map((row) => ({
        label: `${row.cells} cells, ${row.steps} steps`,
        targets: recomputedColumns(row, ["l2", "max", "halfCellL2"], 1e-3),
        isLong: row.cells > 20,
        compute: () => manufacturedErrors(row),
      })),
    },
  ];
}

export const degenerateDiffusion: Paper = {
  topic: NAME,
  authors: "Deng, Liu and Yang",
  year: 2021,
  subject: "recovering the initial state of a degenerate diffusion",
  tables,
};
