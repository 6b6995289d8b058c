import { fileURLToPath } from "node:url";
import { defineProblem, loadProblem, type ProblemDefinition } from "../../src/index.js";
import { solve } from "../../src/study/solve.js";
import { type Findings, ratio, spread, type Workload } from "../support/workload.js";

const WAVE = fileURLToPath(new URL("../../examples/fractional-wave-two-grids.yaml", import.meta.url));
/** The default of two grids, which one grid gets too. */
const TOLERANCE = 1e-8;

const CONDUCTION: ProblemDefinition = {
  equation: "-div(exp(u)*grad(u)) + u^3 = -div(exp(ue)*grad(ue)) + ue^3",
  define: { ue: "3*sin(pi*x)*sin(pi*y)" },
  domain: {
    rectangle: [
      [0, 1],
      [0, 1],
    ],
  },
  boundary: { rest: "u = 0" },
  exact: { u: "ue" },
};

/** The error comes from a run of its own, since measuring it is no part of a solve. That run also warms up. */
async function race(
  name: string,
  definition: ProblemDefinition,
  cells: number,
  coarse: number,
  repeats: number,
): Promise<Findings> {
  const contenders = [{ method: "newton" }, { method: "two-grid", coarse }].map((nonlinear) => ({
    set: { "domain.cells": cells, nonlinear: { ...nonlinear, tolerance: TOLERANCE } },
    name: `${name}, ${nonlinear.method}`,
    seconds: [] as number[],
  }));
  const errors: number[] = [];
  for (const { set } of contenders) errors.push(Number((await solve(defineProblem(definition, { set }))).error?.u.l2));
  for (let repeat = 0; repeat < repeats; repeat++) {
    for (const { set, seconds } of contenders)
      seconds.push((await solve(defineProblem(definition, { set: { ...set, exact: null } }))).seconds.total);
  }
  const measurements = contenders.map(({ name, seconds }) => ({ name, repeats, seconds: spread(seconds) }));
  return {
    measurements,
    figures: [
      {
        name: `speed-up, ${name}`,
        value: ratio(measurements[0].seconds, measurements[1].seconds),
        target: { atLeast: 3 },
      },
    ],
    checks: [
      {
        name: `${name}: the error of two grids is at most 5 % above that of one`,
        holds: errors[1] <= 1.05 * errors[0],
        detail: `${errors[1].toExponential(3)} against ${errors[0].toExponential(3)}`,
      },
    ],
  };
}

export const workload: Workload = {
  description: "two grids against Newton's method on the fine one, in process: steady conduction and a fractional wave",
  async run({ quick, repeats }) {
    const wave = (await loadProblem(WAVE)).recipe.definition;
    const time = { end: 0.5, steps: 50, points: [0.5], scheme: "three-level" };
    const races = [
      await race("steady", CONDUCTION, quick ? 128 : 384, quick ? 24 : 48, repeats),
      await race("wave", { ...(wave as ProblemDefinition), time }, quick ? 48 : 96, quick ? 20 : 28, repeats),
    ];
    return {
      measurements: races.flatMap(({ measurements }) => measurements),
      figures: races.flatMap(({ figures }) => figures),
      checks: races.flatMap(({ checks }) => checks),
    };
  },
};
