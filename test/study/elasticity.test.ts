import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { defineProblem, reduce, type Solution, solve } from "../../src/index.js";
import { FieldSeriesWriter } from "../../src/io/field-series.js";

type Keys = Parameters<typeof defineProblem>[0];
const unknowns = { u: "vector" } as const;
const run = (keys: Keys): Promise<Solution> => solve(defineProblem({ unknowns, ...keys }));
const unit = (dimension: number): object => ({
  [dimension === 2 ? "rectangle" : "box"]: Array(dimension).fill([0, 1]),
});
const dimensionOf = (shape: string): number => (shape.endsWith("hedron") ? 3 : 2);
const SHAPES = ["triangle", "quadrilateral", "tetrahedron", "hexahedron"];

function expectClose(actual: ArrayLike<number>, expected: number[], digits = 10): void {
  expect(Array.from(actual)).toEqual(expected.map((value) => expect.closeTo(value, digits)));
}

describe("a solid at rest", () => {
  test.each(SHAPES.flatMap((shape) => [1, 2].map((degree) => ({ shape, degree }))))(
    "converges on $shape of degree $degree, with a traction",
    async ({ shape, degree }) => {
      const dimension = dimensionOf(shape);
      const errors = [2, 3].map(async (size) => {
        const { error } = await run({
          equation: "div(stress(u, lambda, mu)) = div(stress(ue, lambda, mu))",
          domain: { ...unit(dimension), shape, cells: (size * (dimension === 2 ? 8 : 4)) / degree },
          define: {
            lambda: "1 + x",
            mu: "2 - y",
            ue: dimension === 2 ? ["sin(x + 2*y)", "exp(x*y)"] : ["sin(x + 2*z)", "exp(x*y)", "cos(2*y - z)"],
          },
          boundary: { right: "flux(u) = dot(stress(ue, lambda, mu), normal)", rest: "u = ue" },
          exact: { u: "ue" },
          space: { degree },
        });
        return error.u.l2;
      });
      expect(Math.log((await errors[0]) / (await errors[1])) / Math.log(1.5)).toBeGreaterThan(degree + 0.75);
    },
  );

  test.each(SHAPES)("under a pressure on rollers has uniform strain and stress on %s", async (shape) => {
    const dimension = dimensionOf(shape);
    const { outputs } = await run({
      equation: "div(sigma) = 0",
      domain: { ...unit(dimension), shape, cells: 2 },
      define: { sigma: "stress(u, 3, 2)" },
      boundary: {
        left: "u.x = 0",
        bottom: "u.y = 0",
        ...(dimension === 3 && { back: "u.z = 0" }),
        rest: "flux(u) = -5*normal",
      },
      outputs: {
        strain: `strain(u)(${Array(dimension).fill(0.3)})`,
        stress: "mean(sigma)",
        dilation: "mean(trace(strain(u)))",
        mises: "max(von_mises(u, 3, 2))",
        support: "flux(u.x, left)",
      },
    });
    const stretch = -5 / (3 * dimension + 4);
    const identity = Array.from({ length: dimension ** 2 }, (_, k) => Number(k % (dimension + 1) === 0));
    expectClose(
      outputs.strain,
      identity.map((entry) => entry * stretch),
    );
    expectClose(
      outputs.stress,
      identity.map((entry) => entry * -5),
    );
    expectClose(outputs.dilation, [dimension * stretch]);
    expectClose(outputs.mises, [dimension === 2 ? -4 * stretch : 0]);
    expectClose(outputs.support, [5]);
  });

  test("in plane stress stretches by Young's modulus", async () => {
    const { outputs } = await run({
      equation: "div(sigma) = 0",
      domain: { ...unit(2), cells: 2 },
      define: { sigma: "stress(u, 1000*0.3/(1 - 0.3^2), 1000/2.6)" },
      boundary: { left: "u.x = 0", bottom: "u.y = 0", right: "flux(u) = [10, 0]" },
      outputs: { corner: "u(1, 1)", mises: "mean(von_mises(sigma))" },
    });
    expectClose([...outputs.corner, ...outputs.mises], [0.01, -0.003, 10]);
  });

  const layers = (space: object): Keys => ({
    equation: "div(stress(u, 1, mu)) = 0",
    domain: { ...unit(2), cells: 4 },
    regions: { soft: "y > 0.5" },
    define: { mu: { soft: 1, rest: 4 } },
    boundary: { "left, right": "periodic", bottom: "u = 0", top: "flux(u) = [2*t, 0]" },
    space,
    time: { points: [1] },
    outputs: {
      top: "u(0.3, 1)",
      shear: ["min(strain(u).x.y)", "max(strain(u).x.y)", "max(von_mises(u, 1, mu), soft)"],
    },
    fields: { sigma: "stress(u, 1, mu)", mises: "von_mises(u, 1, mu)", shear: "2*strain(u)[0][1]", arrow: ["t", "y"] },
  });

  test.each([{ degree: 1 }, { degree: 2 }, { degree: 3 }])(
    "of two layers is sheared and drawn with %o",
    async (space) => {
      const solution = await run(layers(space));
      expectClose(solution.outputs.top.slice(2), [1.25, 0]);
      expectClose(solution.outputs.shear.slice(3), [0.25, 1, 2 * Math.sqrt(3)]);
      const { mesh, fields } = solution.fields();
      const heights = [...mesh.points].filter((_, k) => k % 2 === 1);
      const expected = (y: number): number[][] => [
        [0, 2, 0, 2, 0, 0, 0, 0, 0],
        [2 * Math.sqrt(3)],
        [Math.abs(y - 0.5) < 1e-9 ? 1.25 : y > 0.5 ? 2 : 0.5],
        [1, y],
      ];
      expect(fields.map(({ name, components }) => [name, components]).join(" ")).toBe(
        "u,2 sigma,9 mises,1 shear,1 arrow,2",
      );
      for (const [k, { values }] of fields.slice(1).entries())
        expectClose(
          values,
          heights.flatMap((y) => expected(y)[k]),
        );
    },
  );

  test("has its tensors in the VTK file", async () => {
    const folder = mkdtempSync(join(tmpdir(), "chronopde-"));
    onTestFinished(() => rmSync(folder, { recursive: true }));
    new FieldSeriesWriter(folder).add(0, 0, (await run(layers({ method: "fd" }))).fields());
    expect(readFileSync(join(folder, "fields/000000.vtu"), "latin1")).toContain('Name="sigma" NumberOfComponents="9"');
  });

  test.each([
    [{ v: "dt(u)" }, /first derivatives in space only/],
    [{ v: "lap(u)" }, /first derivatives in space only/],
    [{ u: "2*u" }, /drawn anyway/],
    [{ v: "[[1, 2, 3], [4, 5, 6]]" }, /square matrix/],
  ])("refuses the fields %o", (fields, message) => {
    expect(() => defineProblem({ unknowns, ...layers({}), fields })).toThrow(message);
  });
});

describe("a damped solid", () => {
  // A pressure wave between a wall and a free end, whose frequency is π/2 × √((λ + 2μ)/ρ) = π.
  test.each([2, 3])("rings down as its mode does in %iD", async (dimension) => {
    const [a, b, zeros] = [0.3, 0.02, Array(dimension - 1).fill(0)];
    const { outputs, times } = await run({
      equation: `2*dtt(u) + 2*${a}*dt(u) = div(stress(u + ${b}*dt(u), 4, 2))`,
      domain: { ...unit(dimension), cells: [8, ...zeros.map(() => 1)] },
      boundary: { left: "u = 0", "bottom, top": "u.y = 0", ...(dimension === 3 && { "back, front": "u.z = 0" }) },
      initial: { u: ["sin(pi*x/2)", ...zeros] },
      space: { degree: 2 },
      time: { end: 1, steps: 400, scheme: "newmark" },
      outputs: { tip: `u.x(1, ${zeros})` },
    });
    const decay = (a + b * Math.PI ** 2) / 2;
    const omega = Math.sqrt(Math.PI ** 2 - decay ** 2);
    const exact = (t: number): number =>
      Math.exp(-decay * t) * (Math.cos(omega * t) + (decay / omega) * Math.sin(omega * t));
    expectClose(outputs.tip, Array.from(times, exact), 4);
  });
});

describe("a point load", () => {
  const rod = { unknowns: ["u"], domain: { interval: [0, 1], cells: 8 }, boundary: { rest: "u = 0" } };

  test.each(["fe", "fve", "fd"])("gives Green's function at the nodes with %s", async (method) => {
    const { outputs } = await run({
      ...rod,
      equation: "-lap(u) = f",
      regions: { near: "x < 0.5" },
      define: { f: "k*exp(x*t)*dirac(0.3)", k: { near: 2, rest: 7 } },
      space: { method },
      time: { points: [1] },
      outputs: { values: ["u(0.25)", "u(0.5)", "flux(u, left)"] },
    });
    expectClose(
      outputs.values.slice(3),
      [0.175, 0.15, -0.7].map((value) => 2 * Math.exp(0.3) * value),
    );
  });

  test("tends to Kelvin's solution in the plane", async () => {
    const gaps = [8, 32].map(async (cells) => {
      const { outputs } = await run({
        equation: "div(stress(u, 1, 1)) + dirac(0.51, 0.47)*[1, 0] = 0",
        domain: { ...unit(2), cells, shape: "triangle" },
        define: { r: ["x - 0.51", "y - 0.47"], ue: "(r*r.x/dot(r, r) - [2*log(norm(r)), 0])/(6*pi)" },
        boundary: { rest: "u = ue" },
        space: { degree: 2 },
        outputs: { gap: "u(0.8, 0.75) - ue(0.8, 0.75)", support: "flux(u, boundary)" },
      });
      expectClose(outputs.support, [-1, 0]);
      return Math.hypot(...outputs.gap);
    });
    expect((await gaps[0]) / (await gaps[1])).toBeGreaterThan(4 ** 2);
  });

  test("accelerates a free body's centre of mass", async () => {
    const { outputs } = await run({
      equation: "2*dtt(u) = div(stress(u, 1, 1)) + [1, 2, 3]*dirac(1, 0.2, 0.7) - [0, 0, 1]*dirac(0, 0, 0)",
      domain: { ...unit(3), cells: 2, shape: "tetrahedron" },
      time: { end: 2, steps: 4, scheme: "newmark" },
      outputs: { centre: "mean(u)" },
    });
    expectClose(outputs.centre.slice(-3), [1, 2, 2]);
  });

  test("of uncertain strength is reduced", async () => {
    const keys = { ...rod, parameters: { q: [1, 3] }, outputs: { u: "u(0.5)" } };
    const model = await reduce(defineProblem({ ...keys, equation: "-lap(u) = q*dirac(0.25) + dirac(0.5)" }));
    expectClose(model.query({ q: 2.4 }).outputs.u, [0.55]);
  });

  test.each<[Partial<Keys>, RegExp]>([
    [{ equation: "dt(u) = lap(u) + f*f" }, /must enter linearly/],
    [{ equation: "dt(u) = lap(u) + sin(f)" }, /must enter linearly/],
    [{ equation: "dt(u) = lap(u) + f*u" }, /multiplied by an unknown/],
    [{ equation: "dt(u) = lap(u) + dx(f)" }, /under a derivative/],
    [{ equation: "dt(u) = div(f*grad(u))" }, /under a derivative/],
    [{ equation: "dt(u) = lap(u) + dirac(2)" }, /outside/],
    [{ equation: "dt(u) = lap(u) + dirac(t)" }, /must be a constant/],
    [{ equation: "dt(u) = lap(u) + dirac(0, 0)" }, /1 coordinate/],
    [{ equation: "dt(u) = lap(u) + f/(x - 0.5)" }, /is Infinity/],
    [{ initial: { u: "f" } }, /outside an equation/],
    [{ exact: { u: "f" } }, /outside an equation/],
    [{ regions: { spot: "f > 0" } }, /outside an equation/],
    [{ boundary: { left: "flux(u) = f" } }, /in a boundary condition/],
    [{ outputs: { total: "integral(f*u)" } }, /in an output/],
  ])("is refused in %o", async (keys, message) => {
    const heat = { ...rod, equation: "dt(u) = lap(u)", define: { f: "dirac(0.5)" }, time: { end: 1, steps: 1 } };
    await expect(async () => run({ ...heat, ...keys })).rejects.toThrow(message);
  });
});

describe("locking", () => {
  const cantilever = (nu: unknown, degree: number): Keys => ({
    unknowns,
    equation: "div(stress(u, 2*nu/(1 - 2*nu), 1)) = [0, 1]",
    domain: { ...unit(2), cells: 4, shape: "triangle" },
    regions: { core: "x < 0.5" },
    define: { nu },
    boundary: { left: "u = 0" },
    space: { degree },
  });

  test.each([
    [0.4999, 1, true],
    [{ core: 0.49, rest: 0.2 }, 1, true],
    [0.45, 1, false],
    [0.4999, 2, false],
  ])("with Poisson's ratio %o and degree %i is warned of: %s", async (nu, degree, isWarned) => {
    const { warnings } = await run(cantilever(nu, degree));
    expect(warnings).toEqual(isWarned ? [expect.stringMatching(/reaches 0\.49.*lock.*mini/)] : []);
  });
});
