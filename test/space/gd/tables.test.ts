import { describe, expect, test } from "vitest";
import { type Solution, solve } from "../../../src/index.js";
import { eigenvalues } from "../../../src/linalg/dense/eigen.js";
import type { SparseMatrix } from "../../../src/linalg/matrix.js";
import { toDense } from "../../../src/linalg/sparse/matrix.js";
import { discretize } from "../../../src/space/discretize/index.js";
import { combination, termsAt } from "../../../src/time/terms.js";
import { example, type Rows, tablesOf } from "../runs.js";

interface Loaded extends Record<"frequencies" | "collocation" | "method" | "reference", number[]> {
  edges: string;
  load: string;
}
const { released, times, loaded } = tablesOf<{
  released: { frequency: number; rows: Rows };
  times: number[];
  loaded: Loaded[];
}>("plates");

const scheme = "convolution";
const gap = ({ outputs }: Solution, expected: readonly number[]): number =>
  Math.max(...expected.map((value, k) => Math.abs(outputs.centre[k + 1] - value)));

describe("the released plate", () => {
  const run = async (set: Record<string, unknown>): Promise<Solution> => solve(await example("plate-released", set));
  const points = released.rows.map(({ time }) => time);
  const exact = released.rows.map((row) => row.exact);

  test("has the one-term values", async () => {
    const rows = released.rows.filter(({ oneTerm }) => oneTerm);
    const time = {
      points: rows.map((row) => row.time),
      scheme,
      frequencies: [released.frequency],
      collocation: [0.009],
    };
    const solution = await run({ time });
    const expected = rows.map(({ oneTerm }) => oneTerm);
    expect(gap(solution, expected)).toBeLessThan(1e-9);
    expect(solution).toMatchObject({ unknowns: 49, warnings: [] });
  });

  test("is within 1e-6 of its amplitude with three terms", async () => {
    const frequencies = [1, 5, 13].map((multiple) => multiple * released.frequency);
    const solution = await run({ time: { points, scheme, frequencies, collocation: [2e-4, 4e-4, 6e-4] } });
    expect(gap(solution, exact)).toBeLessThan(1e-7);
  });

  test("has the published exact values with the stable operator", async () => {
    const solution = await run({ time: { points, scheme }, "space.operator": "stable", "domain.cells": 14 });
    expect(gap(solution, exact)).toBeLessThan(1e-10);
    expect(solution.warnings).toEqual([]);
  });

  test.each([
    [8, 2.8],
    [10, 11.4],
    [12, 24.3],
  ])("would blow up under a stepper with the published operator on %i cells", async (cells, rate) => {
    const set = { "domain.cells": cells, "space.operator": "published", "time.scheme": "newmark" };
    const { model, warnings } = discretize(await example("plate-released", set));
    const [stiffness, mass] = [[1], [0, 0, 1]].map((factors) =>
      toDense(model.algebra.combine(combination(termsAt(model, {})(0), factors)) as SparseMatrix),
    );
    const values = eigenvalues(stiffness, mass);
    const rates = Array.from({ length: model.size }, (_, k) =>
      Math.sqrt((Math.hypot(values[2 * k], values[2 * k + 1]) - values[2 * k]) / 2),
    );
    expect(Math.max(...rates) / released.frequency).toBeCloseTo(rate, 1);
    expect(warnings).toEqual([expect.stringMatching(/grow without bound/)]);
  });
});

describe.each(loaded)("the $edges plate under the load $load", (row) => {
  const { frequencies, collocation, reference } = row;
  const plate = (cells: number, operator: string, set: Record<string, unknown>): ReturnType<typeof example> =>
    example("plate-loaded", {
      "boundary.rest": row.edges,
      q: row.load,
      "domain.cells": cells,
      "space.operator": operator,
      ...set,
    });
  const run = async (cells: number, operator: string, time: object): Promise<Solution> =>
    solve(await plate(cells, operator, { time: { points: times, scheme, ...time } }));
  const peak = Math.max(...reference);

  test("has the three-term values, and says that they are some per cent off", async () => {
    const solution = await run(10, "auto", { frequencies, collocation });
    expect(gap(solution, row.method)).toBeLessThan(1e-7);
    expect(solution.warnings).toEqual([expect.stringMatching(/estimated at \d\.\de-2 .*given frequencies/)]);
  });

  test("is within 3 % when the three terms are fitted by least squares", async () => {
    expect(gap(await run(10, "auto", { frequencies }), reference)).toBeLessThan(0.03 * peak);
  });

  test("warns of the published operator's complex modes when it finds the frequencies itself", async () => {
    const solution = await run(14, "published", {});
    expect(gap(solution, reference)).toBeLessThan(2e-3 * peak);
    expect(solution.warnings).toEqual([expect.stringMatching(/estimated at \d\.\de-3 .*operator: stable/)]);
  });

  test("converges to the reference with the stable operator", async () => {
    const errors: number[] = [];
    for (const cells of [6, 12, 22]) errors.push(gap(await run(cells, "stable", {}), reference));
    expect(errors[1]).toBeLessThan(errors[0] / 4);
    expect(errors[2]).toBeLessThan(Math.min(1e-6, errors[1] / 4));
  });
});
