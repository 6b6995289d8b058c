import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { defineProblem, type ProblemDefinition } from "../../../src/index.js";
import { stateSize } from "../../../src/model/model.js";
import { discretize } from "../../../src/space/discretize/index.js";
import { type Solution, solve } from "../../../src/study/solve.js";
import { randomNumbers } from "../../../src/support/random.js";

type Keys = Record<string, unknown>;
const problemOf = (keys: Keys) => defineProblem(keys as ProblemDefinition);
const run = (keys: Keys): Promise<Solution> => solve(problemOf(keys));
const unit = [0, 1];
const square = (cells: number, more: Keys = {}): Keys => ({ rectangle: [unit, unit], cells, ...more });
const cube = (cells: number, more: Keys = {}): Keys => ({ box: [unit, unit, unit], cells, ...more });
const ring = (cells: number): Keys => ({ nurbs: "examples/nurbs/quarter-ring.txt", cells });
const periodic = { "left, right": "periodic" };

/** A name, the domain for some cells, the space, and its order in L². */
const SPACES: [string, (cells: number) => Keys, Keys, number][] = [
  ["bilinear, graded", (cells) => square(2 * cells, { grading: "s*(1 + s)/2" }), {}, 2],
  ["quadratic triangles", (cells) => square(cells, { shape: "triangle" }), { degree: 2 }, 3],
  ["tetrahedra", (cells) => cube(cells, { shape: "tetrahedron" }), {}, 2],
  ["hexahedra", cube, {}, 2],
  ["volumes", (cells) => square(2 * cells, { shape: "triangle" }), { method: "fve" }, 2],
  ["differences, graded", (cells) => square(2 * cells, { grading: "s*(1 + s)/2" }), { method: "fd" }, 2],
  ["differences in a box", cube, { method: "fd" }, 2],
  ["NURBS", (cells) => ring(2 * cells), { method: "iga", degree: 2 }, 3],
];

const left = (u: string): string => `-div((1 + ${u}^2)*grad(${u})) + ${u}*dx(${u}) + ${u}^3`;
const manufactured = (ue: string, keys: Keys): Keys => ({
  equation: `${left("u")} = ${left("ue")}`,
  boundary: { rest: "u = ue" },
  exact: { u: "ue" },
  ...keys,
  define: { ue, ...(keys.define as Keys) },
});

async function orderOf(keysFor: (cells: number) => Keys, cells = 4): Promise<number> {
  const [rough, close] = [await run(keysFor(cells)), await run(keysFor(2 * cells))];
  return Math.log2(Number(rough.error?.u.l2) / Number(close.error?.u.l2));
}

describe("the Jacobian is the derivative of the terms", () => {
  const system = {
    equation: ["exp(v)*dt(u) = div((1 + u^2 + dx(v)^2)*grad(u)) + sin(x*u*v)", "dt(v) + u*dy(v) = lap(v) + t*dt(u)^2"],
    unknowns: ["u", "v"],
    boundary: { rest: ["flux(u) = -u^4", "v = 1"] },
  };
  const cases: [string, Keys][] = [
    ...SPACES.map(([name, domain, space]): [string, Keys] => [name, { ...system, domain: domain(2), space }]),
    [
      "Chebyshev",
      {
        ...system,
        domain: square(1),
        space: { method: "chebyshev", degree: 5 },
        boundary: { rest: ["u = 0", "v = 1"] },
      },
    ],
    ["periodic", { ...system, domain: square(4), boundary: { ...periodic, ...system.boundary } }],
    ["a vector", { equation: "dt(u) + dot(u, grad(u)) = lap(u)", unknowns: { u: "vector" }, domain: square(3) }],
    [
      "matrices",
      {
        equation: "dt(u) + K*u + u^3 = 0",
        matrices: {
          K: [
            [2, -1],
            [-1, 3],
          ],
        },
      },
    ],
  ];
  test.each(cases)("%s", (_, keys) => {
    const { model } = discretize(problemOf({ ...keys, time: { end: 1, steps: 1 } }));
    const { nonlinear, size, algebra } = model;
    if (!nonlinear) throw new Error("the model is nonlinear");
    const property = fc.property(fc.integer(), (seed) => {
      const random = randomNumbers(seed);
      const state = (): Float64Array => new Float64Array(stateSize(model)).map(() => random() - 0.5);
      const [operands, factors, direction] = [nonlinear.reads.map(state), nonlinear.reads.map(random), state()];
      const [difference, h, bindings] = [new Float64Array(size), 1e-6, { t: 0.7 }];
      for (const sign of [1, -1]) {
        const moved = operands.map((operand, k) =>
          operand.map((value, i) => value + sign * h * factors[k] * direction[i]),
        );
        nonlinear.add(moved, bindings, difference, sign / (2 * h));
      }
      const scale = Math.max(...difference.map(Math.abs));
      const { matrix, coupling } = nonlinear.linearize(operands, factors, bindings, "newton");
      algebra.multiply(matrix, direction.subarray(0, size), difference, -1, 1);
      if (direction.length > size) algebra.multiply(coupling, direction.subarray(size), difference, -1, 1);
      expect(Math.max(...difference.map(Math.abs))).toBeLessThan(1e-7 * scale);
    });
    fc.assert(property, { numRuns: 5 });
  });
});

describe("nonlinear terms keep the order of the space", () => {
  test.each(SPACES)("%s", async (_, domain, space, order) => {
    const found = await orderOf((cells) => manufactured("sin(x + 0.5)*cos(y)", { domain: domain(cells), space }));
    expect(found).toBeGreaterThan(order - 0.25);
  });

  test.each(["fe", "fd", "fve"])("with periodic sides, %s", async (method) => {
    const keys = { boundary: { ...periodic, rest: "u = ue" }, space: { method } };
    const domain = (cells: number): Keys => square(cells, method === "fve" ? { shape: "triangle" } : {});
    const found = await orderOf(
      (cells) => manufactured("sin(2*pi*x + 1)*cos(y)", { ...keys, domain: domain(cells) }),
      16,
    );
    expect(found).toBeCloseTo(2, 0);
  });

  test.each(["fe", "fd"])("with a vector unknown, %s", async (method) => {
    const found = await orderOf((cells) => ({
      equation: "dot(u, grad(u)) - div((1 + dot(u, u))*grad(u)) = dot(ue, grad(ue)) - div((1 + dot(ue, ue))*grad(ue))",
      ...{ unknowns: { u: "vector" }, define: { ue: ["sin(x + y)", "cos(x - 2*y)"] }, exact: { u: "ue" } },
      ...{ domain: square(2 * cells), boundary: { rest: "u = ue" }, space: { method } },
    }));
    expect(found).toBeCloseTo(2, 0);
  });

  test("Chebyshev nodes converge spectrally", async () => {
    const keys = { domain: square(1), space: { method: "chebyshev", degree: 14 } };
    expect((await run(manufactured("sin(x + 0.5)*cos(y)", keys))).error?.u.max).toBeLessThan(1e-9);
  });
});

describe.each(["fe", "fd", "fve"])("%s", (method) => {
  test("takes a conductivity for each region, and measures the flux through both", async () => {
    // u²/2 falls linearly in the first half and 3u in the second, so that u = 1 between them.
    const { outputs } = await run({
      equation: "div(k*grad(u)) = 0",
      ...{
        domain: { interval: unit, cells: 8 },
        regions: { first: "x < 0.5" },
        define: { k: { first: "u", rest: 3 } },
      },
      ...{ boundary: { left: "u = 2", right: "u = 0.5" }, initial: { u: 1 }, space: { method } },
      outputs: { middle: "u(0.5)", entering: "flux(u, left)", leaving: "flux(u, right)" },
    });
    expect([outputs.middle[0], outputs.entering[0], outputs.leaving[0]]).toEqual(
      [1, 3, -3].map((v) => expect.closeTo(v, 8)),
    );
  });

  test("measures the flux of a run in time", async () => {
    const { outputs } = await run({
      ...{ equation: "u*dt(u) = div(u*grad(u))", define: { ue: "sqrt(2 + x^2 + 2*t)" }, initial: { u: "ue" } },
      ...{ domain: { interval: unit, cells: 40 }, boundary: { rest: "u = ue" }, space: { method } },
      ...{ time: { end: 0.5, steps: 40 }, outputs: { flux: "flux(u, right)" } },
    });
    expect(outputs.flux.at(-1)).toBeCloseTo(1, 3);
  });

  test("is of first order in time under imex-euler, with a reaction and a nonlinear diffusion", async () => {
    const found = await orderOf(
      (steps) =>
        manufactured("(1 + x)*cos(t)", {
          equation: `dt(u) + ${left("u")} = dt(ue) + ${left("ue")}`,
          ...{ domain: { interval: unit, cells: 200 }, initial: { u: "ue" }, space: { method } },
          time: { end: 1, steps, scheme: "imex-euler" },
        }),
      40,
    );
    expect(found).toBeCloseTo(1, 1);
  });
});

test("a Ritz projection with a stiffness that depends on the solution is that of the Laplacian", async () => {
  const start = async (equation: string): Promise<number> => {
    const keys = { domain: square(4), boundary: { rest: "u = 0" }, initial: { u: "sin(pi*x)*y*(1 - y)" } };
    const more = { space: { initial: "ritz" }, time: { end: 1, steps: 1 }, outputs: { u: "u(0.5, 0.25)" } };
    return (await run({ equation, ...keys, ...more })).outputs.u[0];
  };
  const projected = await start("dt(u) = div((2 + u)*grad(u))");
  expect(projected).toBeCloseTo(await start("dt(u) = lap(u)"), 13);
  expect(Math.abs(projected - 3 / 16)).toBeGreaterThan(1e-3);
});

test.each(["bdf2", "heun"])("matrices take a term entry by entry under %s", async (scheme) => {
  // K annuls a constant, which leaves the logistic curve in each entry.
  const { outputs } = await run({
    ...{
      equation: "dt(u) + K*u = u - u^2",
      matrices: {
        K: [
          [1, -1],
          [-1, 1],
        ],
      },
      initial: { u: [0.5, 0.5] },
    },
    ...{ time: { end: 1, steps: 200, scheme }, outputs: { last: "u[1]" } },
  });
  expect(outputs.last.at(-1)).toBeCloseTo(1 / (1 + Math.exp(-1)), 5);
});
