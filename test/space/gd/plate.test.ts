import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { defineProblem, modes, type ProblemDefinition, reduce, type Solution, solve } from "../../../src/index.js";
import { derivativeAt, stableAxis } from "../../../src/space/gd/axis.js";
import { expectWithin } from "../runs.js";

const { PI, sin, sqrt } = Math;

function plate(rest: object, cells: number | number[] = 12, domain: object = {}): ProblemDefinition {
  return {
    equation: "bilap(u) = 1",
    domain: {
      rectangle: [
        [0, 2],
        [0, 1],
      ],
      cells,
      ...domain,
    },
    boundary: { rest: "simply-supported" },
    space: { method: "gd" },
    ...rest,
  } as ProblemDefinition;
}
const run = (definition: ProblemDefinition): Promise<Solution> => solve(defineProblem(definition));

/** The deflection of the simply supported plate at a point, under a unit load on x < reach. */
function navier(x: number, y: number, reach: number): number {
  let sum = 0;
  for (let m = 1; m < 400; m++) {
    for (let n = 1; n < 200; n += 2) {
      const load = (8 * (1 - Math.cos((m * PI * reach) / 2))) / (m * n * PI * PI);
      sum += (load * sin((m * PI * x) / 2) * sin(n * PI * y)) / (PI ** 4 * ((m * m) / 4 + n * n) ** 2);
    }
  }
  return sum;
}

describe("accuracy", () => {
  const left = (u: string): string =>
    `(2 + x)*dtt(${u}) - lap(dtt(${u}))/50 + dt(${u}) + bilap(dt(${u}))/9 + (1 + y)*bilap(${u})` +
    ` - div([[1 + x, 0.3*y], [0.3*y, 2]]*grad(${u})) + dx(${u}) + 5*${u}`;

  test.each([
    ["stable", 1e-8],
    ["published", 1e-6],
  ])("the %s operator converges faster than any power, with every kind of term", async (operator, last) => {
    const errors: number[] = [];
    for (const cells of [6, 10, 14]) {
      const definition = {
        equation: `${left("u")} = ${left("ue")}`,
        define: { ue: "(1 + t)*x^2*(2 - x)^3*y^3*(1 - y)^2*exp(x/2 - y)" },
        boundary: { "left, top": "clamped", rest: "simply-supported" },
        initial: { u: "ue", "dt(u)": "dt(ue)" },
        exact: { u: "ue" },
        space: { method: "gd", operator },
        time: { end: 0.1, steps: 2, scheme: "newmark" },
      };
      const { l2 = 1, h1 = 1, max = 1 } = (await run(plate(definition, cells))).error?.u ?? {};
      errors.push(Math.max(l2, h1, max));
    }
    expect(errors[1]).toBeLessThan(errors[0] / 100);
    expect(errors[2]).toBeLessThan(Math.min(last, errors[1] / 100));
  });

  test("a uniform load and one on a region give the Navier series", async () => {
    const outputs = { point: "u(0.7, 0.4)" };
    expectWithin((await run(plate({ outputs }, [20, 14]))).outputs.point[0], navier(0.7, 0.4, 2), 1e-6);
    const patch = { equation: "bilap(u) = q", regions: { near: "x < 0.5" }, define: { q: { near: 1, rest: 0 } } };
    const errors: number[] = [];
    for (const cells of [4, 16]) {
      const solution = await run(plate({ ...patch, outputs }, [cells, 7], { refine: 1 }));
      expect(solution.warnings).toEqual([]);
      errors.push(Math.abs(solution.outputs.point[0] / navier(0.7, 0.4, 0.5) - 1));
    }
    // Sampling the load at the nodes would give first order.
    expect(Math.log2(errors[0] / errors[1]) / 2).toBeGreaterThan(2);
    expect(errors[1]).toBeLessThan(1e-4);
  });

  test.each([
    ["simply-supported", "simply-supported", PI],
    ["clamped", "simply-supported", 3.926602312048],
    ["simply-supported", "clamped", 3.926602312048],
    ["clamped", "clamped", 4.730040744863],
  ])("a beam that is %s and %s has its first frequency", async (low, high, root) => {
    const beam = { equation: "dtt(u) + bilap(u) = 0", domain: { interval: [1, 4], cells: 16 } };
    const { frequencies } = await modes(defineProblem(plate({ ...beam, boundary: { left: low, right: high } })));
    expectWithin(frequencies[0], (root / 3) ** 2, 1e-9);
  });

  test("the clamped fourth derivative is that of x (1 − x) times a polynomial", () => {
    const lines = Float64Array.from({ length: 10 }, (_, k) => k / 9);
    const { nodes, fourth } = stableAxis(lines, [1, 1]);
    const [c2, c3, c4] = [2, 3, 4].map((order) => derivativeAt(nodes, nodes, order).values);
    for (const [k, value] of fourth.values.entries()) {
      const [x, from] = [nodes[k % 10], nodes[Math.floor(k / 10)]];
      if (x * (1 - x) * from * (1 - from) === 0) continue;
      expectWithin(value, (x * (1 - x) * c4[k] + 4 * (1 - 2 * x) * c3[k] - 12 * c2[k]) / (from * (1 - from)), 1e-9);
    }
  });

  test("every frequency of the stable operator is real, whatever the edges", async () => {
    const edge = fc.constantFrom("clamped", "simply-supported");
    const boundaries = fc.record({ left: edge, right: edge, bottom: edge, top: edge });
    const count = fc.integer({ min: 4, max: 13 });
    await fc.assert(
      fc.asyncProperty(boundaries, count, count, async (boundary, nx, ny) => {
        const problem = defineProblem(plate({ equation: "dtt(u) + bilap(u) = 0", boundary }, [nx, ny]));
        const { eigenvalues } = await modes(problem, { count: (nx - 1) * (ny - 1) });
        expect(eigenvalues).toHaveLength((nx - 1) * (ny - 1));
        expect(eigenvalues[0]).toBeGreaterThan(0.99 * (1.25 * PI * PI) ** 2);
      }),
      { numRuns: 12 },
    );
  });

  test("newmark follows a mode at second order, and stays bounded over a long run", async () => {
    const frequency = 1.25 * PI * PI;
    const vibration = (end: number, steps: number): Promise<Solution> =>
      run(
        plate({
          equation: "dtt(u) + bilap(u) = 0",
          initial: { "dt(u)": `${frequency}*sin(pi*x/2)*sin(pi*y)` },
          time: { end, steps, scheme: "newmark" },
          outputs: { centre: "u(1, 0.5)", energy: "energy(u)" },
        }),
      );
    const errors: number[] = [];
    for (const steps of [100, 200])
      errors.push(Math.abs((await vibration(1, steps)).outputs.centre[steps] - sin(frequency)));
    expect(Math.log2(errors[0] / errors[1])).toBeCloseTo(2, 1);
    for (const energy of (await vibration(20, 1000)).outputs.energy) expectWithin(energy, frequency ** 2 / 4, 1e-7);
  });

  test("a plate on a foundation is reduced to its tolerance", async () => {
    const problem = defineProblem(
      plate({
        equation: "dt(u) + D*bilap(u) + k*u = 1 + x",
        parameters: { D: [0.5, 2], k: [0, 300] },
        boundary: { left: "clamped", rest: "simply-supported" },
        time: { end: 0.02, steps: 10 },
        outputs: { centre: "u(1, 0.5)" },
      }),
    );
    const parameters = { D: 0.8, k: 120 };
    const answer = (await reduce(problem, { tolerance: 1e-4 })).query(parameters);
    const { outputs } = await solve(problem, { parameters });
    expect(answer.bound).toBeLessThan(1e-4);
    expect(Math.abs(answer.outputs.centre[10] - outputs.centre[10])).toBeLessThan(answer.bounds.centre[10]);
  });
});

describe.each([
  ["stable", 1e-7],
  ["published", 1e-5],
])("with the %s operator", (operator, tolerance) => {
  /** Of sin(πx/2) sin(πy). */
  const OUTPUTS: Record<string, number> = {
    "u(0.3, 0.6)": sin(0.15 * PI) * sin(0.6 * PI),
    "dy(u)(1, 0)": PI,
    "mean(u)": 4 / PI ** 2,
    "integral(y*u, near)": 2 / PI ** 2,
    "integral(k*u)": 16 / PI ** 2,
    "mean(dx(u), right)": -1,
    "integral(dy(u)^2, top)": PI * PI,
    "integral(dy(u), part)": 2,
    "integral(u + x)": 8 / PI ** 2 + 2,
    "l2(u)": sqrt(0.5),
    "l2(u, near)": 0.5,
    "l2(grad(u))": PI * sqrt(0.625),
    "l2(u - 1)": sqrt(2.5 - 16 / PI ** 2),
    "max(u)": 1,
    "min(dx(u), right)": -PI / 2,
    "max(u + 9*x, near)": 10,
    "energy(u)": (1.25 * PI * PI) ** 2 / 4,
  };

  test("every form of output is served, and a smooth picture", async () => {
    const definition = {
      equation: "dtt(u) + bilap(u) = 0",
      regions: { near: "x < 1" },
      sides: { part: "x < 1 and y < 0.001" },
      define: { k: { near: 3, rest: 1 } },
      initial: { u: "sin(pi*x/2)*sin(pi*y)" },
      space: { method: "gd", operator },
      time: { end: 1e-9, steps: 1 },
      outputs: { ...Object.fromEntries(Object.keys(OUTPUTS).map((formula, k) => [`o${k}`, formula])), all: "u" },
    };
    const solution = await run(plate(definition, 6, { refine: 1 }));
    for (const [k, [formula, value]] of Object.entries(OUTPUTS).entries())
      expect.soft(Math.abs(solution.outputs[`o${k}`][0] / value - 1), formula).toBeLessThan(tolerance);
    expect(solution.widths.all).toBe(13 * 13);
    const { mesh, fields } = solution.fields();
    const exact = (k: number): number => sin((PI * mesh.points[2 * k]) / 2) * sin(PI * mesh.points[2 * k + 1]);
    expect(fields[0].values).toHaveLength(49 * 49);
    expect(Math.max(...fields[0].values.map((value, k) => Math.abs(value - exact(k))))).toBeLessThan(tolerance);
  });
});

test("a coefficient that jumps has a warning", async () => {
  const { warnings } = await run(plate({ equation: "bilap(u) + if(x < 1, 50, 0)*u = 1" }));
  expect(warnings).toEqual([expect.stringMatching(/jumps in space/)]);
});

const PART = { sides: { part: "x < 1 and y < 0.001" } };

test.each<[ProblemDefinition, RegExp]>([
  [plate({ boundary: { "left, right, top": "clamped" } }), /"bottom" is neither.*\n.*no free edge/],
  [plate({ boundary: { left: "u = 1", rest: "clamped" } }), /"left" is neither/],
  [plate({ ...PART, boundary: { part: "clamped", rest: "simply-supported" } }), /"bottom" changes its condition/],
  [plate({ ...PART, boundary: { "left, right, top, bottom": "clamped", part: "u = 1" } }), /no other condition/],
  [plate({ ...PART, boundary: { "left, right, top, bottom": "clamped", part: "flux(u) = 1" } }), /no other condition/],
  [plate({ boundary: { "left, right": "periodic", rest: "clamped" } }), /cannot take periodic/],
  [plate({}, [8, 3]), /at least 4 cells/],
  [plate({}, [8, 41]), /at most 40 cells an axis, and y has 41/],
  [plate({ space: { method: "gd", operator: "published" } }, 17), /at most 16 .*\n.*operator: stable/],
  [plate({}, 8, { shape: "triangle" }), /quadrilaterals/],
  [plate({ equation: "-lap(u) = 1" }), /has no bilap\n.*fe/],
  [plate({ space: { method: "fe" } }), /fe cannot take bilap\n.*gd/],
  [plate({ outputs: { shear: "flux(u, left)" } }), /outputs.shear: .*has no flux/],
  [plate({ outputs: { far: "u(3, 0.5)" } }), /outside/],
  [plate({ equation: "bilap(u) = log(x - 1)" }), /the value at the point .* is NaN/],
])("bad set-up %# is refused", async (definition, message) => {
  await expect(async () => run(definition)).rejects.toThrow(message);
});
