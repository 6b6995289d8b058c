import { defineProblem } from "../../io/problem-file/index.js";
import type { ProblemDefinition } from "../../io/problem-file/schema.js";
import { check } from "../../study/check.js";
import { modes } from "../../study/modes.js";
import type { ReduceOptions } from "../../study/reduce.js";
import { recomputedColumns } from "../measures.js";
import { type Case, exact, type Paper, published, recomputed, type Table } from "../paper.js";
import { example, type Row, readTables, reduce, solveExample } from "../runs.js";

interface Reduction {
  problem: ProblemDefinition & { parameters: { s: [number, number] }; time: { points: number[] } };
  published: number[];
  publishedModes: number;
  publishedNonlinear: number[];
  errors: { modes: number; method?: ReduceOptions["method"]; atMost: number }[];
  effectivity: [least: number, most: number];
}

const EXAMPLES = {
  linear: {
    e: "(s*(x^2 - x^4) + s^2*(x^3 - x^5))*exp(-t^2)",
    f: "dt(e) - nonlocal(e, s, 1/8)",
    h: 0,
    "time.nodes": 24,
  },
  nonlinear: {},
};
const TRIALS = 10;

async function fullErrors({ cells }: Row): Promise<Row> {
  const gaps = Array.from({ length: cells + 1 }, (_, i) => `gap(${i / cells})`);
  const found: Row = {};
  for (const [kind, own] of Object.entries(EXAMPLES)) {
    const set = { ...own, "define.gap": "u - e", "domain.cells": cells, "time.points": [1], outputs: { gaps } };
    const e = (await solveExample("nonlocal-pulse", set)).outputs.gaps;
    found[kind] = Math.sqrt(
      e.subarray(1).reduce((sum, next, i) => sum + next ** 2 + next * e[i] + e[i] ** 2, 0) / (3 * cells),
    );
  }
  return found;
}

function reducedCase(data: Reduction, { modes, method, atMost }: Reduction["errors"][number]): Case {
  const times = data.problem.time.points.map((time) => `t = ${time}`);
  const printed = (n: number) => (modes === data.publishedModes ? [published(data.published[n], "at most")] : []);
  return {
    label: `${modes} modes, ${method ? "the paper's two levels" : "one basis"}`,
    targets: {
      ...Object.fromEntries(times.map((time, n) => [time, [...printed(n), recomputed(atMost, "at most")]])),
      "least bound/error": exact(data.effectivity[0], "at least"),
      "median bound/error": recomputed(data.effectivity[1], "at most"),
      "broken bounds": exact(0, "at most"),
    },
    isLong: !method,
    async compute() {
      const problem = defineProblem(data.problem);
      const [low, high] = data.problem.parameters.s;
      const points = Array.from({ length: TRIALS }, (_, k) => ({ s: low + ((high - low) * (k + 0.5)) / TRIALS }));
      const model = await reduce(problem, { modes, method, tolerance: 1e-10 });
      const { points: tried, effectivity, violations } = await check(problem, model, { points });
      const meanError = (n: number): number =>
        tried.reduce((sum, point) => sum + point.stateErrors[n] / model.query(point.parameters).outputs.size[n], 0) /
        TRIALS;
      return {
        ...Object.fromEntries(times.map((time, n) => [time, meanError(n)])),
        "least bound/error": effectivity.min,
        "median bound/error": effectivity.median,
        "broken bounds": violations,
      };
    },
  };
}

function tables(): Table[] {
  const { blocks, errors } = readTables("nonlocal-diffusion");
  const reduction = readTables<Reduction>("nonlocal-reduction");
  return [
    {
      title: "Example 1: mean relative L² distance of the reduced model from the full one",
      note: "The printed source is corrected. The paper does not scale its modes, so its errors stall, and ours lie below.",
      cases: reduction.errors.map((row) => reducedCase(reduction, row)),
    },
    {
      title: "Example 2: the same",
      cases: [
        {
          label: `${reduction.publishedModes} modes`,
          targets: Object.fromEntries(
            reduction.problem.time.points.map((time, n) => [
              `t = ${time}`,
              published(reduction.publishedNonlinear[n], "at most"),
            ]),
          ),
          compute: {
            leftOut: "reduced models over frequency are for linear equations, and the paper's reaction is cubic",
          },
        },
      ],
    },
    {
      title: "Both examples in full: L² distance from the interpolant at s = 0.4 and t = 1",
      note: "The operator is half the printed one, which tends to twice the Laplacian. The rule covers the whole pulse.",
      cases: errors.map((row) => ({
        label: `${row.cells} cells`,
        targets: recomputedColumns(row, Object.keys(EXAMPLES), 0.02),
        isLong: row.cells > 128,
        compute: () => fullErrors(row),
      })),
    },
    {
      title: "The least eigenvalue of the operator on 128 cells",
      cases: blocks.map(({ s, eigenvalue }) => ({
        label: `s = ${s.toFixed(3)}`,
        targets: { eigenvalue: recomputed(eigenvalue, 1e-6) },
        async compute() {
          const { eigenvalues } = await modes(await example("nonlocal-diffusion"), { count: 1, parameters: { s } });
          return { eigenvalue: eigenvalues[0] };
        },
      })),
    },
  ];
}

export const nonlocalDiffusion: Paper = {
  topic: "nonlocal-diffusion",
  authors: "Dai, Song and Ba",
  year: 2025,
  subject: "a reduced basis over frequency for nonlocal diffusion of uncertain order",
  tables,
};
