import { describe, expect, test } from "vitest";
import { compareCase } from "../../src/reproduce/compare.js";
import { citationOf, type Paper } from "../../src/reproduce/paper.js";

/** A test for each case of the quick set. */
export function testPaper(paper: Paper): void {
  for (const { title, cases } of paper.tables()) {
    const quick = cases.filter(({ isLong, compute }) => !isLong && typeof compute === "function");
    if (quick.length === 0) continue;
    describe(`${citationOf(paper)}, ${title}`, () => {
      for (const entry of quick) {
        test(entry.label, async () => {
          const rows = await compareCase(entry, false);
          expect(rows.length).toBeGreaterThan(0);
          expect(rows.filter(({ verdict }) => verdict === "miss")).toEqual([]);
        });
      }
    });
  }
}
