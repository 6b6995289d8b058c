import { describe, expect, it } from "vitest";
import { defineProblem, reduce, solve } from "../../../src/index.js";
import { formatMatrixMarket } from "../../../src/io/matrices/matrix-market.js";
import { denseMatrix } from "../../../src/linalg/matrix.js";
import { OutputRecorder } from "../../../src/model/recorder.js";
import { discretize } from "../../../src/space/discretize/index.js";
import { chain } from "../../linalg/pencil/samples.js";
import { scratchFolder } from "../../support/scratch.js";

const file = scratchFolder();
const near = (values, digits = 12) => [...values].map((value) => expect.closeTo(value, digits));
const matrices = {
  M: [
    [2, 0],
    [0, 1],
  ],
  K: [
    [6, -2],
    [-1, 4],
  ],
  B: [
    [1, 0, 2],
    [0, 1, 3],
  ],
  C: [[1, -1]],
  r: [1, 2],
};
const time = { end: 1, steps: 200, scheme: "crank-nicolson" };
const save = (name, matrix) => file(name, [...formatMatrixMarket(matrix)].join(""));

describe("equations in matrices", () => {
  it.each([
    ["K*u = [2, 7]", [1, 2]],
    ["K*u = K*r", [1, 2]],
    ["K*u = 22", [6, 7]],
    ["K*u + 2*u = [4, 11]", [1, 2]],
    ["(2*M - K)*u = [2, -3]", [1, 2]],
    ["M*K*(u - 1) = [-4, 4]", [1, 2]],
    ["transpose(K)*u = [4, 6]", [1, 2]],
    ["[[1, 1], [0, 1]]*u = B*[1, -1, 1]", [1, 2]],
    ["u/r + diag(r)*u = [2, 5]", [1, 2]],
    ["M*u + r*(C*u) = [1, 0]", [1, 2]],
    ["u[1]*[1, 0] + M*u = [4, 2]", [1, 2]],
    ["M*u + dot(r, u) = 7", [1, 2]],
    ["if(t < 1, M, K)*u = 2", [1, 2]],
  ])("%s", async (equation, expected) => {
    const { outputs } = await solve(defineProblem({ equation, matrices, outputs: { u: "u" } }));
    expect([...outputs.u]).toEqual(near(expected));
  });

  it.each([
    ["u[1]", [2]],
    ["C*u", [-1]],
    ["2*K*u + u[0]", [5, 15]],
    ["u - r/2", [0.5, 1]],
    ["u^2", [1, 4]],
    ["[u, M*u]", [1, 2, 2, 2]],
    ["l2(K*u)", [Math.sqrt(53)]],
    ["norm(u + r)", [Math.sqrt(20)]],
    ["max(u) + min(abs(u - 5))", [5]],
    ["mean(u) + sum(u^2)", [6.5]],
    ["dot(u, K*u)", [16]],
  ])("has the output %s", async (y, expected) => {
    const { outputs, widths } = await solve(defineProblem({ equation: "u = r", matrices, outputs: { y } }));
    expect([[...outputs.y], widths.y ?? 1]).toEqual([near(expected), expected.length]);
  });

  it.each([
    [
      {
        equation: "M*dt(u) + L*u = 0",
        matrices: {
          ...matrices,
          L: [
            [1, 0, 0],
            [0, 1, 0],
            [0, 0, 1],
          ],
        },
      },
      /L is 3 × 3, but u has 2 entries, since M is 2 × 2/,
    ],
    [{ equation: "(M + B)*u = 0" }, /B is 2 × 3, but M is 2 × 2/],
    [{ equation: "B*M*u = 0" }, /B is 2 × 3, but M is 2 × 2.*transpose/s],
    [{ equation: "K*u = [1, 2, 3]" }, /K\*u has 2 entries.*3 entries|3 entries.*K\*u has 2 entries/],
    [{ equation: "B*u = r" }, /u has 3 entries, since B is 2 × 3/],
    [{ equation: "K*u = 0", initial: { u: [1, 2, 3] } }, /initial.u: the sizes do not fit/],
    [{ equation: "u*K = r" }, /stands on the left/],
    [{ equation: "(K + 1)*u = r" }, /identity/],
    [{ equation: "K*u = M" }, /a vector is needed here|sizes do not fit/],
    [{ equation: "K*u = l2(u)" }, /nonlinear/],
    [{ equation: "K*u = 1/(r - 2)" }, /Infinity in entry 1/],
    [{ equation: "K*u = r", outputs: { y: "u[2]" } }, /no entry 2/],
    [{ equation: "K*u = r", outputs: { y: "K" } }, /a vector is needed/],
    [{ equation: "K*dt(u) = r", time, outputs: { y: "energy" } }, /second time derivative/],
    [{ equation: "K*u = lap(u)" }, /needs a domain/],
    [{ equation: "K*u = r", boundary: { left: "u = 0" } }, /"boundary" needs a domain/],
    [{ equation: "K*u = r", domain: { interval: [0, 1], cells: 2 } }, /in place of a domain/],
    [{ equation: "Z*u = 0", matrices: { Z: "test/fixtures/matrices/complex.npy" } }, /matrices.Z: .* is complex/],
  ])("refuses a faulty problem: %#", async (keys, message) => {
    await expect(async () => solve(defineProblem({ matrices, ...keys }))).rejects.toThrow(message);
  });

  it("converges to a manufactured solution with a mass that changes", async () => {
    const problem = {
      equation: "(1 + t)*M*dt(u) + K*u = (1 + t)*M*dt(ue) + K*ue",
      matrices,
      define: { ue: "r*sin(t) + [1, 0]*exp(-t)" },
      initial: { u: "ue" },
      exact: { u: "ue" },
      time,
      outputs: { rate: "C*dt(u)" },
    };
    const [coarse, fine] = await Promise.all(
      [100, 200].map((steps) => solve(defineProblem(problem, { set: { "time.steps": steps } }))),
    );
    expect(Math.log2(coarse.error.u.l2 / fine.error.u.l2)).toBeCloseTo(2, 2);
    expect(fine.outputs.rate.at(-1)).toBeCloseTo(-Math.cos(1) - Math.exp(-1), 4);
  });

  it("couples unknowns of different lengths", async () => {
    const problem = {
      equation: ["M*u = r*q", "q = 4 + 2*C*u"],
      unknowns: ["u", "q"],
      matrices,
      outputs: { y: ["u", "q"] },
    };
    expect([...(await solve(defineProblem(problem))).outputs.y]).toEqual(near([0.5, 2, 1]));
  });

  it("takes lengths from later equations, and never from outputs", async () => {
    const pair = { unknowns: ["q", "u"], matrices, outputs: { q: "q", sum: "q + u" } };
    const vector = await solve(defineProblem({ ...pair, equation: ["q = 2*u", "M*u = 2"] }));
    expect([...vector.outputs.q]).toEqual(near([2, 4]));
    const scalar = await solve(defineProblem({ ...pair, equation: ["q = C*u", "M*u = 2"] }));
    expect([scalar.unknowns, ...scalar.outputs.sum]).toEqual(near([3, 0, 1]));
  });

  it("solves scalar equations", async () => {
    const problem = defineProblem({
      equation: ["dt(x) = y", "dt(y) = -x"],
      unknowns: ["x", "y"],
      initial: { y: 1 },
      time,
      outputs: { x: "x", radius: "norm([x, y])" },
    });
    const { outputs, widths, fields } = await solve(problem);
    expect([outputs.x.at(-1), widths, problem.hasFields]).toEqual([expect.closeTo(Math.sin(1), 5), {}, false]);
    expect(outputs.radius.at(-1)).toBeCloseTo(1, 12);
    expect(fields).toThrow(/no fields/);
  });

  it("keeps large arrays whole and parameters affine, whichever side they are written on", async () => {
    const size = 5000;
    const problem = defineProblem({
      equation: "b*sin(t) - k*K*u - c*u = dt(u)",
      matrices: {
        K: save("K.mtx", chain(size, 2)),
        b: save(
          "b.mtx",
          denseMatrix(
            size,
            1,
            new Float64Array(size).map((_, i) => Math.cos(i)),
          ),
        ),
      },
      parameters: { k: [1, 4], c: [1, 2] },
      time: { end: 1, steps: 20 },
      outputs: { y: "u[7]" },
    });
    const { terms, load } = discretize(problem).model;
    const summary = terms.map(({ weight, matrix }) => [weight.name ?? 1, matrix.values.length, matrix.values[0]]);
    expect(summary.sort()).toEqual([
      [1, size, 1],
      ["c", size, 1],
      ["k", 3 * size - 2, 2],
    ]);
    expect(load.amplitudes).toHaveLength(1);
    const parameters = { k: 3, c: 1.2 };
    const { outputs, bounds, certified } = (await reduce(problem)).query(parameters);
    expect(certified).toBe(true);
    for (const [n, value] of (await solve(problem, { parameters })).outputs.y.entries())
      expect(Math.abs(outputs.y[n] - value)).toBeLessThanOrEqual(bounds.y[n]);
  });

  it("has a fingerprint that follows the entries", () => {
    const fingerprint = (K) => defineProblem({ equation: "K*u = 1", matrices: { K } }).fingerprint;
    expect(fingerprint(matrices.K)).not.toBe(
      fingerprint([
        [6, -2],
        [-1, 5],
      ]),
    );
  });
});

describe("the energy", () => {
  function energyAt(definition, state, velocity) {
    const { outputs, algebra } = discretize(
      defineProblem({ ...definition, outputs: { a: "energy", b: "energy(u)" } }),
    ).model;
    const recorder = new OutputRecorder(outputs, algebra, { k: 3 });
    recorder.record(0, Float64Array.from(state), { velocity: Float64Array.from(velocity) });
    return Object.values(recorder.finish().outputs).map(([value]) => value);
  }

  it("is ½ vᵀMv + ½ uᵀKu", () => {
    const problem = { equation: "0 = M*dtt(u) + dt(u) + k*K*u", matrices, parameters: { k: [1, 4] } };
    expect(energyAt(problem, [1, 2], [3, 1])).toEqual(near([33.5, 33.5]));
  });

  it.each([
    [{ equation: "M*dtt(u) + M*u = 0", matrices, initial: { u: "r", "dt(u)": 1 } }, 4.5],
    [{ equation: "dtt(u) = lap(u)", domain: { interval: [0, 1], cells: 8 }, initial: { u: "2*x", "dt(u)": 1 } }, 2.5],
  ])("is conserved by the trapezoidal rule: %#", async (keys, energy) => {
    const problem = defineProblem({
      ...keys,
      time: { end: 3, steps: 30, scheme: "newmark" },
      outputs: { e: "energy(u)" },
    });
    expect([...(await solve(problem)).outputs.e]).toEqual(near(Array(31).fill(energy), 10));
  });

  it("counts the prescribed nodes of a mesh", () => {
    const problem = {
      equation: "2*dtt(u) = 5*lap(u)",
      domain: { interval: [0, 1], cells: 2 },
      boundary: { rest: "u = x" },
    };
    expect(energyAt(problem, [0.5, 0, 1], [3, 3, 3])).toEqual(near([11.5, 11.5]));
  });
});
