import fc from "fast-check";
import { expect, it } from "vitest";
import { check } from "../../src/study/check.js";
import { reduce } from "../../src/study/reduce.js";
import { WHOLE_TABLES } from "../space/mixed/runs.js";
import { anyModel, anyOptions, modelOf, OTHERS, RATES } from "./any-model.js";
import { define } from "./problems.js";

it("no certified bound lies below the true error, in any space, scheme or tolerance", { timeout: 1e6 }, async () => {
  let [runs, proved] = [0, 0];
  const property = fc.asyncProperty(anyModel, anyOptions, fc.nat(), async (definition, options, seed) => {
    const problem = define(definition);
    const { points } = await check(problem, await reduce(problem, options), { samples: 2, seed });
    for (const { certified, violations, error, bound } of points) {
      runs++;
      if (!certified) continue;
      proved++;
      expect([violations, error <= bound]).toEqual([0, true]);
    }
  });
  await fc.assert(property, { numRuns: WHOLE_TABLES ? 1000 : 30, endOnFailure: true });
  expect(proved).toBeGreaterThan(runs / 2);
});

it.each([
  ["a symmetric system", [true, true]],
  ["a system that is coupled one way", [true, false]],
  ["matrices", [true, true]],
  ["unsymmetric matrices", [true, false]],
])("%s meets its tolerance in both orders, certified: %j", { timeout: 60_000 }, async (name, certainties) => {
  for (const [order, certain] of certainties.entries()) {
    const problem = define(modelOf(OTHERS[name](RATES[order]), {}));
    const { certified, violations, bound } = await check(problem, await reduce(problem, { samples: 4 }), {
      samples: 2,
    });
    expect([certified, violations, bound < 1e-4]).toEqual([certain, 0, true]);
  }
});
