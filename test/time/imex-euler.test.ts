import { describe, expect, test } from "vitest";
import { defineProblem, reduce, type Solution, solve } from "../../src/index.js";
import { discretize } from "../../src/space/discretize/index.js";
import { example } from "../space/runs.js";

const rod = { interval: [0, 1], cells: 4 };
const run = (keys: Parameters<typeof defineProblem>[0]): Promise<Solution> => solve(defineProblem(keys));

describe("imex-euler", () => {
  test("takes reactions and sources at the old time, on uneven steps too", async () => {
    const points = [0, 0.1, 0.3, 0.35, 0.6];
    const { outputs } = await run({
      equation: "(2 + t)*dt(u) = lap(u) - (1 + t)*u + cos(t)",
      domain: rod,
      initial: { u: 1 },
      time: { points, scheme: "imex-euler" },
      outputs: { u: "u(0.3)" },
    });
    for (let n = 0, u = 1; n < 4; n++) {
      const [t, next] = points.slice(n);
      u += ((next - t) * (Math.cos(t) - (1 + t) * u)) / (2 + next);
      expect(outputs.u[n + 1]).toBeCloseTo(u, 13);
    }
  });

  test("is backward Euler where there is neither, with Robin and moving boundary values", async () => {
    const [imex, backward] = await Promise.all(
      ["imex-euler", "backward-euler"].map((scheme) =>
        run({
          equation: "dt(u) - lap(dt(u)) + dx(u) = div((2 + sin(x*t))*grad(u))",
          domain: rod,
          boundary: { left: "u = sin(3*t)", right: "flux(u) = -50*u" },
          time: { end: 1, steps: 5, scheme },
          outputs: { u: "u(0.3)" },
        }),
      ),
    );
    expect(imex.outputs.u[5]).toBeCloseTo(backward.outputs.u[5], 13);
  });

  test("meets an equation without a time derivative at the new time", async () => {
    const { outputs } = await run({
      equation: ["dt(u) = lap(u) - w", "w = 2*u + t"],
      unknowns: ["u", "w"],
      domain: rod,
      initial: { u: 1, w: 2 },
      time: { end: 0.2, steps: 2, scheme: "imex-euler" },
      outputs: { u: "mean(u)", w: "mean(w)" },
    });
    expect([outputs.u[1], outputs.w[1], outputs.u[2]]).toEqual([0.8, 1.7, 0.63].map((u) => expect.closeTo(u, 13)));
  });

  test("is of first order with a reaction that does not split", async () => {
    const errors = [20, 40].map(async (steps) => {
      const { error } = await run({
        equation: "dt(u) - lap(u) + sin(x*t)*u = dt(ue) - lap(ue) + sin(x*t)*ue",
        domain: rod,
        define: { ue: "exp(t)*(1 + x^2)" },
        boundary: { rest: "u = ue" },
        initial: { u: "ue" },
        exact: { u: "ue" },
        space: { degree: 2 },
        time: { end: 1, steps, scheme: "imex-euler" },
      });
      return error.u.l2;
    });
    expect((await errors[0]) / (await errors[1])).toBeCloseTo(2, 1);
  });

  test("leaves a system triangular, and the other schemes their fewer terms", async () => {
    expect((await solve(await example("groundwater"))).solver).toBe("sparse LU on 2 blocks");
    const { model } = discretize(await example("groundwater", { "time.scheme": "bdf2" }));
    expect(model.terms).toHaveLength(2);
  });

  test("reports a step that is too long for the reaction", async () => {
    const time = { end: 400, steps: 400, scheme: "imex-euler" };
    await expect(run({ equation: "dt(u) = lap(u) - 1000*u", domain: rod, initial: { u: 1 }, time })).rejects.toThrow(
      /no longer finite/,
    );
  });

  test("is refused without a domain", async () => {
    await expect(run({ equation: "dt(u) = -u", time: { end: 1, steps: 2, scheme: "imex-euler" } })).rejects.toThrow(
      /needs a domain/,
    );
  });

  test("reduces with an estimate, since no bound is known for it", async () => {
    const model = await reduce(await example("groundwater", { "domain.cells": 4, "time.steps": 10 }));
    expect(model.certified).toBe(false);
  });
});
