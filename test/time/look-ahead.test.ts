import { describe, expect, it } from "vitest";
import { defineProblem } from "../../src/index.js";
import { instructionSets } from "../../src/linalg/sparse/cholesky.js";
import { combineSparse } from "../../src/linalg/sparse/combine.js";
import { roughCholesky } from "../../src/linalg/sparse/rough-cholesky.js";
import { largestMagnitude } from "../../src/linalg/vector.js";
import { discretize } from "../../src/space/discretize/index.js";
import { resolveOptions } from "../../src/support/options.js";
import { evenTimes } from "../../src/time/grid.js";
import { schemeNamed } from "../../src/time/schemes.js";

const block = (modulus = 1) =>
  discretize(
    defineProblem({
      equation: `${modulus}*(dtt(u) + 0.3*dt(u) - div(stress(u, 1.5, 1)) - [0, y, cos(3*t)]) = 0`,
      unknowns: { u: "vector" },
      domain: {
        box: [
          [0, 1],
          [0, 1],
          [0, 1],
        ],
        cells: 4,
        shape: "tetrahedron",
      },
      boundary: { left: "u = [0.1*sin(t)^2, 0, 0]" },
      initial: { "dt(u)": ["x", 0, 0] },
      space: { degree: 2 },
    }),
  ).model;

function lastState(model, name, factorizeRoughly?) {
  const scheme = schemeNamed(name);
  let [method, last] = ["", new Float64Array(0)];
  const log = {
    warn() {},
    solver: (used) => {
      method = used;
    },
  };
  const run = { times: evenTimes(2, 20), parameters: {}, options: resolveOptions(scheme.options, {}), log };
  for (const { values } of scheme.states({ ...model, algebra: { ...model.algebra, factorizeRoughly } }, run))
    last = values.slice();
  return { method, last };
}

const distance = (a, b) => largestMagnitude(a.map((value, i) => value - b[i])) / largestMagnitude(b);

describe("a factor in single precision", () => {
  const model = block();

  it.each(instructionSets())("solves two right-hand sides to five digits with %s", (instructions) => {
    const matrix = combineSparse(model.terms.map(({ matrix, time }) => ({ matrix, weight: 0.05 ** (2 - time.order) })));
    const solver = roughCholesky(matrix, { instructions, positions: model.positions, ordering: "geometric" });
    const wanted = new Float64Array(2 * model.size).map((_, i) => Math.cos(i) * (i < model.size ? 1e-60 : 1e50));
    const vectors = new Float64Array(wanted.length);
    model.algebra.multiply(matrix, wanted, vectors);
    solver.solvePair(vectors);
    solver.dispose();
    for (const range of [[0, model.size], [model.size]])
      expect(distance(vectors.subarray(...range), wanted.subarray(...range))).toBeLessThan(1e-5);
  });

  it.each(["newmark", "generalized-alpha"])("steps %s as the exact factor does, in about one pass a step", (name) => {
    let passes = 0;
    const { method, last } = lastState(model, name, (parts) => {
      const solver = roughCholesky(combineSparse(parts));
      return {
        ...solver,
        solvePair: (vectors) => {
          passes++;
          solver.solvePair(vectors);
        },
      };
    });
    expect(method).toMatch(/mixed precision/);
    expect(distance(last, lastState(model, name).last)).toBeLessThan(1e-10);
    // A step with a poor guess, such as the first, takes a second pass.
    expect(passes / 20).toBeLessThan(1.5);
  });

  it("gives way to the exact factor when the matrix is out of its range", () => {
    const { method, last } = lastState(block(1e-45), "newmark", (parts) => roughCholesky(combineSparse(parts)));
    expect(method).not.toMatch(/mixed/);
    expect(distance(last, lastState(model, "newmark").last)).toBeLessThan(1e-11);
  });

  it("gives way to the exact factor when the refinement does not converge", () => {
    const useless = { method: "none", error: 1e-6, solvePair: (vectors) => vectors.fill(1), dispose() {} };
    expect(lastState(model, "newmark", () => useless).last).toEqual(lastState(model, "newmark").last);
  });
});
