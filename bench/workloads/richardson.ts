import { fileURLToPath } from "node:url";
import { defineProblem, loadProblem, type ProblemDefinition } from "../../src/index.js";
import { solve } from "../../src/study/solve.js";
import { agreement, ratio, spread, type Workload } from "../support/workload.js";

const EXAMPLE = fileURLToPath(new URL("../../examples/delayed-wave.yaml", import.meta.url));
const WARM_UP_SECONDS = 1.5;

interface Timing {
  seconds: number;
  /** From the initial state to the last. */
  stepping: number;
  error: number;
}

/** From a loaded problem to the field at the last time. The error is measured apart, since that is no part of a solve. */
async function timed(definition: ProblemDefinition, set: Record<string, unknown>): Promise<Timing> {
  const problem = defineProblem(definition, { set });
  const started = performance.now();
  const reports: number[] = [];
  const solution = await solve(problem, { onSnapshot: () => void reports.push(performance.now()) });
  const [seconds, stepping] = [(performance.now() - started) / 1000, (reports[1] - reports[0]) / 1000];
  const { mesh, fields } = solution.fields();
  const exact = (node: number): number =>
    (Math.sin(mesh.points[2 * node]) + Math.cos(mesh.points[2 * node + 1])) * Math.sin(1);
  return {
    seconds,
    stepping,
    error: fields[0].values.reduce((most, u, node) => Math.max(most, Math.abs(u - exact(node))), 0),
  };
}

export const workload: Workload = {
  description: "a nonlinear wave with a delay, in process: Richardson at h = 1/30 against leapfrog at h = 1/400",
  async run({ quick, repeats }) {
    const definition = (await loadProblem(EXAMPLE, { set: { exact: null } })).recipe.definition as ProblemDefinition;
    const settings = (cells: number, steps: number, richardson: string): Record<string, unknown> => ({
      "domain.cells": cells,
      time: { ...definition.time, steps, richardson, points: [1] },
    });
    const contenders = [
      { name: "richardson, h = 1/30", set: settings(30, 900, "space"), expected: 1.1681e-8 },
      quick
        ? { name: "leapfrog, h = 1/100", set: settings(100, 200, "none"), expected: 8.3e-7 }
        : { name: "leapfrog, h = 1/400", set: settings(400, 800, "none"), expected: 5.188e-8 },
    ];
    const series: Timing[][] = [];
    for (const { set } of contenders) {
      const warm = performance.now() + (quick ? 0 : 1000 * WARM_UP_SECONDS);
      do await timed(definition, set);
      while (performance.now() < warm);
      const timings: Timing[] = [];
      while (timings.length < 3 * repeats) timings.push(await timed(definition, set));
      series.push(timings);
    }
    const measurements = contenders.map(({ name }, k) => ({
      name,
      repeats: series[k].length,
      seconds: spread(series[k].map(({ seconds }) => seconds)),
    }));
    const steppings = series.map((timings) => spread(timings.map(({ stepping }) => stepping)));
    const errors = series.map(([{ error }]) => error);
    return {
      measurements,
      figures: [
        { name: "speed-up", value: ratio(measurements[1].seconds, measurements[0].seconds), target: { atLeast: 31 } },
        { name: "speed-up of the steps alone", value: ratio(steppings[1], steppings[0]) },
        { name: "error, plain over extrapolated", value: spread([errors[1] / errors[0]]), target: { atLeast: 1 } },
      ],
      checks: [
        agreement(
          "both errors are those of Deng and Chen (2023), without their rounding",
          contenders.map(({ expected }, k) => [errors[k], expected]),
          1e-3,
        ),
      ],
    };
  },
};
