import { describe, expect, it } from "vitest";
import twoGrid from "../../examples/tables/two-grid-reduction.json" with { type: "json" };
import { defineProblem } from "../../src/io/problem-file/index.js";
import { check } from "../../src/study/check.js";
import { reduce } from "../../src/study/reduce.js";
import { PROBLEMS } from "./projection-problems.js";

describe("Sukuntee and Chaturantabut (2020)", () => {
  it("has errors that fall towards those of plain POD as the interpolation grows, on a small box", async () => {
    const time = { end: 15, step: 0.5, scheme: "heun", algebraic: "swept" };
    const problem = defineProblem({ ...PROBLEMS.fingering, time });
    const errors: number[] = [];
    for (const deim of [3, 20, false]) {
      const options = { rank: 7, samples: 2, sampling: "k-means" } as const;
      const model = await reduce(problem, {
        ...options,
        deim: deim && { modes: deim, selection: "greedy", oversampling: 1 },
      });
      errors.push((await check(problem, model, { points: [{ Rc: 2.4 }] })).error);
    }
    const [few, many, all] = errors;
    expect(many).toBeLessThan(few / 3);
    expect(many).toBeLessThan(2 * all);
    expect(all).toBeLessThan(1e-3);
  });
});

describe("He et al. (2025)", () => {
  const wave = ({ coarse, fine, times }: typeof twoGrid.decay | typeof twoGrid.source) => ({
    equation: "dtt(u) + caputo(u, 1.5) - div((1 + u)*grad(u)) = u^2 + g",
    domain: {
      rectangle: [
        [0, 1],
        [0, 1],
      ],
      cells: fine,
    },
    boundary: { rest: "u = 0" },
    space: { initial: "ritz" },
    nonlinear: { method: "two-grid", coarse, correction: "frozen" },
    time: { end: times.at(-1), step: 0.01, scheme: "three-level" },
  });
  const frozen = { rank: 6, window: [0.01, 0.2], tolerance: 1e-8 } as const;

  it("extrapolates a solution of one shape", async () => {
    const { times, errors, undercutAt } = twoGrid.decay;
    const problem = defineProblem({
      ...wave(twoGrid.decay),
      define: {
        S: "sin(2*pi*x)*sin(2*pi*y)",
        ue: "exp(-t)*S",
        g: "dtt(ue) + sqrt(t)*mittag_leffler(1, 1.5, -t)*S - div((1 + ue)*grad(ue)) - ue^2",
      },
      initial: { u: "S", "dt(u)": "-S" },
      outputs: { error: "sqrt(l2(u)^2 - 2*exp(-t)*integral(u*S) + exp(-2*t)/4)" },
    });
    const { error } = (await reduce(problem, frozen)).query({}, { bounds: false }).outputs;
    for (const [k, time] of times.entries()) {
      const share = error[Math.round(100 * time)] / errors[k];
      expect(share).toBeLessThan(1.05);
      if (time !== undercutAt) expect(share).toBeGreaterThan(0.95);
    }
  });

  it("cannot extrapolate a solution that spreads, and says so", async () => {
    const { times, distances } = twoGrid.source;
    const problem = defineProblem({
      ...wave(twoGrid.source),
      define: { g: "100*t^2*exp(-100*((x - 0.3)^2 + (y - 0.4)^2))" },
    });
    const model = await reduce(problem, frozen);
    const { points, violations } = await check(problem, model, { samples: 1 });
    for (const [k, time] of times.entries())
      expect(Math.abs(points[0].stateErrors[Math.round(100 * time)] / distances[k] - 1)).toBeLessThan(0.1);
    expect([violations, model.warnings]).toEqual([0, [expect.stringContaining("was not reached")]]);
  });
});
