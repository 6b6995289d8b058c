import { expect, test } from "vitest";
import { solve } from "../../../src/study/solve.js";
import { example } from "../../space/runs.js";

test("Gray and Scott's reaction converges to its travelling front, which is exact for k = 0 and Du = Dv", async () => {
  const errorOn = async (cells: number): Promise<number> => {
    const define = {
      ...{ Du: 1, Dv: 1, F: 0.09, k: 0, low: 0.1, high: 0.9 },
      front: "high/(1 + exp(high*(x - (high - 2*low)*t/sqrt(2))/sqrt(2)))",
    };
    const exact = { u: "1 - front", v: "front" };
    const problem = await example("gray-scott", {
      ...{ define, exact, initial: exact, boundary: { rest: ["u = 1 - front", "v = front"] } },
      domain: { interval: [-10, 10], cells },
      time: { end: 4, steps: cells ** 2 / 16, scheme: "heun" },
    });
    return Number((await solve(problem)).error?.v.max);
  };
  expect((await errorOn(40)) / (await errorOn(80))).toBeCloseTo(4, 0);
});
