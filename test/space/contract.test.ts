import { describe, expect, test } from "vitest";
import { defineProblem, type ProblemDefinition, reduce, solve } from "../../src/index.js";
import { SPACE_METHODS, spaceMethodNamed } from "../../src/space/methods.js";
import { resolveOptions } from "../../src/support/options.js";
import { type Kind, unitMesh } from "./meshes.js";
import { ending } from "./runs.js";

type Settings = { method: string } & Record<string, string | number>;

/** The orders in L² and H¹ that each method promises. */
const ORDERS: Record<string, (options: Settings) => [l2: number, h1: number]> = {
  fe: ({ degree }) => [Number(degree) + 1, Number(degree)],
  fve: ({ degree, dual }) => [degree === 2 && dual === "third-order" ? 3 : 2, Number(degree)],
  fd: () => [2, 1.5],
  iga: ({ degree }) => [Number(degree) + 1, Number(degree)],
};

/** Mixed methods and gd take particular equations, and collocation converges in its degree: they come last. */
const SCALAR_METHODS = SPACE_METHODS.filter(
  ({ name, discretize }) => !discretize && !["gd", "chebyshev"].includes(name),
);

/** Every method at every degree, with each choice of its options. */
const VARIANTS = SCALAR_METHODS.flatMap(({ name, options }) =>
  Object.entries(options).reduce<Settings[]>(
    (variants, [option, spec]) => {
      const { min = 1, max = 0 } = spec.kind === "integer" ? spec : {};
      const values = spec.kind === "choice" ? spec.choices : Array.from({ length: max - min + 1 }, (_, k) => min + k);
      return variants.flatMap((variant) => values.map((value) => ({ ...variant, [option]: value })));
    },
    [{ method: name }],
  ),
)
  .filter(({ degree, dual }) => degree !== 1 || dual !== "third-order")
  // Splines of other degrees and continuities have tests of their own.
  .filter(({ method, degree }) => method !== "iga" || Number(degree) <= 2)
  .map((space) => (space.method === "iga" ? { ...space, continuity: Number(space.degree) - 1 } : space));

function takes({ method, ...given }: Settings, shape: Kind): boolean {
  const { objection, options } = spaceMethodNamed(method);
  return objection(unitMesh(shape, 1), resolveOptions(options, given)) === undefined;
}

const GRADING = "s + 0.3*s*(1 - s)";
const UNIT: [number, number] = [0, 1];

const DOMAINS = {
  interval: { interval: UNIT, cells: 16, k: "1 + x^2", b: "[1 + x]", ue: "exp(x)*sin(2*x + 1)" },
  triangle: {
    rectangle: [UNIT, UNIT],
    cells: 8,
    k: "[[1 + x^2, 0.3*y], [0.3*y, 2 + sin(y)]]",
    b: "[1 + y, -x]",
    ue: "exp(x - y)*sin(2*x + y + 1)",
  },
  hexahedron: { box: [UNIT, UNIT, UNIT], cells: 4, k: "1 + x^2 + z", b: "[1, z, -x]", ue: "exp(x - z)*sin(x + y + 1)" },
};

/** Linear in time, so that the error is that of the space alone. It has each kind of term and of condition. */
function manufactured(space: Settings, shape: keyof typeof DOMAINS, refine: number): ProblemDefinition {
  const { k, b, ue, ...domain } = DOMAINS[shape];
  const left = (u: string): string =>
    `dt(${u}) - lap(dt(${u}))/4 - div(k*grad(${u})) + dot(b, grad(${u})) + (1 + x)*${u}`;
  const across = (axis: string): string => `(k*grad(ue) + grad(dt(ue))/4).${axis}`;
  const boundary = {
    left: "u = ue",
    right: `flux(u) = ${across("x")} + 2*(ue - u)`,
    ...(shape !== "interval" && { top: `flux(u) = ${across("y")}`, rest: "u = ue" }),
  };
  return {
    equation: `${left("u")} = ${left("ue")}`,
    domain: { ...domain, shape, grading: GRADING, refine },
    define: { k, b, ue: `(1 + t)*${ue}` },
    boundary,
    initial: { u: "ue" },
    exact: { u: "ue" },
    space,
    time: { end: 1, steps: 2, scheme: "backward-euler" },
  } as ProblemDefinition;
}

function square(space: Settings, rest: Partial<ProblemDefinition>, cells = 24): ProblemDefinition {
  return {
    equation: "dt(u) - lap(u) = dt(ue) - lap(ue)",
    domain: { rectangle: [UNIT, UNIT], cells, shape: "triangle" },
    define: { ue: "(1 + t)*exp(x)*(1 + y^2)" },
    boundary: { rest: "u = ue" },
    initial: { u: "ue" },
    exact: { u: "ue" },
    space,
    time: { end: 1, steps: 2, scheme: "backward-euler" },
    ...rest,
  } as ProblemDefinition;
}

const { E, sqrt, exp } = Math;

/** Of 2 eˣ (1 + y²), with the relative error that second order allows on 24 cells, or first order for gradients. */
const OUTPUTS: [formula: string, value: number, tolerance: number][] = [
  ["u(0.3, 0.6)", 2.72 * exp(0.3), 1e-3],
  ["dy(u)(0.3, 0.6)", 2.4 * exp(0.3), 5e-2],
  ["mean(u)", (8 / 3) * (E - 1), 1e-3],
  ["mean(dt(u))", (4 / 3) * (E - 1), 1e-3],
  ["integral(y*u, near)", 1.5 * (exp(0.5) - 1), 2e-3],
  ["integral(dy(u), near)", 2 * (exp(0.5) - 1), 2e-3],
  ["mean(u, right)", (8 / 3) * E, 1e-3],
  ["mean(dx(u), right)", (8 / 3) * E, 5e-2],
  ["integral(u^3, top)", (64 / 3) * (E ** 3 - 1), 3e-3],
  ["l2(u)", sqrt((56 / 15) * (E * E - 1)), 1e-3],
  ["l2(u, top)", sqrt(8 * (E * E - 1)), 1e-3],
  ["l2(u - 2*exp(x))", sqrt(0.4 * (E * E - 1)), 3e-3],
  ["l2(dy(u), near)", sqrt((8 / 3) * (E - 1)), 3e-3],
  ["l2(grad(u))", sqrt(6.4 * (E * E - 1)), 1e-3],
  ["max(u)", 4 * E, 1e-3],
  ["min(u, right)", 2 * E, 1e-3],
  ["max(u*y, near)", 4 * exp(0.5), 1e-3],
  ["flux(u, left)", -8 / 3, 3e-3],
  ["flux(u, right)", (8 / 3) * E, 3e-3],
  ["flux(u, top)", 4 * (E - 1), 3e-3],
];

describe.each(VARIANTS.map((space) => [Object.values(space).join(" "), space] as const))("%s", (_, space) => {
  const shapes = (["interval", "triangle", "hexahedron"] as const).filter((shape) => takes(space, shape));

  test.each(shapes)("converges at its order on a graded grid of shape %s", (shape) => {
    const first = shape === "hexahedron" && space.degree === 2 ? { "domain.cells": 2 } : {};
    const [coarse, fine] = [0, 1].map(
      (refine) => ending(defineProblem(manufactured(space, shape, refine), { set: first })).error,
    );
    const [l2, h1] = ORDERS[space.method](space);
    expect(Math.log2(coarse.l2 / fine.l2)).toBeGreaterThan(l2 - 0.2);
    expect(Math.log2(coarse.h1 / fine.h1)).toBeGreaterThan(h1 - 0.2);
  });

  test("gives every form of output, and a picture", async () => {
    const solution = await solve(
      defineProblem(
        square(space, {
          regions: { near: "x < 0.5" },
          boundary: { right: "flux(u) = dx(ue) + ue - u", rest: "u = ue" },
          outputs: { ...Object.fromEntries(OUTPUTS.map(([formula], k) => [`o${k}`, formula])), all: "u" },
        }),
      ),
    );
    for (const [k, [formula, value, tolerance]] of OUTPUTS.entries()) {
      expect.soft(Math.abs(solution.outputs[`o${k}`][2] / value - 1), formula).toBeLessThan(tolerance);
    }
    const { mesh, fields } = solution.fields();
    const exact = (k: number): number => 2 * exp(mesh.points[2 * k]) * (1 + mesh.points[2 * k + 1] ** 2);
    expect(Math.max(...fields[0].values.map((value, k) => Math.abs(value / exact(k) - 1)))).toBeLessThan(2e-3);
    expect(solution.outputs.all.slice(-solution.widths.all)).toEqual(fields[0].values);
  });

  test.each(["l2", "ritz"] as const)("starts from the %s projection, at second order or better", async (initial) => {
    const errors: number[] = [];
    for (const cells of [8, 16]) {
      const definition = square(space, { outputs: { gap: "l2(u - ue)" }, define: { ue: "sin(3*x + y^2)" } }, cells);
      errors.push((await solve(defineProblem(definition, { set: { "space.initial": initial } }))).outputs.gap[0]);
    }
    expect(errors[0]).toBeLessThan(2e-2);
    expect(errors[1]).toBeLessThanOrEqual(errors[0] / 3.5 + 1e-14);
  });

  test("follows a coupled system that is linear in space and time exactly", async () => {
    const system = square(
      space,
      {
        equation: [
          "dt(u) - lap(dt(u)) - lap(u) + v = dt(ue) + ve",
          "dt(v) + dt(u) - lap(v) + dx(u) = dt(ve + ue) + dx(ue)",
        ],
        unknowns: ["u", "v"],
        define: { ue: "(1 + t)*(x + 2*y)", ve: "t*x - y" },
        boundary: { rest: ["u = ue", "v = ve"] },
        initial: { u: "ue", v: "ve" },
        exact: { u: "ue", v: "ve" },
      },
      4,
    );
    for (const name of ["bdf2", "crank-nicolson", "backward-euler"]) {
      const { peakError } = await solve(defineProblem(system, { set: { "time.scheme": name } }));
      expect(Math.max(Number(peakError?.u.h1), Number(peakError?.v.h1)), name).toBeLessThan(1e-10);
    }
  });

  test("is reduced within the model's own bound", async () => {
    const problem = defineProblem({
      equation: "dt(u) - div(k*grad(u)) = 1",
      domain: { rectangle: [UNIT, UNIT], cells: 6, shape: "triangle" },
      regions: { near: "x < 0.5" },
      parameters: { a: [0.5, 2] },
      define: { k: { near: "a", rest: 1 } },
      boundary: { left: "u = 0", top: "flux(u) = -u" },
      space,
      time: { end: 0.5, steps: 10, scheme: "backward-euler" },
      outputs: { average: "mean(u)" },
    } as ProblemDefinition);
    const answer = (await reduce(problem, { tolerance: 1e-3 })).query({ a: 0.77 });
    const { outputs } = await solve(problem, { parameters: { a: 0.77 } });
    expect(answer.bound).toBeLessThan(1e-3);
    expect(Math.abs(answer.outputs.average[10] - outputs.average[10])).toBeLessThan(answer.bounds.average[10]);
    // The proof needs a symmetric mass matrix.
    expect(answer.certified).toBe(!(space.method === "fve" && space.degree === 2));
  });
});

test.each([
  [{ method: "fve" }, { rectangle: [UNIT, UNIT] }, /shape: triangle.*\n.*: fe, fd, chebyshev, iga\.$/],
  [
    { method: "fve", degree: 2 },
    { interval: UNIT },
    /have degree 1\n.*: fe, fve up to degree 1, fd, chebyshev, iga\.$/,
  ],
  [{ method: "fd" }, { rectangle: [UNIT, UNIT], without: "x + y < 0.6" }, /no cell left out\n.*: fe\.$/],
  [
    { method: "fe", degree: 3 },
    { box: [UNIT, UNIT, UNIT] },
    /degree 3 on a hexahedron\n.*: fe up to degree 2, fd, chebyshev up to degree 160, iga\.$/,
  ],
])("%o refuses %j, and names the methods that take it", async (space, domain, message) => {
  const definition = { equation: "u - lap(u) = 1", domain: { ...domain, cells: 2 }, space } as ProblemDefinition;
  await expect(solve(defineProblem(definition))).rejects.toThrow(message);
});

/** The other methods, each on an equation of its kind: the key that refines it, and the least order in L² from 6 to 12. */
const MANUFACTURED: Record<string, { operator: string; keys: object; refined: string; order: number }> = {
  chebyshev: { operator: "U - lap(U)", keys: {}, refined: "space.degree", order: 15 },
  gd: {
    operator: "U + bilap(U)",
    keys: { boundary: { rest: "simply-supported" } },
    refined: "domain.cells",
    order: 15,
  },
  mini: {
    operator: "-div(stress(U, 3, 1))",
    keys: { unknowns: { u: "vector" }, define: { ue: "[1, 2]*sin(pi*x)*sin(pi*y)" } },
    refined: "domain.cells",
    order: 1.85,
  },
  "raviart-thomas": { operator: "U - lap(U)", keys: { space: { degree: 1 } }, refined: "domain.cells", order: 1.85 },
};

test.each(SPACE_METHODS.filter((method) => !SCALAR_METHODS.includes(method)))(
  "$name converges to a manufactured solution at its order",
  async ({ name, discretize }) => {
    const { operator, keys, refined, order } = MANUFACTURED[name];
    const definition = {
      equation: `${operator.replaceAll("U", "u")} = ${operator.replaceAll("U", "ue")}`,
      domain: { rectangle: [UNIT, UNIT], cells: 1, shape: discretize ? "triangle" : "quadrilateral" },
      define: { ue: "sin(pi*x)*sin(pi*y)" },
      boundary: { rest: "u = 0" },
      exact: { u: "ue" },
      ...keys,
    } as ProblemDefinition;
    const errorAt = async (count: number) =>
      (await solve(defineProblem(definition, { set: { "space.method": name, [refined]: count } }))).error.u.l2;
    expect(Math.log2((await errorAt(6)) / (await errorAt(12)))).toBeGreaterThan(order);
  },
);
