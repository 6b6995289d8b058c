import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { denseMatrix, type SparseMatrix } from "../../../src/linalg/matrix.js";
import { nativeAlgebra } from "../../../src/linalg/native-algebra.js";
import { symmetricPart } from "../../../src/linalg/sparse/combine.js";
import { ConjugateGradients } from "../../../src/linalg/sparse/conjugate-gradients.js";
import { setThreads } from "../../../src/linalg/threads.js";
import { SingularMatrixError } from "../../../src/support/errors.js";
import { distance, dominant, grid, randomSparse, randomVector, seeds, solved, sum, times } from "./samples.js";

const { factorize } = nativeAlgebra;
const iterative = { method: "iterative" } as const;
const cube = grid(23, 3);
const plane = grid(140, 2);

function iterationsFor(solver: ConjugateGradients, vector: Float64Array): number {
  const before = solver.iterations;
  solver.solveOne(vector);
  return solver.iterations - before;
}

describe("conjugate gradients", () => {
  it("agree with the factor, at any scale of the right-hand sides", () => {
    fc.assert(
      fc.property(fc.nat(80), fc.nat(30), fc.constantFrom(0, 1e-250, 1, 1e250), seeds, (size, count, scale, seed) => {
        const matrix = dominant(symmetricPart(randomSparse(size, size, 4 * size, seed)));
        const loads = randomVector(size * count, seed).map((value) => scale * value);
        expect(distance(solved(factorize(matrix, iterative), loads), solved(factorize(matrix), loads))).toBeLessThan(
          1e-8,
        );
      }),
      { numRuns: 50 },
    );
  });

  it.each([
    ["a smooth coefficient", plane],
    [
      "inclusions of contrast 1e6",
      grid(140, 2, "simplices", (x, y) => (Math.sin(13 * x) * Math.sin(11 * y) > 0.4 ? 1e6 : 1)),
    ],
    ["a cube", cube],
  ])("need few iterations for a steady problem with %s, once multigrid has taken over", (_, { mass, stiffness }) => {
    const matrix = sum([1e-3, mass], [1, stiffness]);
    const solver = new ConjugateGradients(matrix);
    solver.solveOne(randomVector(mass.rows, 1));
    const x = randomVector(mass.rows, 2);
    const load = times(matrix, x);
    expect(iterationsFor(solver, load)).toBeLessThan(40);
    expect(distance(load, x)).toBeLessThan(1e-5);
  });

  it("need none for a combination of recent right-hand sides, however many came before", () => {
    const { mass, stiffness } = grid(20, 2);
    const solver = new ConjugateGradients(sum([1, mass], [1, stiffness]));
    const load = (seed: number): Float64Array => randomVector(mass.rows, seed * 7919);
    for (let seed = 1; seed < 60; seed++) {
      expect(iterationsFor(solver, load(seed + 1))).toBeGreaterThan(5);
      const earlier = load(seed);
      if (seed > 1)
        expect(
          iterationsFor(
            solver,
            load(seed + 1).map((value, k) => value + earlier[k] / 2),
          ),
        ).toBeLessThan(3);
    }
  });

  it("follow the factor through a long run", () => {
    const { mass, stiffness } = grid(9, 3, "boxes");
    const side = (weight: number) => [{ weight: 1, matrix: sum([1, mass], [weight, stiffness]) }];
    const system = {
      left: side(0.1),
      right: [side(-0.1)],
      loads: denseMatrix(mass.rows, 1, randomVector(mass.rows, 1)),
    };
    const [byIteration, byFactor] = [iterative, {}].map((options) => {
      const recurrence = nativeAlgebra.recurrence(system, options);
      const state = randomVector(mass.rows, 2);
      recurrence.start([state]);
      for (let step = 0; step < 150; step++) recurrence.advance(Float64Array.of(Math.sin(step / 9)), state);
      return state;
    });
    expect(distance(byIteration, byFactor)).toBeLessThan(1e-8);
  });

  it("give the same bits on any number of threads", () => {
    const [one, four] = [1, 4].map((threads) => {
      setThreads(threads);
      return solved(
        factorize(sum([1e-3, plane.mass], [1, plane.stiffness]), iterative),
        randomVector(2 * plane.mass.rows, 1),
      );
    });
    setThreads();
    expect(distance(one, four)).toBe(0);
  });

  it("say why they fail", () => {
    const { mass, stiffness } = grid(12, 2);
    const run = (matrix: SparseMatrix) => () => solved(factorize(matrix, iterative), randomVector(144, 1));
    expect(run(stiffness)).toThrow(SingularMatrixError);
    expect(run(sum([-1, mass], [1, stiffness]))).toThrow(/not positive definite\nUse the direct solver/);
    expect(run(sum([-1, mass]))).toThrow(/not positive definite\nUse the direct solver/);
    expect(run(dominant(randomSparse(144, 144, 500, 1)))).toThrow(/not symmetric/);
    const hurried = () => new ConjugateGradients(mass).solveOne(randomVector(144, 1), { factorization: 3, solve: 0 });
    expect(hurried).toThrow(/reached a relative residual of .*\nUse the direct solver/);
    expect(() => factorize(mass, { tolerance: 0 })).toThrow(/between 1e-16 and 1/);
    expect(solved(factorize(mass, iterative), randomVector(144, 1).with(3, Infinity))[0]).toBeNaN();
  });
});

describe("the automatic choice", () => {
  const matrix = sum([1e-3, cube.mass], [1, cube.stiffness]);

  it("iterates for few solves in space, and factorises for many or in the plane", () => {
    expect(factorize(matrix).method).toBe("conjugate gradients");
    expect(factorize(matrix, { expectedSolves: 5000, positions: cube.positions }).method).toBe("sparse Cholesky");
    expect(factorize(plane.mass).method).toBe("sparse Cholesky");
  });

  it("iterates if the factor does not fit", () => {
    expect(factorize(plane.mass, { memoryLimit: 1e5 }).method).toBe("conjugate gradients");
  });

  it("turns to the factor once iterating has cost more", () => {
    const solver = factorize(matrix, { positions: cube.positions });
    expect(solver.method).toBe("conjugate gradients");
    for (let seed = 1; seed < 99 && solver.method !== "sparse Cholesky"; seed++) {
      const x = randomVector(matrix.rows, seed);
      expect(distance(solved(solver, times(matrix, x)), x)).toBeLessThan(1e-6);
    }
    expect(solver.method).toBe("sparse Cholesky");
  });

  it("turns to LU if the matrix proves indefinite", () => {
    const indefinite = sum([-0.01, cube.mass], [1, cube.stiffness]);
    const solver = factorize(indefinite);
    expect(solver.method).toBe("conjugate gradients");
    const x = randomVector(indefinite.rows, 1);
    expect(distance(solved(solver, times(indefinite, x)), x)).toBeLessThan(1e-10);
    expect(solver.method).toBe("sparse LU");
  });
});
