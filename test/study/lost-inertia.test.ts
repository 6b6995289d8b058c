import { expect, it } from "vitest";
import { defineProblem, solve } from "../../src/index.js";

const run = (keys) =>
  solve(defineProblem({ initial: { u: 1 }, time: { end: 1, steps: 4, scheme: "newmark" }, ...keys }));

it.each([
  { equation: "tau*dtt(u) + dt(u) + u = 0", define: { tau: 0 }, outputs: { a: "dtt(u)" } },
  { equation: "inertia + dt(u) + u = 0", define: { tau: 0, inertia: "tau*dtt(u)" } },
])("a second derivative that drops out gives way to a first-order scheme: $equation", async (keys) => {
  expect(await run(keys)).toMatchObject({ scheme: "bdf2", warnings: [expect.stringMatching(/dtt is zero/)] });
});

it.each([{ outputs: { a: "dtt(u)" } }, { define: { unused: "dtt(u)" } }])(
  "one outside the equation does not: %j",
  async (keys) => {
    await expect(run({ equation: "dt(u) + u = 0", ...keys })).rejects.toThrow(/does not fit.*bdf2/s);
  },
);
