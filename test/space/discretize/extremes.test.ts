import { expect, test } from "vitest";
import { defineProblem } from "../../../src/io/problem-file/index.js";
import { type Solution, solve } from "../../../src/study/solve.js";

/** A bump with its top, 1, at (0.3, 0.62). */
async function measured(
  outputs: Record<string, string>,
  space: Record<string, unknown>,
  cells = 10,
): Promise<Solution["outputs"]> {
  const problem = defineProblem({
    equation: "lap(u) = -4",
    domain: {
      rectangle: [
        [0, 1],
        [0, 1],
      ],
      cells,
    },
    boundary: { rest: "u = 1 - (x - 0.3)^2 - (y - 0.62)^2" },
    ...{ space, outputs },
  });
  return (await solve(problem)).outputs;
}

test.each([{ degree: 2 }, { method: "iga", degree: 2 }])("finds a peak between the nodes with %o", async (space) => {
  const line = "line([0, 0], [1, 1])";
  const outputs = { top: `max(u, ${line})`, at: `argmax(u, ${line})`, low: `min(dx(u) + y, ${line})` };
  const { top, at, low } = await measured(outputs, space, 3);
  expect(top[0]).toBeCloseTo(1 - 2 * 0.16 ** 2, 10);
  for (const coordinate of at) expect(coordinate).toBeCloseTo(0.46, 6);
  expect(low[0]).toBeCloseTo(-0.4, 8);
});

test.each([{}, { method: "fd" }])("places the peak of a linear interpolant by a parabola with %o", async (space) => {
  const line = "line([0.3, 1], [0.3, 0])";
  const { top, at, node, corner } = await measured(
    { top: `max(u, ${line})`, at: `argmax(u, ${line}).y`, node: "argmax(u)", corner: "argmin(u, left)" },
    space,
  );
  expect(top[0]).toBeCloseTo(1 - 0.02 ** 2, 8);
  expect(at[0]).toBeCloseTo(0.62, 6);
  expect([...node, ...corner].map((value) => Number(value.toFixed(9)))).toEqual([0.3, 0.6, 0, 0]);
});

test.each([
  ["mean(u, line([0, 0], [1, 1]))", /cannot be taken along a line/],
  ["max(u, line([0, 0], [0, 0]))", /must differ/],
  ["max(u, line([0, 0], [1, 1, 1]))", /vector of length 2/],
  ["max(u, line([0, 0], [2, 2]))", /outside the mesh/],
])("refuses %s", async (output, message) => {
  await expect(measured({ output }, {})).rejects.toThrow(message);
});
