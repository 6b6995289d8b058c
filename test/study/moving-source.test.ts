import { expect, it } from "vitest";
import { check, defineProblem, reduce } from "../../src/index.js";

const withSource = (source) =>
  defineProblem({
    equation: `dt(u) = k*lap(u) + ${source}`,
    domain: { interval: [0, 1], cells: 60 },
    parameters: { k: [0.05, 0.5], power: [1, 9] },
    boundary: { left: "u = 0" },
    time: { end: 1, steps: 30 },
    outputs: { hottest: "max(u)", coldest: "min(u)" },
  });

it("reduces a moving source whose strength is a parameter", async () => {
  const problem = withSource("power*exp(-40*(x - t)^2) - k^2*exp(-9*(x + t - 1)^2)");
  const result = await check(problem, await reduce(problem), { samples: 4 });
  expect(result).toMatchObject({ certified: true, violations: 0 });
  expect(result.error).toBeLessThan(1e-4);
});

it("estimates the errors of one whose width is", async () => {
  const problem = withSource("exp(-power*(x - t)^2)");
  const model = await reduce(problem);
  expect(model.warnings).toEqual([expect.stringMatching(/estimates.*interpolated/)]);
  const result = await check(problem, model, { samples: 4 });
  expect(result).toMatchObject({ certified: false, violations: 0 });
  expect(result.bound).toBeLessThan(1e-4);
});
