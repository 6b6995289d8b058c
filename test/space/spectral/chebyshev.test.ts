import { describe, expect, test } from "vitest";
import { defineProblem, type ProblemDefinition, reduce, solve } from "../../../src/index.js";
import { discretize } from "../../../src/space/discretize/index.js";
import { SingularMatrixError } from "../../../src/support/errors.js";
import { SCHEMES } from "../../../src/time/schemes.js";
import { ending } from "../runs.js";

const UNIT = [0, 1];
const { E, sqrt, exp } = Math;

type Changes = Record<string, unknown>;

/** Linear in time, so that the error is that of the space alone. */
function problemOf(degree: number, changes: Changes = {}): ReturnType<typeof defineProblem> {
  return defineProblem({
    equation: "dt(u) - lap(u) = dt(ue) - lap(ue)",
    domain: { rectangle: [UNIT, UNIT] },
    define: { ue: "(1 + t)*exp(x)*(1 + y^2)" },
    boundary: { rest: "u = ue" },
    initial: { u: "ue" },
    exact: { u: "ue" },
    space: { method: "chebyshev", degree },
    time: { end: 1, steps: 2, scheme: "backward-euler" },
    ...changes,
  } as ProblemDefinition);
}

const steady = (left: string, changes: Changes = {}): Changes => ({
  equation: `${left} = ${left.replaceAll(/\bu\b/g, "ue")}`,
  define: { ue: "exp(x - y)*sin(2*x + y + 1)" },
  initial: undefined,
  time: undefined,
  ...changes,
});

describe("accuracy", () => {
  test.each([
    { domain: { interval: [1, 2] }, k: "1 + x^2", b: "[1 + x]", ue: "exp(x)*sin(2*x + 1)" },
    {
      domain: { rectangle: [UNIT, [-0.5, 1]] },
      k: "[[1 + x^2, 0.3*y], [0.3*y, 2 + sin(y)]]",
      b: "[1 + y, -x]",
      ue: "exp(x - y)*sin(2*x + y + 1)",
    },
    { domain: { box: [UNIT, UNIT, UNIT] }, k: "1 + x^2 + z", b: "[1, z, -x]", ue: "exp(x - z)*sin(x + y + 1)" },
  ])("is spectral with each kind of term and of condition on $domain", ({ domain, k, b, ue }) => {
    const left = (u: string): string =>
      `dt(${u}) - lap(dt(${u}))/4 - div(k*grad(${u})) + dot(b, grad(${u})) + (1 + x)*${u}`;
    const across = (axis: string): string => `(k*grad(ue) + grad(dt(ue))/4).${axis}`;
    const boundary = {
      left: "u = ue",
      right: `flux(u) = ${across("x")} + 2*(ue - u)`,
      ...(!domain.interval && { top: `flux(u) = ${across("y")}`, rest: "u = ue" }),
    };
    const changes = {
      equation: `${left("u")} = ${left("ue")}`,
      domain,
      define: { k, b, ue: `(1 + t)*${ue}` },
      boundary,
    };
    const [low, middle, high] = [4, 8, 16].map((degree) => ending(problemOf(degree, changes)).error.h1);
    expect(middle).toBeLessThan(low / 300);
    expect(high).toBeLessThan(1e-10);
  });

  const robin = { left: "flux(u) = -dx(ue) + 3*(ue - u)", top: "flux(u) = dy(ue)", rest: "u = ue" };
  const insulated = { rest: "flux(u) = dot(grad(ue), normal)" };
  test.each([
    ["-lap(u)", {}, "fast diagonalisation"],
    ["-lap(u) - 30*u", { boundary: robin }, "fast diagonalisation"],
    ["u - lap(u)", { boundary: insulated }, "fast diagonalisation"],
    ["-div(exp(4*x*y)*grad(u))", {}, "GMRES with fast diagonalisation"],
    ["-lap(u) + 100*dx(u) + 50*x*dy(u)", {}, "GMRES with fast diagonalisation"],
    ["-lap(u) + dx(u)", { solver: { method: "direct" } }, "dense LU"],
    ["-lap(u)/10000 + dx(u) + dy(u) + u", {}, "dense LU"],
  ])("solves %s with %j by %s", async (left, changes, method) => {
    const { solver, error } = await solve(problemOf(32, steady(left, changes)));
    expect(solver).toBe(method);
    expect(error?.u.max).toBeLessThan(1e-10);
  });

  test.each([
    ["-lap(u)", 12],
    ["-lap(u)", 80],
    ["-div((1 + x*y)*grad(u))", 80],
  ])("finds %s singular without a value condition, at degree %i", async (left, degree) => {
    await expect(solve(problemOf(degree, steady(left, { boundary: undefined })))).rejects.toThrow(SingularMatrixError);
  });

  test("lets no mode grow under flux conditions", async () => {
    for (const degree of [2, 3, 4, 7, 16, 41]) {
      const changes = {
        equation: "dt(u) = lap(u)",
        boundary: undefined,
        exact: undefined,
        initial: { u: "sign(x + y - 0.7)" },
      };
      const time = { end: 20, steps: 200, scheme: "crank-nicolson" };
      const { outputs } = await solve(
        problemOf(degree, { ...changes, time, outputs: { m: "mean(u)", top: "max(abs(u))" } }),
      );
      expect(outputs.m[200]).toBeCloseTo(outputs.m[0], 9);
      expect(outputs.top[200]).toBeLessThan(2);
    }
  });
});

describe("with the rest of the program", () => {
  test("every implicit scheme for first order in time follows a solution that is linear in time", async () => {
    // What changes in time is harmonic, so that it does not matter when a scheme takes the source.
    const harmonic = {
      define: { ue: "t*exp(x - 1)*sin(y) + x^2*y" },
      boundary: { right: "flux(u) = 2*y + u - y", rest: "u = ue" },
    };
    const { model } = discretize(problemOf(4));
    for (const { name } of SCHEMES.filter(({ isStepless }) => !isStepless).filter(
      ({ name, objection }) => name !== "heun" && !objection(model),
    )) {
      const solution = await solve(problemOf(14, { ...harmonic, time: { end: 1, steps: 4, scheme: name } }));
      expect.soft(solution.error?.u.h1, name).toBeLessThan(1e-9);
      expect.soft(solution.solver, name).toBe("fast diagonalisation");
    }
  });

  test("every scheme for second order in time follows a standing wave", async () => {
    // The wave moves by 4e-3, and second order in time leaves about (ωh)² = 5e-4 of that.
    const wave = {
      equation: "dt(dt(u)) = lap(u)",
      define: { ue: "cos(sqrt(2)*pi*t)*sin(pi*x)*sin(pi*y)" },
      boundary: { rest: "u = 0" },
      initial: { u: "ue", "dt(u)": 0 },
    };
    const { model } = discretize(problemOf(4, { ...wave, time: { end: 1, steps: 1 } }));
    for (const { name } of SCHEMES.filter(({ isStepless }) => !isStepless).filter(
      ({ name, objection }) => !["grunwald", "du-fort-frankel"].includes(name) && !objection(model),
    )) {
      const solution = await solve(problemOf(10, { ...wave, time: { end: 0.02, steps: 4, scheme: name } }));
      expect.soft(solution.error?.u.max, name).toBeLessThan(2e-6);
      if (name !== "hermite") expect.soft(solution.solver, name).toBe("fast diagonalisation");
    }
  });

  test("imex-euler takes the load of an equation without a time derivative at the new time", async () => {
    const { error } = await solve(
      problemOf(14, {
        equation: ["dt(u) = dt(ue)", "-lap(v) = -lap(ue)"],
        unknowns: ["u", "v"],
        boundary: { rest: "v = ue" },
        exact: { u: "ue", v: "ue" },
        time: { end: 1, steps: 2, scheme: "imex-euler" },
      }),
    );
    expect(Math.max(Number(error?.u.max), Number(error?.v.max))).toBeLessThan(1e-11);
  });

  test("takes coefficients that change in time", async () => {
    for (const k of ["(1 + t)", "(2 + sin(t*x + y))"]) {
      const equation = `dt(u) - div(${k}*grad(u)) = dt(ue) - div(${k}*grad(ue))`;
      expect((await solve(problemOf(28, { equation }))).error?.u.h1).toBeLessThan(1e-10);
    }
  });

  const OUTPUTS: [string, number][] = [
    ["u(0.3, 0.6)", 2.72 * exp(0.3)],
    ["dy(u)(0.3, 0.6)", 2.4 * exp(0.3)],
    ["mean(u)", (8 / 3) * (E - 1)],
    ["mean(dt(u))", (4 / 3) * (E - 1)],
    ["integral(dy(u))", 2 * (E - 1)],
    ["mean(dx(u), right)", (8 / 3) * E],
    ["integral(u^3, top)", (64 / 3) * (E ** 3 - 1)],
    ["l2(u)", sqrt((56 / 15) * (E * E - 1))],
    ["l2(u, top)", sqrt(8 * (E * E - 1))],
    ["l2(u - 2*exp(x))", sqrt(0.4 * (E * E - 1))],
    ["l2(grad(u))", sqrt(6.4 * (E * E - 1))],
    ["max(u)", 4 * E],
    ["min(u, right)", 2 * E],
    ["max(u*y, left)", 4],
    ["flux(u, left)", -8 / 3],
    ["flux(u, right)", (8 / 3) * E],
    ["flux(u, top)", 4 * (E - 1)],
  ];

  test("gives every form of output, and a picture", async () => {
    const outputs = Object.fromEntries(OUTPUTS.map(([formula], k) => [`o${k}`, formula]));
    const solution = await solve(
      problemOf(14, { boundary: { right: "flux(u) = dx(ue) + ue - u", rest: "u = ue" }, outputs }),
    );
    for (const [k, [formula, value]] of OUTPUTS.entries()) {
      expect.soft(solution.outputs[`o${k}`][2], formula).toBeCloseTo(value, 9);
    }
    const { mesh, fields } = solution.fields();
    expect(mesh.cellCount).toBe(14 * 14);
    for (const [k, value] of fields[0].values.entries()) {
      expect(value).toBeCloseTo(2 * exp(mesh.points[2 * k]) * (1 + mesh.points[2 * k + 1] ** 2), 10);
    }
  });

  test.each(["l2", "ritz"])("starts from the %s projection", async (initial) => {
    const changes = { space: { method: "chebyshev", degree: 14, initial }, outputs: { gap: "l2(u - ue)" } };
    expect((await solve(problemOf(14, changes))).outputs.gap[0]).toBeLessThan(1e-11);
  });

  test.each([
    ["v", "v = ve", "fast diagonalisation"],
    ["v + dx(v)", "flux(v) = 2*dy(ve)", "GMRES with fast diagonalisation"],
  ])("solves a system coupled by %s, with %s on top, by %s", async (coupling, top, method) => {
    const lefts = [`dt(u) - lap(dt(u)) - lap(u) + ${coupling}`, "dt(v) + dt(u) - 2*lap(v) - 3*u"];
    const { solver, error } = await solve(
      problemOf(20, {
        equation: lefts.map((left) => `${left} = ${left.replaceAll(/\b[uv]\b/g, "$&e")}`),
        unknowns: ["u", "v"],
        define: { ue: "(1 + t)*sin(x + 2*y)", ve: "t*exp(x) - cos(y)" },
        boundary: { top: ["u = ue", top], rest: ["u = ue", "v = ve"] },
        initial: { u: "ue", v: "ve" },
        exact: { u: "ue", v: "ve" },
      }),
    );
    expect(solver).toContain(method);
    expect(Math.max(Number(error?.u.h1), Number(error?.v.h1))).toBeLessThan(1e-10);
  });

  const parametric = {
    equation: "dt(u) - div((1 + a*x)*grad(u)) = 1",
    parameters: { a: [0.5, 2] },
    boundary: { left: "u = t*y", top: "flux(u) = -u" },
    initial: { u: 0 },
    exact: undefined,
    time: { end: 0.5, steps: 10, scheme: "backward-euler" },
    outputs: { average: "mean(u)" },
  };

  test.each([parametric.boundary, { rest: "u = t*y" }])(
    "is reduced within the model's own bound, with %j",
    async (boundary) => {
      const problem = problemOf(10, { ...parametric, boundary });
      const answer = (await reduce(problem, { tolerance: 1e-3 })).query({ a: 0.77 });
      const { outputs } = await solve(problem, { parameters: { a: 0.77 } });
      expect(answer.bound).toBeLessThan(1e-3);
      expect(Math.abs(answer.outputs.average[10] - outputs.average[10])).toBeLessThan(answer.bounds.average[10]);
    },
  );

  test("refuses to reduce what is too large to write out", async () => {
    await expect(reduce(problemOf(100, parametric))).rejects.toThrow(/10100 unknowns written out.* up to 5000/);
  });

  const part = { sides: { hot: "y < 0.01 and x < 0.6" }, boundary: { hot: "u = ue" } };
  test.each([
    [{ ...part, domain: { rectangle: [UNIT, UNIT], cells: 4 } }, /whole sides only/],
    [{ regions: { near: "x < 0.6" }, outputs: { m: "mean(u, near)" } }, /takes no regions/],
    [{ regions: { near: "x < 0.6" }, define: { ue: { near: 1, rest: 2 } } }, /takes no regions/],
    [{ domain: { rectangle: [UNIT, UNIT], cells: 2, without: "x + y < 0.6" } }, /no cell left out/],
    [
      { domain: { box: [UNIT, UNIT, UNIT] }, space: { method: "chebyshev", degree: 200 } },
      /chebyshev up to degree 160/,
    ],
    [{ outputs: { far: "u(2, 0.5)" } }, /outside/],
    [{ initial: { u: "1/x" } }, /point \(0, 0\) is Infinity/],
  ])("refuses %j", async (changes, message) => {
    await expect(async () => solve(problemOf(6, changes))).rejects.toThrow(message);
  });

  test.each([
    [{ domain: { rectangle: [UNIT, UNIT], cells: 3, shape: "triangle" } }, /cells have no effect/],
    [part, /hot stands for the whole of bottom/],
  ])("warns of %j", async (changes, message) => {
    expect((await solve(problemOf(6, changes))).warnings.join()).toMatch(message);
  });
});
