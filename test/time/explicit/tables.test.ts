import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { type ErrorNorms, loadProblem, solve } from "../../../src/index.js";

type Norm = keyof ErrorNorms;
interface Row extends Partial<ErrorNorms> {
  scheme: string;
  richardson?: string;
  start?: string;
  cells: number;
  steps: number;
  a?: number;
  tolerance?: number;
}
interface Table {
  name: string;
  example: string;
  peak: Norm[];
  rows: Row[];
}

const { tables, tolerance }: { tables: Table[]; tolerance: number } = JSON.parse(
  readFileSync("examples/tables/delayed-waves.json", "utf8"),
);

/** Measuring the error at every step costs far more than the step. */
const MOST_MEASURED_VALUES = 1.2e6;

/** The paper's norms, from the errors at the nodes of a square grid. */
function gridNorms(errors: Float64Array, cells: number): ErrorNorms {
  let [squares, slopes, max] = [0, 0, 0];
  for (let node = 0; node < errors.length; node++) {
    squares += (errors[node] / cells) ** 2;
    max = Math.max(max, Math.abs(errors[node]));
    if (node % (cells + 1) > 0) slopes += (errors[node] - errors[node - 1]) ** 2;
    if (node > cells) slopes += (errors[node] - errors[node - cells - 1]) ** 2;
  }
  return { max, l2: Math.sqrt(squares), h1: Math.sqrt(squares + slopes) };
}

async function errorsOf({ example, peak }: Table, row: Row): Promise<ErrorNorms> {
  const { scheme, richardson = "none", start = "history", cells, steps, a } = row;
  const exact = example.includes("membrane") ? "if(r < 0, early, late)*shape" : "ue";
  const time = { end: 1, steps, scheme, richardson, start, ...(peak.length === 0 && { points: [1] }) };
  const set = { time, "domain.cells": cells, exact: null, fields: { error: `u - ${exact}` }, ...(a && { a }) };
  const found = { max: 0, l2: 0, h1: 0 };
  await solve(await loadProblem(`examples/${example}`, { set }), {
    onSnapshot({ fields }) {
      const norms = gridNorms(fields().fields[1].values, cells);
      for (const norm of ["max", "l2", "h1"] as const)
        found[norm] = Math.max(norms[norm], peak.includes(norm) ? found[norm] : 0);
    },
  });
  return found;
}

describe.each(tables)("$name", (table) => {
  const rows = table.rows.filter(
    ({ cells, steps }) => table.peak.length === 0 || cells ** 2 * steps <= MOST_MEASURED_VALUES,
  );
  it.each(rows)(
    "$scheme, $richardson, $start: $cells cells, $steps steps",
    async (row) => {
      const found = await errorsOf(table, row);
      for (const norm of ["max", "l2", "h1"] as const) {
        const expected = row[norm];
        if (expected) expect(Math.abs(found[norm] / expected - 1), norm).toBeLessThan(row.tolerance ?? tolerance);
      }
    },
    60_000,
  );
});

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
