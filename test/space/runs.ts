import { readFileSync } from "node:fs";
import { expect } from "vitest";
import type { Problem } from "../../src/equation/problem.js";
import { loadProblem } from "../../src/io/problem-file/index.js";
import type { ErrorNorms } from "../../src/space/discretization.js";
import { discretize } from "../../src/space/discretize/index.js";
import { planRun } from "../../src/study/plan.js";

export const example = (name: string, set: Record<string, unknown> = {}): Promise<Problem> =>
  loadProblem(`examples/${name}.yaml`, { set });

export function tablesOf<Tables>(name: string): Tables {
  return JSON.parse(readFileSync(`examples/tables/${name}.json`, "utf8"));
}

export type Rows = Record<string, number>[];

export function expectWithin(actual: number, expected: number, fraction: number): void {
  expect(Math.abs(actual / expected - 1), `${actual} against ${expected}`).toBeLessThan(fraction);
}

export interface Ending {
  readonly error: ErrorNorms;
  /** The norms of the exact solution. */
  readonly size: ErrorNorms;
  /** The solution at the points of its picture. */
  readonly values: Float64Array;
}

/** The unknown u at the last time. This is quicker than `solve`, which measures the error at every step. */
export function ending(problem: Problem): Ending {
  const { model, errors, picture } = discretize(problem);
  const plan = planRun(problem, model);
  const log = { warn: (): void => {}, solver: (): void => {} };
  let [state, t]: [Float64Array, number] = [new Float64Array(0), 0];
  for (const { values, time } of plan.scheme.states(model, { ...plan, parameters: {}, solver: problem.solver, log })) {
    [state, t] = [values, time];
  }
  if (!errors) throw new Error("the problem has no exact solution");
  const [rows] = picture().fields[0].components;
  const values = new Float64Array(rows.rows);
  model.algebra.multiply(rows, state, values);
  return { error: errors(state, { t }).u, size: errors(new Float64Array(state.length), { t }).u, values };
}
