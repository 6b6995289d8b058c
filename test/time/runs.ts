import { readFileSync } from "node:fs";
import { expect } from "vitest";
import { defineProblem, loadProblem, solve } from "../../src/index.js";
import type { ProblemDefinition } from "../../src/io/problem-file/schema.js";
import type { Algebra } from "../../src/linalg/algebra.js";
import { discretize } from "../../src/space/discretize/index.js";
import { planSolve } from "../../src/study/plan.js";
import type { Solution } from "../../src/study/solve.js";

export const run = (definition: ProblemDefinition): Promise<Solution> => solve(defineProblem(definition));

export async function runExample(name: string, set: Record<string, unknown> = {}): Promise<Solution> {
  return solve(await loadProblem(`examples/${name}`, { set }));
}

export const readTables = (name: string) => JSON.parse(readFileSync(`examples/tables/${name}.json`, "utf8"));

export const last = ({ outputs, widths }: Solution, name: string): number[] => [
  ...outputs[name].slice(-(widths[name] ?? 1)),
];

export const largest = (values: ArrayLike<number>): number =>
  Array.from(values).reduce((most, v) => Math.max(most, Math.abs(v)), 0);

export function expectNear(actual: readonly number[], expected: readonly number[], tolerance: number): void {
  expect(actual).toHaveLength(expected.length);
  expect(largest(actual.map((value, k) => value - expected[k])), `${actual}`).toBeLessThan(tolerance);
}

export function expectRelative(actual: readonly number[], expected: readonly number[], tolerance: number): void {
  expect(actual).toHaveLength(expected.length);
  expect(largest(actual.map((value, k) => value / expected[k] - 1)), `${actual}`).toBeLessThan(tolerance);
}

/** Runs a problem on an algebra that counts every factorisation, and how many are still held at the end. */
export function countFactorizations(definition: ProblemDefinition): { made: number; held: number } {
  const problem = defineProblem(definition);
  const { model } = discretize(problem);
  const count = { made: 0, held: 0 };
  const counted = <Made extends { dispose(): void }>(solver: Made): Made => {
    [count.made, count.held] = [count.made + 1, count.held + 1];
    return new Proxy(solver, {
      get(target, key) {
        if (key === "dispose") count.held--;
        if (key === "refactorize") count.made++;
        const member = Reflect.get(target, key);
        return typeof member === "function" ? member.bind(target) : member;
      },
    });
  };
  const { factorize, recurrence, factorizeComplex } = model.algebra;
  const algebra: Algebra = {
    ...model.algebra,
    factorize: (...args) => counted(factorize(...args)),
    recurrence: (...args) => counted(recurrence(...args)),
    factorizeComplex: factorizeComplex && ((...args) => counted(factorizeComplex(...args))),
  };
  const plan = planSolve(problem, model);
  Array.from(plan.scheme.states({ ...model, algebra }, { ...plan, parameters: {} }));
  return count;
}
