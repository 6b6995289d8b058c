import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { defineProblem, type ProblemDefinition } from "../../../src/index.js";
import type { DenseMatrix, SparseMatrix } from "../../../src/linalg/matrix.js";
import { nativeAlgebra } from "../../../src/linalg/native-algebra.js";
import { type End, shapeFrom, stencilOf } from "../../../src/linalg/tensor/stencil.js";
import { TransformSolver } from "../../../src/linalg/tensor/transform-solver.js";
import { discretize } from "../../../src/space/discretize/index.js";
import { SingularMatrixError } from "../../../src/support/errors.js";

type Ends = readonly [End, End];
const HELD: Ends = ["held", "held"];
const INSULATED: Ends = ["insulated", "insulated"];
const ENDS: Ends[] = [HELD, INSULATED, ["held", "insulated"], ["insulated", "held"], ["periodic", "periodic"]];
const SIDES = ["left", "right", "bottom", "top", "back", "front"];

interface System {
  readonly matrix: SparseMatrix;
  readonly positions?: DenseMatrix;
}

function systemOf(left: string, axes: readonly (readonly [number, Ends])[], method = "fd", domain = {}): System {
  const extent = axes.map((_, axis) => [0.3, 1 + axis]);
  const boundary = axes.flatMap(([, ends], axis) =>
    ends[0] === "periodic"
      ? [[`${SIDES[2 * axis]}, ${SIDES[2 * axis + 1]}`, "periodic"]]
      : ends.flatMap((end, high) => (end === "held" ? [[SIDES[2 * axis + high], "u = 0"]] : [])),
  );
  const { model } = discretize(
    defineProblem({
      equation: `${left} = 1`,
      domain: {
        [["interval", "rectangle", "box"][axes.length - 1]]: axes.length === 1 ? extent[0] : extent,
        cells: axes.map(([cells]) => cells),
        ...domain,
      },
      boundary: Object.fromEntries(boundary),
      space: { method },
    } as ProblemDefinition),
  );
  expect(model.terms).toHaveLength(1);
  return { matrix: model.terms[0].matrix as SparseMatrix, positions: model.positions };
}

function recognize({ matrix, positions }: System): ReturnType<typeof stencilOf> {
  const shape = positions && shapeFrom(positions);
  return shape && stencilOf(matrix, shape);
}

function byTransforms(system: System): TransformSolver {
  const stencil = recognize(system);
  if (!stencil) throw new Error("the stencil was not recognised");
  return new TransformSolver(system.matrix, stencil);
}

/** The largest difference from the direct solver's solutions for two right-hand sides, relative to their size. */
function disagreement(solver: Pick<TransformSolver, "solve">, matrix: SparseMatrix): number {
  const found = new Float64Array(2 * matrix.rows).map((_, i) => 0.3 + Math.sin(i * i));
  const wanted = found.slice();
  solver.solve(found);
  const direct = nativeAlgebra.factorize(matrix, { method: "direct" });
  direct.solve(wanted);
  direct.dispose();
  const largest = (values: Float64Array): number => values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  return largest(found.map((value, i) => value - wanted[i])) / largest(wanted);
}

describe("transforms", () => {
  test("agree with the direct solver for differences and elements, with any ends in any dimension", () => {
    const axes = fc.array(fc.tuple(fc.integer({ min: 6, max: 11 }), fc.constantFrom(...ENDS)), {
      minLength: 1,
      maxLength: 3,
    });
    fc.assert(
      fc.property(axes, fc.constantFrom("fd", "fe"), fc.constantFrom(0.5, 1e4, -3), (axes, method, reaction) => {
        const system = systemOf(`${reaction}*u - lap(u) - 2*dx(dx(u))`, axes, method);
        expect(recognize(system)?.axes.map(({ ends }) => ends)).toEqual(axes.map(([, ends]) => ends));
        expect(disagreement(byTransforms(system), system.matrix)).toBeLessThan(1e-10);
      }),
      { numRuns: 60 },
    );
  });

  const square = Array(2).fill([12, HELD]);
  test.each([
    ["a varying conductivity", "-div((1 + x/1e9)*grad(u))", "fd", {}],
    ["a slight reaction in the last corner", "-lap(u) + (x > 0.9)*(y > 1.8)*u/1e6", "fd", {}],
    ["advection", "-lap(u) + dy(u)/1e6", "fd", {}],
    ["a mixed derivative", "-lap(u) + dx(dy(u))/2", "fe", {}],
    ["a graded grid", "-lap(u)", "fd", { grading: "s + s*(1 - s)/1e6" }],
    ["the mass of triangles", "u - lap(u)", "fe", { shape: "triangle" }],
    ["a hole", "-lap(u)", "fe", { without: "abs(x - 0.6) + abs(y - 1) < 0.2" }],
  ])("are not taken with %s", (_, left, method, domain) => {
    expect(recognize(systemOf(left, square, method, domain))).toBeUndefined();
  });

  test("notice a change in any one entry", () => {
    const { matrix, positions } = systemOf(
      "u - lap(u)",
      [
        [6, ENDS[2]],
        [6, ENDS[4]],
      ],
      "fe",
    );
    for (let k = 0; k < matrix.values.length; k++) {
      const values = matrix.values.with(k, matrix.values[k] * (1 + 1e-9));
      expect(recognize({ matrix: { ...matrix, values }, positions })).toBeUndefined();
    }
  });

  test.each(["fd", "fe"])("find a matrix of %s singular without a held side", (method) => {
    const system = systemOf(
      "-lap(u)",
      [
        [170, INSULATED],
        [150, ENDS[4]],
      ],
      method,
    );
    expect(recognize(system)).toBeDefined();
    expect(() => nativeAlgebra.factorize(system.matrix, system)).toThrow(SingularMatrixError);
  });

  test("take new values, and hand over when those are no stencil", () => {
    const system = systemOf("u - lap(u)", square);
    const solver = byTransforms(system);
    for (const [left, method] of [
      ["50*u - lap(u)", "fast transforms"],
      ["x*u - lap(u)", "sparse Cholesky"],
    ]) {
      const { matrix } = systemOf(left, square);
      solver.refactorize(matrix);
      expect(solver.method).toBe(method);
      expect(disagreement(solver, matrix)).toBeLessThan(1e-12);
    }
    solver.dispose();
    expect(() => solver.solve(new Float64Array(121))).toThrow(/disposed/);
  });

  test.each([
    [2, 160, { expectedSolves: 1 }, "fast transforms"],
    [2, 160, { expectedSolves: 1000 }, "sparse Cholesky"],
    [2, 160, { method: "direct" }, "sparse Cholesky"],
    [2, 40, {}, "sparse Cholesky"],
    [1, 30000, {}, "sparse Cholesky"],
    [3, 30, { expectedSolves: 1000 }, "fast transforms"],
  ] as const)("in %iD on %i cells with %j, the choice is %s", (dimension, cells, options, method) => {
    const { matrix, positions } = systemOf("u - lap(u)", Array(dimension).fill([cells, HELD]));
    const solver = nativeAlgebra.factorize(matrix, { ...options, positions });
    expect(solver.method).toBe(method);
    solver.dispose();
  });
});
