import type { Problem } from "../../equation/problem.js";
import type { Expression } from "../../expression/tree.js";
import type { Space } from "../space.js";
import type { StateLayout } from "./layout.js";

/** What every part of a discretisation works from. */
export interface Setting {
  readonly problem: Problem;
  readonly space: Space;
  readonly layout: StateLayout;
  /** Puts in the parameters that have been given values. */
  bind(expression: Expression): Expression;
}

export function groupBy<Item>(items: Iterable<Item>, keyOf: (item: Item) => unknown): Item[][] {
  const groups = new Map<unknown, Item[]>();
  for (const item of items) {
    const key = keyOf(item);
    if (!groups.get(key)?.push(item)) groups.set(key, [item]);
  }
  return [...groups.values()];
}

export function isAllZero(values: Float64Array): boolean {
  for (let i = 0; i < values.length; i++) if (values[i] !== 0) return false;
  return true;
}
