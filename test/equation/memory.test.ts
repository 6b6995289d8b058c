import { describe, expect, it } from "vitest";
import { gamma } from "../../src/expression/special.js";
import { defineProblem, type ProblemDefinition, solve } from "../../src/index.js";
import { sourceAdder } from "../../src/model/source.js";
import { discretize } from "../../src/space/discretize/index.js";
import { gaussLegendre } from "../../src/support/gauss-legendre.js";

const time = { end: 1, steps: 4 };
const rod = { domain: { interval: [0, 1], cells: 4 }, boundary: { rest: "u = 0" }, time } as const;
const run = async (definition: object, parameters = {}) =>
  solve(defineProblem(definition as ProblemDefinition), { parameters });

async function valueAtOne(expression: string): Promise<number> {
  const definition = { equation: "dt(u) = 0", parameters: { a: [0.1, 1.9] }, time, outputs: { value: expression } };
  return (await run(definition, { a: 1.5 })).outputs.value[4];
}

/** The integral of order 1/2 at t = 1, by the substitution s = 1 − r². */
function halfIntegral(f: (s: number) => number): number {
  const { points, weights } = gaussLegendre(30);
  return points.reduce((sum, r, i) => sum + 2 * weights[i] * f(1 - r * r), 0) / gamma(0.5);
}

describe("a kernel on a known function", () => {
  const { exp, sin, cos } = Math;
  it.each<[string, (s: number) => number]>([
    ["caputo((1 + t)^3, 0.5)", (s) => 3 * (1 + s) ** 2],
    ["caputo(1 + t + t^4, 1.5)", (s) => 12 * s * s],
    ["caputo(t*exp(1 - 2*t), 0.5)", (s) => (1 - 2 * s) * exp(1 - 2 * s)],
    ["caputo(exp(-t), a)", (s) => exp(-s)],
    ["caputo(sin(9*t + 1), a - 1)", (s) => 9 * cos(9 * s + 1)],
    ["caputo(t^3*cos(3*t), 0.5)", (s) => 3 * s * s * cos(3 * s) - 3 * s ** 3 * sin(3 * s)],
    ["caputo(t^(2*a), a)", (s) => 6 * s],
  ])("gives %s", async (expression, derived) => {
    expect(await valueAtOne(expression)).toBeCloseTo(halfIntegral(derived), 9);
  });

  it("relaxes a constant and a ramp", async () => {
    expect(await valueAtOne("maxwell(3 + t, 2)")).toBeCloseTo(3 * exp(-0.5) + 2 * (1 - exp(-0.5)), 12);
  });
});

describe("bad input", () => {
  it.each([
    ["caputo(u, 2.5) = 1", /between 0 and 2, but is 2.5/],
    ["caputo(u, 0) = 1", /between 0 and 2/],
    ["caputo(dt(u), 1.5) = 1", /at most 1/],
    ["caputo(u, 3*a) = 1", /equation.*between 0 and 2, but is 3\*a = 3/],
    ["caputo(u, t) = 1", /same at all times/],
    ["dtt(u) + maxwell(u, -1) = 1", /relaxation time/],
    ["dtt(u) + maxwell(u, 1, a) = 1", /below 1/],
    ["dt(u) = delay(u, -1)", /cannot be negative/],
    ["dt(u) = delay(u, a - 2)", /equation.*cannot be negative/],
    ["dt(u) = delay(u, 0.6 - t)", /equation.*negative.* at t = 0.75/],
    ["caputo(u^2, 0.5) = 1", /takes the unknowns/],
    ["caputo(delay(u, 1), 0.5) = 1", /memory of its own/],
    ["dt(u) = caputo(tanh(t), 0.5)", /closed form/],
    ["dt(u) = caputo(sqrt(t), 1.5)", /too steep/],
  ])("refuses %s", async (equation, message) => {
    await expect(run({ equation, parameters: { a: [0, 2] }, time })).rejects.toThrow(message);
  });

  it.each([
    [{ equation: "caputo(u, 0.5) = -lap(u)" }, /ill-posed/],
    [{ equation: "dtt(u) + maxwell(lap(u), 1) = 0" }, /ill-posed/],
    [{ equation: "dt(u) = lap(u)", outputs: { a: "mean(delay(u, 1))" } }, /output cannot hold a delay/],
    [{ equation: "dt(u) = lap(u)", outputs: { a: "l2(maxwell(u, 1))" } }, /only of one number/],
    [{ equation: "dt(u) = lap(u)", outputs: { a: "max(maxwell(u, 1))" } }, /only of one number/],
    [{ equation: "dt(u) = lap(u)", outputs: { a: "caputo(u, 0.5)" } }, /only of one number/],
    [{ equation: "caputo(u, 1.5) = lap(u)", outputs: { a: "flux(u, left)" } }, /order above 1/],
    [
      { equation: "caputo(u, 0.5) = lap(u)", outputs: { a: "flux(u, left)" }, time: { ...time, points: [1] } },
      /every step/,
    ],
    [{ equation: "dt(u) = lap(u)", fields: { a: "caputo(u, 0.5)" } }, /field cannot take/],
    [{ equation: "dt(u) = lap(u)", boundary: { left: "delay(u, 1) = 0" } }, /neither a value nor a flux/],
    [{ equation: "dtt(u) = maxwell(lap(u), 1)", outputs: { a: "energy" } }, /no function of its state/],
  ])("refuses %o", async (changes, message) => {
    await expect(run({ ...rod, ...changes })).rejects.toThrow(message);
  });
});

describe("the model of an equation with memory", () => {
  const modelOf = (changes: object, parameters = {}) =>
    discretize(defineProblem({ ...rod, ...changes } as ProblemDefinition), parameters).model;

  it("takes its sign from the highest derivative", () => {
    const key = (equation: string) =>
      defineProblem({ ...rod, equation } as ProblemDefinition).equations[0].slots[0].key;
    expect(key("dt(u) + u = caputo(u, 1.5)")).toBe(key("caputo(u, 1.5) = dt(u) + u"));
    expect(key("1 = caputo(u, 0.5)")).toBe(key("caputo(u, 0.5) = 1"));
  });

  it("has no memory where the order is 1 and the delay 0", () => {
    const model = modelOf({ equation: "caputo(u, a) = delay(lap(u), a - 1)", parameters: { a: [0.5, 1] } }, { a: 1 });
    expect(model.memoryTerms).toEqual([]);
    expect(model.terms.map((term) => term.time.order).sort()).toEqual([0, 1]);
  });

  it("holds the history of the whole state", () => {
    const { history } = modelOf({ equation: "dt(u) = delay(lap(u), 1)", initial: { u: "t + x" } });
    const state = new Float64Array(5);
    if (history) sourceAdder(history, {})(-2, state);
    expect([...state]).toEqual([-1.75, -1.5, -1.25, -2, -1]);
  });
});
