import { defineProblem, reduce, solve } from "../../src/index.js";
import { type Findings, ratio, spread, type Workload } from "../support/workload.js";

/**
 * The chip of Kou et al. (2024) and the solid of Wang, Xu and Feng (2025), each with an uncertain material. The paper starts
 * its solid on the exact motion, which depends on the material. Here a gentle load keeps it from ringing instead.
 */
const cases = (quick: boolean) => [
  {
    name: "chip",
    target: 220,
    values: { k: 148 },
    problem: defineProblem({
      equation: "5e-6*1.631e6*dtt(u) + 1.631e6*dt(u) = div(k*grad(u))",
      domain: {
        box: [
          [0, 5e-3],
          [0, 5e-3],
          [0, 5e-5],
        ],
        cells: quick ? [20, 20, 2] : [80, 80, 5],
      },
      parameters: { k: [130, 160] },
      initial: { u: 20 },
      boundary: {
        rest: "flux(u) = 1e16*t*exp(-1e6*t)*(z > 4.99e-5 and abs(x - 2.5e-3) < 5e-4 and abs(y - 2.5e-3) < 5e-4)",
      },
      time: { end: 2.5e-5, steps: 500, scheme: "newmark" },
      outputs: { probe: "u(2.5e-3, 2.5e-3, 5e-5)" },
    }),
  },
  {
    name: "solid",
    target: 25,
    values: { mu: 1 },
    problem: defineProblem({
      equation: "dtt(u) = div(stress(u, 1, mu)) + 4*x*(x - 1)*y*(y - 1)*sin(t)^3*[-1, 1]",
      unknowns: { u: "vector" },
      domain: {
        rectangle: [
          [0, 0.25],
          [0, 0.25],
        ],
        cells: quick ? 8 : 32,
        shape: "triangle",
      },
      parameters: { mu: [0.8, 1.2] },
      boundary: { rest: "u = [0, 0]" },
      space: { method: "mini" },
      time: { end: 1, steps: 1000, scheme: "three-level" },
      outputs: { probe: "u.y(0.125, 0.125)" },
    }),
  },
];

async function timed(count: number, run: () => unknown) {
  const seconds: number[] = [];
  while (seconds.length < count) {
    const start = performance.now();
    await run();
    seconds.push((performance.now() - start) / 1000);
  }
  return spread(seconds);
}

export const workload: Workload = {
  description: "certified models of second order against our own full solves",
  async run({ quick, repeats }) {
    const findings: Findings = { measurements: [], figures: [], checks: [] };
    for (const { name, target, values, problem } of cases(quick)) {
      const model = await reduce(problem, { tolerance: 1e-3, samples: 8 });
      let exact: Float64Array = new Float64Array(0);
      const full = await timed(repeats, async () => {
        exact = (await solve(problem, { parameters: values })).outputs.probe;
      });
      const query = await timed(21, () => model.query(values));
      const { outputs, bounds, bound, certified } = model.query(values);
      findings.measurements.push(
        { name: `${name}: full solve`, repeats, seconds: full },
        { name: `${name}: reduction`, repeats: 1, seconds: spread([model.offlineSeconds]) },
        { name: `${name}: query with bounds`, repeats: 21, seconds: query },
      );
      findings.figures.push(
        { name: `${name}: full solve over query`, value: ratio(full, query), target: { atLeast: target } },
        { name: `${name}: solves to break even`, value: spread([model.offlineSeconds / (full.median - query.median)]) },
      );
      findings.checks.push({
        name: `${name}: certified, and within its bounds of the full solve`,
        holds:
          certified &&
          bound <= 1e-3 &&
          exact.every((value, n) => Math.abs(value - outputs.probe[n]) <= bounds.probe[n]),
        detail: `bound ${bound.toExponential(1)} with ${model.modes} of ${model.certifyingModes} modes`,
      });
    }
    return findings;
  },
};
