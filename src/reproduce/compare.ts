import type { RunControl } from "../support/progress.js";
import { type Case, citationOf, meets, type Paper, type Target } from "./paper.js";

/**
 * `reproduced`: ours meets the printed value. `corrected`: it meets the value that replaces a printed one.
 * `agrees`: it meets a value that the paper does not print.
 */
export type Verdict = "reproduced" | "corrected" | "agrees" | "miss" | "left out";

export interface Comparison extends Target {
  readonly case: string;
  readonly quantity: string;
  readonly ours?: number;
  readonly verdict: Verdict;
  /** Why there is no value of ours. */
  readonly absence?: string;
}

export interface ComparedTable {
  readonly title: string;
  readonly note?: string;
  readonly rows: readonly Comparison[];
}

export interface Reproduction extends Omit<Paper, "tables"> {
  readonly tables: readonly ComparedTable[];
  /** Why the paper's data could not be read, which counts as a miss. */
  readonly failure?: string;
  readonly seconds: number;
}

const MET = { published: "reproduced", corrected: "corrected", recomputed: "agrees", exact: "agrees" } as const;

const firstLine = (error: unknown): string => String(error instanceof Error ? error.message : error).split("\n")[0];

export async function compareCase({ label, targets, isLong, compute }: Case, isFull: boolean): Promise<Comparison[]> {
  const rows = Object.entries(targets).flatMap(([quantity, wanted]) =>
    [wanted].flat().map((target) => ({ case: label, quantity, ...target })),
  );
  const without = (verdict: Verdict, absence: string): Comparison[] =>
    rows.map((row) => ({ ...row, verdict, absence }));
  if (typeof compute !== "function") return without("left out", compute.leftOut);
  if (isLong && !isFull) return without("left out", "too long for the quick set; --full runs them");
  try {
    const values = await compute();
    return rows.map((row) => {
      const ours = values[row.quantity];
      if (!Number.isFinite(ours)) return { ...row, verdict: "miss", absence: `the computation gave ${ours}` };
      return { ...row, ours, verdict: meets(ours, row) ? MET[row.source] : "miss" };
    });
  } catch (error) {
    return without("miss", `the computation failed: ${firstLine(error)}`);
  }
}

/** Computes a paper's tables. Whatever fails is a miss, and the rest goes on. */
export async function reproduce(
  { tables: read, ...paper }: Paper,
  { isFull = false, onProgress }: Pick<RunControl, "onProgress"> & { isFull?: boolean } = {},
): Promise<Reproduction> {
  const started = performance.now();
  const tables: ComparedTable[] = [];
  let failure: string | undefined;
  try {
    const planned = read();
    const total = planned.flatMap(({ cases }) => cases).length;
    let done = 0;
    for (const { cases, ...table } of planned) {
      const rows: Comparison[] = [];
      for (const entry of cases) {
        onProgress?.({ stage: citationOf(paper), done: done++, total });
        rows.push(...(await compareCase(entry, isFull)));
      }
      tables.push({ ...table, rows });
    }
  } catch (error) {
    failure = `the tables cannot be read: ${firstLine(error)}`;
  }
  return { ...paper, tables, failure, seconds: (performance.now() - started) / 1000 };
}

export function countVerdicts({ tables, failure }: Reproduction): Record<Verdict, number> {
  const counts = { reproduced: 0, corrected: 0, agrees: 0, miss: failure ? 1 : 0, "left out": 0 };
  for (const { verdict } of tables.flatMap(({ rows }) => rows)) counts[verdict]++;
  return counts;
}
