import { describe, expect, it } from "vitest";
import { mittagLeffler } from "../../../src/expression/mittag-leffler.js";
import { defineProblem, type ProblemDefinition } from "../../../src/index.js";
import { discretize } from "../../../src/space/discretize/index.js";
import { planSolve } from "../../../src/study/plan.js";
import { System } from "../../../src/time/system.js";
import { countFactorizations, expectNear, largest, last } from "../runs.js";
import { manufactured, observedOrder, run } from "./runs.js";

const relaxation = (alpha: number) => ({
  equation: `caputo(u, ${alpha}) = -3*u`,
  initial: { u: 1 },
  exact: { u: `mittag_leffler(${alpha}, 1, -3*t^${alpha})` },
  outputs: { u: "u" },
});
const rod = { domain: { interval: [0, 1], cells: 8 }, boundary: { rest: "u = 0" }, initial: { u: "sin(pi*x)" } };

function systemOf(definition: object) {
  const problem = defineProblem(definition as ProblemDefinition);
  const { model } = discretize(problem);
  const plan = planSolve(problem, model);
  return { plan, system: new System(model, { ...plan, parameters: {} }) };
}

describe("against the Mittag-Leffler function", () => {
  it.each([
    [0.3, {}, 2],
    [0.7, {}, 2],
    [1.5, {}, 2],
    [0.3, { scheme: "l1" }, 1],
    [0.7, { scheme: "l1", theta: 0.5 }, 2],
    [1.5, { scheme: "l1" }, 1.5],
    [0.7, { scheme: "grunwald" }, 1],
    [1.5, { scheme: "grunwald" }, 1],
    [1.5, { scheme: "three-level" }, 1.4],
    [1.5, { scheme: "three-level", grading: 2 }, 2],
  ])("the order %f with %o converges at the end as %f", async (alpha, time, order) => {
    expect(Math.abs((await observedOrder(relaxation(alpha), time, 80)) - order)).toBeLessThan(0.1);
  });

  it.each(["fast", "direct"])("graded steps restore the order at all times, with the %s sum", async (sum) => {
    const orderWith = (time: object) =>
      observedOrder(relaxation(0.3), { scheme: "l1", sum, ...time }, 160, "peakError");
    expect(await orderWith({})).toBeLessThan(0.3);
    expect(await orderWith({ grading: "(2 - 0.3)/0.3" })).toBeGreaterThan(1.55);
    expect(await orderWith({ grading: "s^7", theta: 0.5 })).toBeGreaterThan(1.9);
  });

  it("keeps a stiff mode positive under the default scheme", async () => {
    const { outputs } = await run({
      ...relaxation(0.5),
      equation: "caputo(u, 0.5) = -1e4*u",
      time: { end: 1, steps: 20 },
    });
    expect(Math.min(...outputs.u)).toBeGreaterThan(0);
    expect(outputs.u[20] / mittagLeffler(0.5, 1, -1e4)).toBeCloseTo(1, 2);
  });
});

describe("with moving boundary values", () => {
  const waves = "dtt(U) + caputo(U, 1.5) + (1 + t)*caputo(U, 0.4) - 0.1*lap(U) + U^3";
  const branches = "dtt(U) - maxwell(lap(U), 0.5, 0.4) - maxwell(lap(U), 0.2) - 0.1*lap(U)";
  const smooth = "t^2*x^2 + t^3";
  it.each([
    [waves, undefined, 1.9],
    [waves, "three-level", 1.5],
    [waves, "grunwald", 0.9],
    ["dt(U) + caputo(U, 0.4) - 0.1*lap(U) + U^3", undefined, 1.9],
    ["caputo(dt(U), 0.3) - 0.1*lap(U) + U*caputo(U, 0.5)", undefined, 1.6],
    ["caputo(U, 0.8) + 0.5*delay(caputo(U, 0.5), 0.3) - lap(U)", "l1", 1.1],
  ])("%s converges under %s", async (operator, scheme, order) => {
    // A kernel starts at t = 0, so a delayed one has no history.
    const problem = manufactured(operator);
    const equation = `${operator.replaceAll("U", "u")} = ${operator.replace(/delay\(.*0\.3\)/, "if(t > 0.3, $&, 0)").replaceAll("U", "ue")}`;
    expect(await observedOrder({ ...problem, equation }, { scheme })).toBeGreaterThan(order);
  });

  it("l1 has the order 3 − α over the whole run", async () => {
    expect(await observedOrder(manufactured(waves), { scheme: "l1" }, 40, "peakError")).toBeCloseTo(1.5, 0.8);
  });

  it.each([undefined, "convolved-action", "three-level", "l1"])(
    "two Maxwell branches converge under %s",
    async (scheme) => {
      expect(await observedOrder(manufactured(branches, smooth), { scheme })).toBeGreaterThan(1.8);
    },
  );

  describe.each(["0.3137", "0.001", "0.2 + 0.2*sin(3*t)", "t/2"])("the delay %s", (s) => {
    const rest = `- 0.1*lap(U) + U*delay(U, ${s}) - 0.05*delay(lap(U), ${s})`;
    it.each([undefined, "crank-nicolson"])("keeps the order of %s in first order", async (scheme) => {
      expect(await observedOrder(manufactured(`dt(U) ${rest}`), { scheme })).toBeGreaterThan(1.8);
    });
    it.each([undefined, "three-level", "convolved-action"])("keeps the order of %s in second order", async (scheme) => {
      const problem = manufactured(`dtt(U) + 0.3*delay(dt(U), ${s}) ${rest}`);
      expect(await observedOrder(problem, { scheme })).toBeGreaterThan(1.8);
    });
  });

  it.each(["three-level", "convolved-action"])("%s takes a nonlinear equation without memory", async (scheme) => {
    const problem = manufactured("dtt(U) + dt(U)^3 - div((2 + U)*grad(U))");
    expect(await observedOrder(problem, { scheme })).toBeGreaterThan(1.8);
  });
});

describe("delays", () => {
  it("may stand under a derivative", async () => {
    const problem = manufactured("dt(U + 0.3*delay(U, 0.2 + t/4)) - lap(U)");
    expect(await observedOrder(problem, {})).toBeGreaterThan(1.8);
  });

  it("follow the method of steps", async () => {
    const { outputs } = await run({
      equation: "dt(u) = -delay(u, 1)",
      initial: { u: 1 },
      time: { end: 3, steps: 1000 },
      outputs: { u: "u" },
    });
    expect(outputs.u[1000]).toBeCloseTo(-1 / 6, 4);
  });

  it("stay stable when far shorter than a stiff step", async () => {
    const solution = await run({
      ...rod,
      equation: "dt(u) = delay(lap(u), 1e-5)",
      time: { end: 2, steps: 20 },
      outputs: { u: "l2(u)" },
    });
    expect(last(solution, "u")[0]).toBeLessThan(1e-5);
  });

  it("make the logistic equation oscillate only beyond r = π/2", async () => {
    const swing = async (r: number): Promise<number> => {
      const definition = {
        equation: `dt(u) = ${r}*u*(1 - delay(u, 1))`,
        initial: { u: 0.9 },
        outputs: { gap: "u - 1" },
      };
      return largest((await run({ ...definition, time: { end: 150, steps: 3000 } })).outputs.gap.slice(-200));
    };
    expect(await swing(1.45)).toBeLessThan(1e-3);
    expect(await swing(1.7)).toBeGreaterThan(0.5);
  });
});

describe("systems", () => {
  it("start an unknown without a derivative on its equation", async () => {
    const time = { end: 1, steps: 50, scheme: "l1" };
    const common = { initial: { u: 1 }, time, outputs: { u: "u" } };
    const whole = await run({ ...common, equation: "dtt(u) + caputo(u, 1.5) + 9*u = 0" });
    const parts = await run({
      ...common,
      unknowns: ["u", "w"],
      equation: ["dtt(u) + caputo(u, 1.5) + 3*w = 0", "w = 3*u"],
      outputs: { u: "w/3" },
    });
    expectNear([...parts.outputs.u], [...whole.outputs.u], 1e-7);
  });

  it("creep without inertia, from the elastic answer", async () => {
    const { outputs, times } = await run({
      equation: "u + maxwell(u, 1) = 2",
      time: { end: 2, steps: 400 },
      outputs: { u: "u" },
    });
    expectNear(
      [...outputs.u],
      Array.from(times, (t) => 2 - Math.exp(-t / 2)),
      1e-3,
    );
  });

  it("take matrices", async () => {
    const solution = await run({
      equation: "caputo(M*u, 0.6) + K*u = 0",
      matrices: {
        M: [
          [2, 0],
          [0, 2],
        ],
        K: [
          [4, -2],
          [-2, 4],
        ],
      },
      initial: { u: [1, 0] },
      time: { end: 1, steps: 200 },
      outputs: { u: "u" },
    });
    const [slow, fast] = [-1, -3].map((z) => mittagLeffler(0.6, 1, z) / 2);
    expectNear(last(solution, "u"), [slow + fast, slow - fast], 1e-5);
  });

  it("warn of a stress that mini leaves to lock", async () => {
    const { warnings } = await run({
      unknowns: { u: "vector" },
      equation: "dtt(u) = maxwell(div(stress(u, 1e6, 1)), 1) + [1, 0]",
      domain: {
        rectangle: [
          [0, 1],
          [0, 1],
        ],
        cells: 2,
        shape: "triangle",
      },
      space: { method: "mini" },
      time: { end: 1, steps: 2 },
    });
    expect(warnings.join()).toMatch(/locks under mini/);
  });

  it("agree on mini and quadratic elements", async () => {
    const solid = {
      unknowns: { u: "vector" },
      equation:
        "dtt(u) + caputo(u, 0.5) + delay(u, 0.1) = div(stress(u, 2, 1)) + maxwell(div(stress(u, 1, 1)), 0.3, 0.5) + [1, 0]",
      domain: {
        rectangle: [
          [0, 1],
          [0, 1],
        ],
        cells: 12,
        shape: "triangle",
      },
      boundary: { rest: "u = [0, 0]" },
      time: { end: 0.3, steps: 30 },
      outputs: { u: "mean(u.x)" },
    };
    const [mini, fe] = [
      await run({ ...solid, space: { method: "mini" } }),
      await run({ ...solid, space: { degree: 2 } }),
    ];
    expect(Math.abs(last(mini, "u")[0] / last(fe, "u")[0] - 1)).toBeLessThan(0.03);
  });
});

describe("outputs", () => {
  it("give the flux of a fractional diffusion", async () => {
    const problem = manufactured("caputo(U, 0.5) - lap(U)", "(1 + t^2)*(1 + x)^2");
    const solution = await run({ ...problem, time: { end: 1, steps: 100 }, outputs: { flux: "flux(u, right)" } });
    expectNear(last(solution, "flux"), [8], 1e-3);
  });

  it("give the force in a Maxwell branch", async () => {
    const { outputs } = await run({
      equation: "dt(u) = 2*t",
      initial: { u: 1 },
      time: { end: 1, steps: 200, scheme: "crank-nicolson" },
      outputs: { gap: "maxwell(u, 0.5, 0.3) - maxwell(1 + t^2, 0.5, 0.3)" },
    });
    expect(largest(outputs.gap)).toBeLessThan(2e-4);
  });

  it("give an energy that fractional damping lowers", async () => {
    const { outputs } = await run({
      ...rod,
      equation: "dtt(u) + caputo(u, 0.7) = lap(u)",
      time: { end: 4, steps: 400 },
      outputs: { e: "energy" },
    });
    expect(outputs.e[0]).toBeCloseTo(Math.PI ** 2 / 4, 1);
    expect(outputs.e[400]).toBeLessThan(outputs.e[0] / 5);
  });
});

describe.each([
  ["grunwald", "caputo(u, 0.5) + delay(caputo(u, 0.3), 0.1) = lap(u)"],
  ["fractional-bdf2", "caputo(u, 0.5) + delay(u, 0.13) = lap(u)"],
  ["l1", "dtt(u) + caputo(u, 1.3) = lap(u)"],
  ["l1-averaged", "caputo(u, 1.8) = lap(u)"],
  ["three-level", "dtt(u) + caputo(u, 1.5) + caputo(u, 0.5) = lap(u)"],
  ["convolved-action", "dtt(u) = maxwell(lap(u), 1, 0.5) + t"],
  ["newmark", "dtt(u) = maxwell(lap(u), 1, 0.5)"],
])("%s", (scheme, equation) => {
  const problem = (time: object = {}) => ({
    ...rod,
    equation,
    time: { end: 2, steps: 300, scheme, ...time },
    outputs: { u: "u(0.5)" },
  });

  it("agrees with its direct sum", async () => {
    const [fast, direct] = [await run(problem()), await run(problem({ sum: "direct" }))];
    expectNear([...fast.outputs.u], [...direct.outputs.u], 1e-11);
  });

  it("keeps its factorisation", () => {
    // The first step of three-level averages the order 0.5 over half a cell.
    const made = scheme === "three-level" ? 2 : 1;
    expect(countFactorizations(problem() as ProblemDefinition)).toEqual({ made, held: 0 });
  });

  it("goes on from a copy of its memory", () => {
    const [first, second] = [0, 1].map(() => systemOf(problem()));
    const [whole, resumed] = [first, second].map(({ plan, system }) => plan.scheme.stepper?.(system));
    const { times } = first.plan;
    for (let n = 0; n < 300; n++) {
      if (n === 77) for (const [k, array] of whole?.memory.entries() ?? []) resumed?.memory[k].set(array);
      for (const stepper of n < 77 ? [whole] : [whole, resumed]) stepper?.advance(times[n], times[n + 1], times[1]);
    }
    expect(largest(whole?.state.values ?? [])).toBeGreaterThan(0);
    expect(resumed?.state.values).toEqual(whole?.state.values);
  });
});

describe("set-up", () => {
  const time = { end: 1, steps: 10 };
  it.each([
    ["caputo(u, 0.5) = -u", {}, "fractional-bdf2"],
    ["caputo(u, 0.5) = -u", { grading: 2 }, "l1"],
    ["caputo(u, 1.5) = -u", {}, "l1-averaged"],
    ["caputo(u, 1) = -u", {}, "bdf2"],
    ["dt(u) = -delay(u, 1)", {}, "bdf2"],
    ["dtt(u) = -maxwell(u, 1)", {}, "newmark"],
  ])("picks a scheme for %s with %o", async (equation, more, scheme) => {
    expect((await run({ equation, time: { ...time, ...more } })).scheme).toBe(scheme);
  });

  it.each([
    ["caputo(u, 0.5) = -u", { scheme: "bdf2" }, /cannot take a term with caputo[\s\S]*l1, grunwald/],
    ["caputo(u, 0.5) = -u", { scheme: "grunwald", grading: 2 }, /steps of one length/],
    ["caputo(u, 0.5) = -u", { steps: undefined, tolerance: 1e-3 }, /its own steps/],
    ["caputo(u, 0.5) = -u", { grading: "1 - s" }, /time.grading.*from 0 to 1/],
    ["caputo(u, 0.5) = -u", { grading: -1 }, /time.grading/],
    ["caputo(u, 0.5) = -u", { grading: 500 }, /no length/],
    ["dtt(u) = -delay(u, 1)", { scheme: "newmark", gamma: 0.6 }, /only beta = 1\/4/],
    ["dt(u) = -100*u - delay(u, 1)", { scheme: "theta", theta: 0 }, /stability limit/],
    ["delay(dt(u), 0.1) = -u", {}, /every time derivative is delayed/],
  ])("refuses %s with %o", async (equation, more, message) => {
    await expect(run({ equation, time: { ...time, ...more } })).rejects.toThrow(message);
  });

  it("warns of a delayed derivative above the others, and stops where it blows up", async () => {
    const equation = "caputo(u, 0.5) + delay(caputo(u, 0.9), 0.0025) + u = 8";
    const { warnings } = await run({ equation, time: { end: 0.01, steps: 24, scheme: "grunwald" } });
    expect(warnings.join()).toMatch(/delayed derivative/);
    await expect(run({ equation, time: { end: 1, steps: 2400, scheme: "grunwald" } })).rejects.toThrow(
      /no longer finite at t = 0\.\d/,
    );
  });

  it("takes a source that is infinite at t = 0", async () => {
    const problem = { equation: "caputo(u, 0.5) + u = caputo(t^0.4, 0.5) + t^0.4", exact: { u: "t^0.4" } };
    expect((await run({ ...problem, time: { end: 1, steps: 200 } })).error?.u.max).toBeLessThan(2e-3);
  });
});
