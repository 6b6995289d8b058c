import { expect, it } from "vitest";
import { defineProblem, solve } from "../../src/index.js";

const shake = (scheme) =>
  solve(
    defineProblem({
      equation: "dtt(u) = 1e6*lap(u)",
      domain: { interval: [0, 1], cells: 20 },
      boundary: { left: "u = sin(t)^4" },
      time: { end: 3, steps: 60, scheme },
      outputs: { force: "flux(u, left)" },
    }),
  );

it("gives the force on a moving support under newmark: a stiff rod's mass times its acceleration", async () => {
  const { times, outputs, warnings } = await shake("newmark");
  const acceleration = (t) => 12 * (Math.sin(t) * Math.cos(t)) ** 2 - 4 * Math.sin(t) ** 4;
  for (const [n, time] of times.entries()) expect(Math.abs(outputs.force[n] - acceleration(time))).toBeLessThan(0.1);
  expect(warnings).toEqual([]);
});

it.each(["generalized-alpha", "wilson"])("warns of that force under %s", async (scheme) => {
  expect((await shake(scheme)).warnings.join()).toMatch(/flux through a side whose value moves/);
});
