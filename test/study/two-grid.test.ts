import { describe, expect, test } from "vitest";
import { defineProblem, type ProblemDefinition } from "../../src/index.js";
import { type Solution, solve } from "../../src/study/solve.js";

const operator = (rate: string, u: string): string =>
  `${rate.replaceAll("U", u)} - div((1 + ${u}^2)*grad(${u})) + ${u}^3`;

function manufactured(rate: string, more: Partial<ProblemDefinition> = {}): ProblemDefinition {
  return {
    equation: `${operator(rate, "u")} = ${operator(rate, "ue")}`,
    define: { ue: rate ? "sin(3*x + 1)*cos(t + 1)" : "sin(3*x + 1)" },
    domain: { interval: [0, 1], cells: 97 },
    boundary: { rest: "u = ue" },
    ...(rate && { initial: { u: "ue", ...(rate.includes("dtt") && { "dt(u)": "dt(ue)" }) } }),
    outputs: { u: "l2(u)" },
    ...more,
  };
}

const onTwo = (definition: ProblemDefinition, coarse: unknown, correction = "newton"): Promise<Solution> =>
  solve(defineProblem(definition, { set: { nonlinear: { method: "two-grid", coarse, correction } } }));

/** The largest distance of two grids from one. */
async function distances(definition: ProblemDefinition, grids: unknown[], correction?: string): Promise<number[]> {
  const { values } = (await solve(defineProblem(definition))).fields().fields[0];
  const found = [];
  for (const coarse of grids) {
    const other = (await onTwo(definition, coarse, correction)).fields().fields[0].values;
    found.push(Math.max(...other.map((value, i) => Math.abs(value - values[i]))));
  }
  return found;
}

describe("two grids that are not nested", () => {
  test.each([
    ["steady", ""],
    ...["bdf2", "crank-nicolson", "backward-euler", "parabolic"].map((scheme) => [scheme, "(2 + U)*dt(U)"]),
    ...["newmark", "generalized-alpha", "three-level"].map((scheme) => [scheme, "dtt(U) + dt(U)^3"]),
  ])("under %s come closer to one grid than the square of the coarse spacing", async (scheme, rate) => {
    const definition = manufactured(rate, rate ? { time: { end: 0.5, steps: 8, scheme } } : {});
    const [rough, close] = await distances(definition, [6, 12]);
    expect(rough / close).toBeGreaterThan(7);
    expect(close).toBeLessThan(2e-4);
  });

  test("keep the coarse order with the frozen correction", async () => {
    const [rough, close] = await distances(manufactured(""), [8, 16], "frozen");
    expect(rough / close).toBeCloseTo(4, 0);
  });

  test.each([
    [{ method: "fd" }, "quadrilateral"],
    [{ method: "fve" }, "triangle"],
    [{ method: "fe", degree: 2 }, "triangle"],
    [{ method: "iga", degree: 2 }, undefined],
  ])("serve %j with cells for each axis", async (space, shape) => {
    const domain = {
      rectangle: [
        [0, 1],
        [0, 2],
      ],
      cells: [23, 7],
      shape,
    };
    const [rough, close] = await distances(manufactured("", { domain, space } as ProblemDefinition), [
      [4, 2],
      [9, 3],
    ]);
    expect(rough / close).toBeGreaterThan(7);
  });

  test("take a coarse mesh file", async () => {
    const domain = { mesh: "examples/meshes/ring.msh", refine: 1 };
    const [distance] = await distances(manufactured("", { domain }), [domain.mesh]);
    expect(distance).toBeGreaterThan(0);
    expect(distance).toBeLessThan(1e-4);
  });

  test("take a system on a periodic interval, and report between the steps", async () => {
    const definition = {
      equation: ["dt(u) + u*dx(u) = 0.1*lap(u) + v", "dt(v) = 0.1*lap(v) - u*v"],
      unknowns: ["u", "v"],
      domain: { interval: [0, "2*pi"], cells: 101 },
      boundary: { "left, right": "periodic" },
      initial: { u: "sin(x)", v: "cos(x)" },
      time: { end: 0.5, steps: 10, points: [0.12, 0.47] },
    };
    const [rough, close] = await distances(definition, [12, 24]);
    expect(rough / close).toBeGreaterThan(7);
    expect([...(await onTwo(definition, 12)).times]).toEqual([0, 0.12, 0.47]);
  });
});

describe("set-up", () => {
  test.each([
    [{ time: { end: 1, tolerance: 1e-3 } }, 4, /given steps/],
    [{ time: { end: 1, steps: 10, scheme: "heun" } }, 4, /do not fit the scheme heun/],
    [{}, undefined, /need the key "coarse"/],
    [{}, 0, /a whole number, 1 or more/],
    [{}, [4, 4], /on the coarse grid/],
    [{}, "missing.msh", /missing.msh/],
    [{}, "examples/meshes/ring.msh", /same dimension/],
    [{ domain: { mesh: "examples/meshes/ring.msh" } }, 4, /need a coarse mesh file/],
  ])("refuses %j with the coarse grid %j", async (more, coarse, message) => {
    const definition = manufactured("dt(U)", { time: { end: 1, steps: 2 }, ...more });
    await expect((async () => onTwo(definition, coarse))()).rejects.toThrow(message);
  });

  test("says when two grids are of no use", async () => {
    expect((await onTwo(manufactured(""), 200)).warnings.join()).toMatch(/save nothing/);
    expect((await onTwo({ ...manufactured(""), equation: "lap(u) = 1" }, 4)).warnings.join()).toMatch(/is linear/);
  });
});
