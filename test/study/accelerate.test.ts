import { describe, expect, it, vi } from "vitest";
import { Basis } from "../../src/reduce/accelerate/basis.js";
import { type Solution, solve } from "../../src/study/solve.js";
import { compare, type Data, problemOf } from "../reduce/accelerate/runs.js";

const heat = {
  equation: "dt(u) = 0.2*lap(u) + sin(4*t)*exp(-20*(x - 0.3)^2)",
  domain: {
    rectangle: [
      [0, 1],
      [0, 1],
    ],
    cells: 18,
  },
  boundary: { left: "u = y*sin(t)^3" },
  time: { end: 1, steps: 80 },
  outputs: { probe: "u(0.1, 0.5)", size: "l2(u)", loss: "flux(u, left)" },
};
const wave = {
  ...heat,
  equation: "dtt(u) = 0.1*lap(dt(u)) + 0.2*lap(u) + 1",
  outputs: { ...heat.outputs, energy: "energy(u)" },
};

async function both(data: Data, accelerate: Data = { tolerance: 1e-7 }): Promise<[Solution, Solution]> {
  return [await solve(await problemOf({ ...data, accelerate })), await solve(await problemOf(data))];
}

function expectAlike(actual: ArrayLike<number>, expected: ArrayLike<number>): void {
  const size = Math.max(...Array.from(expected, Math.abs));
  expect(actual.length).toBe(expected.length);
  expect(Math.max(...Array.from(expected, (value, i) => Math.abs(value - actual[i])))).toBeLessThan(1e-5 * size);
}

describe("solve with accelerate", () => {
  it.each<[Data, string]>([
    [heat, "bdf2"],
    [wave, "generalized-alpha"],
    [wave, "newmark"],
    [wave, "three-level"],
  ])("gives the outputs and fields of the full run (%#)", async (problem, scheme) => {
    const outputs = { ...(problem.outputs as Data), top: "max(u)", edge: "min(u, right)", odd: "mean(exp(u))" };
    const [fast, full] = await both({ ...problem, outputs, time: { ...heat.time, scheme } });
    expect(fast).toMatchObject({ certified: true, warnings: full.warnings, solver: full.solver, times: full.times });
    expect(fast.modes).toBeGreaterThan(0);
    for (const name of Object.keys(outputs)) expectAlike(fast.outputs[name], full.outputs[name]);
    expectAlike(fast.fields().fields[0].values, full.fields().fields[0].values);
  });

  it("expands a state only when its fields are asked for", async () => {
    const expand = vi.spyOn(Basis.prototype, "expand");
    const solution = await solve(await problemOf({ ...wave, accelerate: {} }));
    expect(expand).not.toHaveBeenCalled();
    solution.fields();
    expect(expand).toHaveBeenCalledOnce();
    expand.mockRestore();
  });

  it.each<[string, Data]>([
    ["not linear", { equation: "dt(u) = lap(u) - u^3" }],
    ["caputo", { equation: "caputo(u, 0.5) = lap(u)" }],
    ["the schemes", { time: { ...heat.time, scheme: "parabolic" } }],
    ["even steps", { time: { end: 1, tolerance: 1e-3 } }],
    ["even steps", { time: { points: [0.1, 0.3, 0.4, 1] } }],
    ["vary in time", { equation: "dt(u) = (1 + t)*lap(u)" }],
    ["does not split", { boundary: { left: "u = exp(-(y - t)^2)" } }],
    ["steady", { equation: "lap(u) + 1 = 0" }],
    ["no step is left", { time: { end: 1, steps: 1 } }],
    ["indefinite", { equation: "dtt(u) = lap(u) + 9*u" }],
  ])("runs in full, and warns: %s", async (reason, change) => {
    const [fast, full] = await both({ ...heat, outputs: { size: "l2(u)" }, ...change });
    expect(fast).toMatchObject({ modes: 0, bound: 0, certified: true, outputs: full.outputs });
    expect(fast.warnings.join()).toContain(reason);
  });

  it("runs in full for a tolerance that rounding would pass", async () => {
    const [fast, full] = await both(heat, { tolerance: 1e-14 });
    expect(fast.outputs).toEqual(full.outputs);
    expect(fast.warnings.join()).toContain("rounding");
  });

  it("refuses a step past the limit of an explicit scheme", async () => {
    const problem = await problemOf({ ...heat, time: { ...heat.time, scheme: "theta", theta: 0 }, accelerate: {} });
    await expect(solve(problem)).rejects.toThrow("stability limit");
  });

  it("has nothing to bound where the solution is zero", async () => {
    const [fast] = await both({ ...heat, equation: "dt(u) = lap(u)", boundary: {}, outputs: { size: "l2(u)" } });
    expect(fast).toMatchObject({ modes: 0, bound: 0, warnings: [] });
  });

  it("waits out a source whose square underflows", async () => {
    const equation = "dt(u) = lap(u) + x*exp(-3000*(t - 0.6)^2)";
    const { error, bound, warnings } = await compare(problemOf({ ...heat, equation, boundary: {}, accelerate: {} }));
    expect(warnings).toBe("");
    expect(error).toBeLessThanOrEqual(bound);
    expect(bound).toBeLessThanOrEqual(1e-4);
  });

  it("leaves a solution whose square overflows to the full model", async () => {
    const [fast, full] = await both({ ...heat, initial: { u: "1e200*x" }, outputs: { probe: "u(0.5, 0.5)" } });
    expect(fast.warnings.join()).toContain("could not be measured");
    expectAlike(fast.outputs.probe, full.outputs.probe);
  });

  it("goes back to the full model for a travelling pulse", async () => {
    const { error, bound, reducedSteps, warnings } = await compare(
      problemOf({
        equation: "dtt(u) = lap(u)",
        domain: { interval: [0, 1], cells: 3000 },
        initial: { u: "exp(-1e5*(x - 0.5)^2)" },
        time: { end: 0.5, steps: 800 },
        accelerate: {},
      }),
    );
    expect(warnings).toContain("that is cheaper");
    expect(reducedSteps).toBeLessThan(300);
    expect(error).toBeLessThanOrEqual(bound);
    expect(bound).toBeLessThanOrEqual(1e-4);
  });

  it.each([heat, wave])("goes back to the full model at the most modes (%#)", async (problem) => {
    const { modes, error, bound, warnings } = await compare(problemOf({ ...problem, accelerate: { modes: 6 } }));
    expect(modes).toBe(6);
    expect(warnings).toContain("largest size");
    expect(error).toBeLessThanOrEqual(bound);
    expect(bound).toBeLessThanOrEqual(1e-4);
  });
});
