import { defineProblem, loadProblem, type Problem, reduce, solve } from "../../src/index.js";
import { largestMagnitude } from "../../src/linalg/vector.js";
import { type Findings, ratio, spread, timed, type Workload } from "../support/workload.js";

interface Case {
  name: string;
  problem: Problem;
  /** For the full solve over a query, or over the reduction and a query together. */
  target: { online: number } | { total: number };
  /** How far the probe may be from the full model's, over its largest value. */
  agreement: number;
  /** Whether the bound must meet the tolerance: a frozen basis only reports it. */
  meetsTolerance: boolean;
}

/** The chip of Kou et al. (2024), with an uncertain conductivity. */
const chip = (quick: boolean): Problem =>
  defineProblem({
    equation: "5e-6*1.631e6*dtt(u) + 1.631e6*dt(u) = div(k*grad(u))",
    domain: {
      box: [
        [0, 5e-3],
        [0, 5e-3],
        [0, 5e-5],
      ],
      cells: quick ? [20, 20, 2] : [80, 80, 5],
    },
    parameters: { k: { range: [130, 160], default: 148 } },
    initial: { u: 20 },
    boundary: {
      rest: "flux(u) = 1e16*t*exp(-1e6*t)*(z > 4.99e-5 and abs(x - 2.5e-3) < 5e-4 and abs(y - 2.5e-3) < 5e-4)",
    },
    time: { end: 2.5e-5, steps: 500, scheme: "newmark" },
    outputs: { probe: "u(2.5e-3, 2.5e-3, 5e-5)" },
    reduce: { tolerance: 1e-3, samples: 8 },
  });

/** The solid of Wang, Xu and Feng (2025), Table 7: one mode for each field from the first 20 steps. */
const solid = (quick: boolean): Problem =>
  defineProblem({
    equation: "dtt(u) - div(stress(u, 1, 1)) = dtt(ue) - div(stress(ue, 1, 1))",
    unknowns: { u: "vector" },
    domain: {
      rectangle: [
        [0, 0.25],
        [0, 0.25],
      ],
      cells: quick ? 8 : 64,
      shape: "triangle",
    },
    define: { ue: "[-4, 4]*x*(x - 1)*y*(y - 1)*sin(t)" },
    boundary: { rest: "u = ue" },
    initial: { "dt(u)": "dt(ue)" },
    space: { method: "mini", initial: "ritz" },
    time: { end: 1, steps: 1000, scheme: "three-level" },
    outputs: { probe: "u.y(0.125, 0.125)" },
    reduce: { tolerance: 1e-3, window: [0.001, 0.02], rank: 1 },
  });

/** A spring with the material, the pulse, the steps and the window of Li, Wu and Zhu (2020), whose net is only drawn. */
const spring = (quick: boolean): Promise<Problem> =>
  loadProblem("examples/helical-spring.yaml", {
    set: {
      ...{ rho: 7930, E: 1.25e11, nu: 0.25, zeta: 0.06283, s: "1e6*(t - 0.0075)^2" },
      boundary: { left: "u = [0, 0.01*(1 - 2*s)*exp(-s), 0]" },
      "domain.cells": quick ? [32, 1, 1] : [96, 2, 2],
      "space.degree": 2,
      time: { end: quick ? 0.1 : 1, step: 5e-5, scheme: "generalized-alpha", radius: 0.5 },
      outputs: { probe: "mean(u.y, right)" },
      reduce: { tolerance: 1e-2, window: [0, 0.03], product: "l2", weights: "trapezoid", center: true, rank: 29 },
    },
  });

const cases = async (quick: boolean): Promise<Case[]> => [
  { name: "chip", problem: chip(quick), target: { online: 220 }, agreement: 1e-3, meetsTolerance: true },
  { name: "solid", problem: solid(quick), target: { online: 25 }, agreement: 1e-3, meetsTolerance: false },
  { name: "spring", problem: await spring(quick), target: { total: 6 }, agreement: 1e-2, meetsTolerance: false },
];

export const workload: Workload = {
  description: "certified models of second order against our own full solves",
  async run({ quick, repeats }) {
    const findings: Findings = { measurements: [], figures: [], checks: [] };
    for (const { name, problem, target, agreement, meetsTolerance } of await cases(quick)) {
      const model = await reduce(problem);
      const [solves, queries] = "total" in target ? [1, 3] : [repeats, 21];
      let exact: Float64Array = new Float64Array(0);
      const full = await timed(solves, async () => {
        exact = (await solve(problem)).outputs.probe;
      });
      const query = await timed(queries, () => model.query());
      const { outputs, bounds, bound, certified } = model.query();
      const errors = exact.map((value, n) => Math.abs(value - outputs.probe[n]));
      const gap = largestMagnitude(errors) / largestMagnitude(exact);
      findings.measurements.push(
        { name: `${name}: full solve`, repeats: solves, seconds: full },
        { name: `${name}: reduction`, repeats: 1, seconds: spread([model.offlineSeconds]) },
        { name: `${name}: query with bounds`, repeats: queries, seconds: query },
      );
      findings.figures.push(
        {
          name: `${name}: full solve over query`,
          value: ratio(full, query),
          ...("online" in target && { target: { atLeast: target.online } }),
        },
        {
          name: `${name}: full solve over reduction and query`,
          value: spread([full.median / (model.offlineSeconds + query.median)]),
          ...("total" in target && { target: { atLeast: target.total } }),
        },
        { name: `${name}: solves to break even`, value: spread([model.offlineSeconds / (full.median - query.median)]) },
      );
      findings.checks.push({
        name: `${name}: certified, and agrees with the full solve within its bounds`,
        holds:
          certified &&
          gap <= agreement &&
          (!meetsTolerance || bound <= model.tolerance) &&
          errors.every((error, n) => error <= bounds.probe[n]),
        detail: `gap ${gap.toExponential(1)}, bound ${bound.toExponential(1)}, ${model.modes} of ${model.certifyingModes} modes`,
      });
    }
    return findings;
  },
};
