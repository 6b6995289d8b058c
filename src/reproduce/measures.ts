import type { Solution } from "../study/solve.js";
import { corrected, published, recomputed, type Target, type Tolerance } from "./paper.js";
import { example, type Row, type Settings, solve } from "./runs.js";

/** Measures the last time alone, since errors and norms can cost more than the steps between. */
export async function solveToEnd(name: string, end: number, set?: Settings): Promise<Solution> {
  const problem = await example(name, { ...set, "time.end": end });
  // Setting "time.points" would replace the steps.
  return solve({ ...problem, time: problem.time && { ...problem.time, points: Float64Array.of(0, end) } });
}

/** The errors of one unknown at the last time. */
export function errorsOf({ error }: Pick<Solution, "error">, unknown = "u"): Row {
  return { ...error?.[unknown] };
}

/** Those of these columns that the row has. */
export function recomputedColumns(row: Row, columns: readonly string[], tolerance: Tolerance): Record<string, Target> {
  return Object.fromEntries(
    columns.filter((name) => name in row).map((name) => [name, recomputed(row[name], tolerance)]),
  );
}

/** A printed value stands if an independent one confirms it to half the tolerance. Otherwise that one replaces it. */
export function printedBeside(printed: number | undefined, value: number, tolerance: number, reason: string): Target[] {
  if (printed === undefined) return [recomputed(value, tolerance)];
  if (Math.abs(value / printed - 1) > tolerance / 2) return [corrected(printed, value, tolerance, reason)];
  return [published(printed, tolerance), recomputed(value, tolerance)];
}

export const sumOf = (values: Float64Array): number => values.reduce((sum, value) => sum + value, 0);

export const nodalNorm = (values: Float64Array): number =>
  Math.sqrt(values.reduce((sum, value) => sum + value ** 2, 0));

export const nodalDistance = (a: Float64Array, b: Float64Array): number => nodalNorm(a.map((value, k) => value - b[k]));
