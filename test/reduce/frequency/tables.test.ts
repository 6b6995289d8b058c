import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { defineProblem } from "../../../src/index.js";
import { reduce } from "../../../src/study/reduce.js";

const table = JSON.parse(readFileSync("examples/tables/nonlocal-reduction.json", "utf8"));
const problem = defineProblem(table.problem);
it("inherits the error of the paper's rule", async () => {
  const [s, x] = [0.4, 0.5];
  const { times, outputs } = (await reduce(problem, { tolerance: 1e-6 })).query({ s });
  const shape = s * (x ** 2 - x ** 4) + s ** 2 * (x ** 3 - x ** 5);
  const errors = [...times].map((time, n) => outputs.middle[n] / (shape * Math.exp(-time * time)) - 1);
  expect(errors).toEqual(table.inversion.map((error) => expect.closeTo(error, 3)));
});
