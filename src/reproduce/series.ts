import type { Problem } from "../equation/problem.js";
import { largestMagnitude } from "../linalg/vector.js";
import type { Target } from "./paper.js";
import { type Row, solve } from "./runs.js";

/** Values by their names, as `compute` returns them. */
export const named = (names: readonly string[], values: ArrayLike<number>): Row =>
  Object.fromEntries(names.map((name, k) => [name, values[k]]));

export function targetsFor(
  names: readonly string[],
  targetAt: (index: number) => Target | Target[],
): Record<string, Target | Target[]> {
  return Object.fromEntries(names.map((name, k) => [name, targetAt(k)]));
}

/** A computation that several cases share. */
export function once<Value>(work: () => Promise<Value>): () => Promise<Value> {
  let result: Promise<Value> | undefined;
  return () => {
    result ??= work();
    return result;
  };
}

/** The first unknown at the nodes, by the number of the step. */
export async function nodalHistory(
  problem: Problem,
  isWanted: (step: number) => boolean = () => true,
): Promise<Map<number, Float64Array>> {
  const states = new Map<number, Float64Array>();
  await solve(problem, {
    onSnapshot({ step, isLast, fields }) {
      if (isLast || isWanted(step)) states.set(step, fields().fields[0].values);
    },
  });
  return states;
}

/** The distance from the full model over its largest norm: the largest of all steps, and that of the last. */
export function gaps(
  full: ReadonlyMap<number, Float64Array>,
  otherAt: (step: number) => Float64Array,
  norm = largestMagnitude,
): { gap: number; lastGap: number } {
  let [gap, lastGap, size] = [0, 0, 0];
  for (const [step, state] of full) {
    const other = otherAt(step);
    lastGap = norm(state.map((value, i) => value - other[i]));
    [gap, size] = [Math.max(gap, lastGap), Math.max(size, norm(state))];
  }
  return { gap: gap / size, lastGap: lastGap / size };
}
