import { add, type Expression, isZero, ZERO } from "../../expression/tree.js";
import type { BilinearIntegral, Slot } from "../space.js";

/**
 * One integral for each support, with one entry for each pair of slots, in a fixed order. Equal forms are then summed
 * in the same order, and give the same digits.
 */
export function merged(integrals: readonly BilinearIntegral[]): BilinearIntegral[] {
  const identity = ({ facets, cells }: BilinearIntegral): unknown => facets ?? cells;
  return [...new Set(integrals.map(identity))].map((support) => {
    const group = integrals.filter((integral) => identity(integral) === support);
    const sums = new Map<string, { test: Slot; trial: Slot; coefficient: Expression }>();
    for (const { test, trial, coefficient } of group.flatMap(({ entries }) => entries)) {
      const key = `${test} ${trial}`;
      sums.set(key, { test, trial, coefficient: add(sums.get(key)?.coefficient ?? ZERO, coefficient) });
    }
    const entries = [...sums.values()].filter(({ coefficient }) => !isZero(coefficient));
    return { ...group[0], entries: entries.sort((a, b) => a.test - b.test || a.trial - b.trial) };
  });
}

export function transposed(integrals: readonly BilinearIntegral[]): BilinearIntegral[] {
  return merged(
    integrals.map((integral) => ({
      ...integral,
      entries: integral.entries.map(({ test, trial, coefficient }) => ({ test: trial, trial: test, coefficient })),
    })),
  );
}

/** Tells merged forms on the same supports apart. */
export function signature(integrals: readonly BilinearIntegral[]): string {
  return JSON.stringify(
    integrals.map(({ entries }) => entries.map(({ test, trial, coefficient }) => [test, trial, coefficient.key])),
  );
}
