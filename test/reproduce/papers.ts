import { describe, expect, test } from "vitest";
import { compareCase } from "../../src/reproduce/compare.js";
import { citationOf, type Paper } from "../../src/reproduce/paper.js";
import { WHOLE_TABLES } from "../space/mixed/runs.js";

/** A test for each case of the quick set, or of the full one. Long cases whose label matches `alsoLong` always run. */
export function testPaper(paper: Paper, alsoLong?: RegExp): void {
  for (const { title, cases } of paper.tables()) {
    const chosen = cases.filter(
      ({ label, isLong, compute }) =>
        (WHOLE_TABLES || !isLong || alsoLong?.test(label)) && typeof compute === "function",
    );
    if (chosen.length === 0) continue;
    describe(`${citationOf(paper)}, ${title}`, { timeout: 600_000 }, () => {
      for (const entry of chosen) {
        test(entry.label, async () => {
          const rows = await compareCase(entry, true);
          expect(rows.length).toBeGreaterThan(0);
          expect(rows.filter(({ verdict }) => verdict === "miss")).toEqual([]);
        });
      }
    });
  }
}
