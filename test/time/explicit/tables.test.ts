import { expect, it } from "vitest";
import { loadProblem, solve } from "../../../src/index.js";

it.each([
  [10, 4],
  [10, 8],
  [50, 64],
])("refuses the runs of Example 6.3 that blow up in print: a = %d, %d cells", async (a, cells) => {
  const set = { a, "domain.cells": cells, "time.steps": cells ** 2, "time.scheme": "leapfrog" };
  await expect(solve(await loadProblem("examples/delayed-wave-varying.yaml", { set }))).rejects.toThrow(
    /stability limit/,
  );
});
