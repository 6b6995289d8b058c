import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { check, defineProblem } from "../../../src/index.js";
import { reduce } from "../../../src/study/reduce.js";

const table = JSON.parse(readFileSync("examples/tables/nonlocal-reduction.json", "utf8"));
const problem = defineProblem(table.problem);
const [low, high] = table.problem.parameters.s;
const points = Array.from({ length: 10 }, (_, k) => ({ s: low + ((high - low) * (k + 0.5)) / 10 }));

it.each(table.errors)(
  "Dai, Song and Ba's first example with $modes modes, to $atMost",
  async ({ modes, method, atMost }) => {
    const model = await reduce(problem, { modes, method, tolerance: 1e-10 });
    const result = await check(problem, model, { points });
    expect([model.modes, result.violations, result.certified]).toEqual([modes, 0, true]);
    for (const [n, published] of table.published.entries()) {
      const errors = result.points.map((point) => point.stateErrors[n] / model.query(point.parameters).outputs.size[n]);
      expect(errors.reduce((sum, error) => sum + error) / errors.length).toBeLessThan(Math.min(atMost, published));
    }
    expect(result.effectivity.min).toBeGreaterThanOrEqual(table.effectivity[0]);
    expect(result.effectivity.median).toBeLessThan(table.effectivity[1]);
  },
);

it("inherits the error of the paper's rule", async () => {
  const [s, x] = [0.4, 0.5];
  const { times, outputs } = (await reduce(problem, { tolerance: 1e-6 })).query({ s });
  const shape = s * (x ** 2 - x ** 4) + s ** 2 * (x ** 3 - x ** 5);
  const errors = [...times].map((time, n) => outputs.middle[n] / (shape * Math.exp(-time * time)) - 1);
  expect(errors).toEqual(table.inversion.map((error) => expect.closeTo(error, 3)));
});
