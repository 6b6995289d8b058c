import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { denseMatrix, type SparseMatrix } from "../../../src/linalg/matrix.js";
import { nativeAlgebra } from "../../../src/linalg/native-algebra.js";
import { definitenessTest, isPositiveDefinite } from "../../../src/linalg/sparse/definiteness.js";
import { fromTriplets, withValues } from "../../../src/linalg/sparse/matrix.js";
import { factorizeComplex } from "../../../src/linalg/sparse/solver.js";
import { dot, lagrangeSpace, grid as meshGrid } from "../../../src/space/index.js";
import { InputError, SingularMatrixError } from "../../../src/support/errors.js";
import { distance, dominant, grid, randomSparse, randomVector, seeds, solved, sum, times } from "./samples.js";

const { factorize } = nativeAlgebra;
const { mass, stiffness } = grid(12, 2);

function complexOf(real: SparseMatrix, imaginary: Float64Array): Parameters<typeof factorizeComplex>[0] {
  const values = new Float64Array(2 * imaginary.length).map((_, k) => (k % 2 ? imaginary : real.values)[k >> 1]);
  return { ...real, kind: "complex-sparse", values };
}

/** Ties the first unknown to the ground. */
function grounded(matrix: SparseMatrix): SparseMatrix {
  return sum([1, matrix], [1, fromTriplets(matrix.rows, matrix.rows, [0], [0], [matrix.values[0]])]);
}

describe("a sparse solver", () => {
  it("solves unsymmetric systems of any size", () => {
    fc.assert(
      fc.property(fc.nat(60), fc.nat(3), seeds, (size, vectors, seed) => {
        const matrix = dominant(randomSparse(size, size, 4 * size, seed));
        const x = randomVector(size * vectors, seed);
        expect(distance(solved(factorize(matrix), times(matrix, x)), x)).toBeLessThan(1e-14);
      }),
    );
  });

  it("chooses its method anew for new values", () => {
    const solver = factorize(mass);
    const x = randomVector(mass.rows, 1);
    const drift = withValues(mass, randomVector(mass.values.length, 2));
    for (const [matrix, method] of [
      [sum([1, mass], [2, stiffness]), "sparse Cholesky"],
      [sum([-1, mass], [2, stiffness]), "sparse LU"],
      [sum([1, mass], [1e-16, drift]), "sparse Cholesky"],
      [sum([1, mass], [1e-11, drift]), "sparse LU"],
    ] as const) {
      solver.refactorize(matrix);
      expect(solver.method).toBe(method);
      expect(distance(solved(solver, times(matrix, x)), x)).toBeLessThan(1e-12);
    }
  });

  it("solves complex systems without conjugating them", () => {
    fc.assert(
      fc.property(fc.nat(40), seeds, (size, seed) => {
        const real = dominant(randomSparse(size, size, 4 * size, seed));
        const imaginary = withValues(
          real,
          randomVector(real.values.length, seed).map((value) => value / 9),
        );
        const [x, y] = [randomVector(size, seed + 1), randomVector(size, seed + 2)];
        const [ax, ay, bx, by] = [times(real, x), times(real, y), times(imaginary, x), times(imaginary, y)];
        const pairs = (entry: (k: number) => number[]): Float64Array => Float64Array.from([...x.keys()].flatMap(entry));
        const solution = solved(
          factorizeComplex(complexOf(real, imaginary.values)),
          pairs((k) => [ax[k] - by[k], ay[k] + bx[k]]),
        );
        expect(
          distance(
            solution,
            pairs((k) => [x[k], y[k]]),
          ),
        ).toBeLessThan(1e-13);
      }),
    );
  });

  it("refuses a factor that does not fit, and says how large it is", () => {
    const options = { method: "direct", memoryLimit: 1000 } as const;
    expect(() => factorize(mass, options)).toThrow(/Cholesky factor of 144 unknowns needs about .* MB.*\n.*iterative/);
    expect(() => factorize(dominant(randomSparse(99, 99, 400, 1)), options)).toThrow(/LU .* needs about/);
  });

  it("refuses bad input", () => {
    const solver = factorize(mass);
    expect(() => solver.solve(new Float64Array(145))).toThrow(/whole vectors of length 144/);
    expect(() => solver.refactorize(grid(12, 2, "boxes").mass)).toThrow(/same kind and pattern/);
    expect(() => solver.refactorize(withValues(mass, mass.values.with(4, Number.NaN)))).toThrow(/NaN in row 1/);
    expect(() => solver.solve(new Float64Array(144))).toThrow(/last factorisation failed/);
    expect(() => factorize(randomSparse(2, 3, 4, 1))).toThrow(/square/);
    expect(() => factorize(mass, { positions: denseMatrix(2, 3) })).toThrow(/positions/);
  });

  it("stays within its arrays whatever the indices are", () => {
    const wild = fc.oneof(fc.constantFrom(-1, 2 ** 31 - 1, -(2 ** 31)), fc.integer({ min: 2000, max: 9999 }));
    fc.assert(
      fc.property(fc.constantFrom("rowStart", "columnIndex" as const), fc.nat(144), wild, (array, place, value) => {
        const broken = { ...mass, [array]: mass[array].with(place, value) };
        expect(() => factorize(broken)).toThrow(InputError);
        expect(() => times(broken, new Float64Array(144))).toThrow(InputError);
        expect(() => sum([1, grid(12, 2, "boxes").mass], [1, broken])).toThrow(InputError);
      }),
      { numRuns: 40 },
    );
  });

  it("does not depend on the caller's arrays once it is made", () => {
    const own = structuredClone(mass);
    const solver = factorize(own);
    own.columnIndex.fill(-5);
    structuredClone(own, { transfer: [own.rowStart.buffer, own.values.buffer as ArrayBuffer] as ArrayBuffer[] });
    const x = randomVector(144, 1);
    expect(distance(solved(solver, times(mass, x)), x)).toBeLessThan(1e-14);
  });
});

describe("singularity", () => {
  it("is found in an insulated body, whatever its mesh and coefficient", () => {
    fc.assert(
      fc.property(
        fc.integer({ min: 2, max: 40 }),
        fc.double({ min: 0.01, max: 99, noNaN: true }),
        fc.nat(9),
        (side, scale, rate) => {
          const matrix = grid(side, 2, "simplices", (x, y) => scale * Math.exp(rate * x * y)).stiffness;
          expect(() => factorize(matrix)).toThrow(SingularMatrixError);
          expect(() => factorizeComplex(complexOf(matrix, matrix.values))).toThrow(SingularMatrixError);
          expect(isPositiveDefinite(matrix)).toBe(false);
        },
      ),
      { numRuns: 30 },
    );
    expect(() => factorize(grid(150, 2, "boxes", () => 0.1).stiffness)).toThrow(SingularMatrixError);
  });

  it.each(["interval", "triangle", "quadrilateral", "tetrahedron", "hexahedron"] as const)(
    "is found in an assembled Laplacian on cells of the shape %s",
    (shape) => {
      const dimension = { interval: 1, triangle: 2, quadrilateral: 2, tetrahedron: 3, hexahedron: 3 }[shape];
      for (const [degree, cells] of [
        [1, 1],
        [1, 2],
        [1, 5],
        [2, 1],
        [2, 2],
      ]) {
        const space = lagrangeSpace(meshGrid({ extent: Array(dimension).fill([0, 1.3]), cells, shape }), { degree });
        expect(() => factorize(space.matrix((u, v) => 0.37 * dot(u.grad, v.grad)))).toThrow(SingularMatrixError);
      }
    },
  );

  it("is found in a matrix without entries", () => {
    expect(() => factorize(fromTriplets(3, 3, [], [], []))).toThrow(SingularMatrixError);
  });

  it("is not found in a contrast of 1e12, or in bad scaling", () => {
    const layered = grounded(grid(60, 2, "simplices", (x) => (x < 0.5 ? 1e12 : 1)).stiffness);
    const x = randomVector(layered.rows, 1);
    expect(distance(solved(factorize(layered), times(layered, x)), x)).toBeLessThan(1e-10);

    const regular = grounded(stiffness);
    const scales = randomVector(144, 3).map((value) => 10 ** (12 * value));
    const scaled = (weight: (row: number, column: number) => number): SparseMatrix =>
      withValues(
        regular,
        regular.values.map(
          (value, k) => value * weight(regular.rowStart.findIndex((start) => start > k) - 1, regular.columnIndex[k]),
        ),
      );
    expect(factorize(scaled((i, j) => scales[i] * scales[j])).method).toBe("sparse Cholesky");
    expect(factorize(scaled((i) => scales[i])).method).toBe("sparse LU");
    expect(factorize(scaled((_, j) => scales[j])).method).toBe("sparse LU");
  });
});

it("finds the edge of definiteness at the smallest eigenvalue", () => {
  const all = Array.from({ length: 50 }, (_, k) => k);
  const identity = fromTriplets(
    50,
    50,
    all,
    all,
    all.map(() => 1),
  );
  // Unsymmetric, with the symmetric part tridiag(−1, 2, −1).
  const difference = sum(
    [2, identity],
    [
      -2,
      fromTriplets(
        50,
        50,
        all.slice(1),
        all.slice(0, -1),
        all.slice(1).map(() => 1),
      ),
    ],
  );
  const smallest = 4 * Math.sin(Math.PI / 102) ** 2;
  const test = definitenessTest();
  const passes = [1 + 1e-9, 1 - 1e-9, 2, 0].map((factor) =>
    test.isPositiveDefinite(sum([1, difference], [-factor * smallest, identity])),
  );
  expect(passes).toEqual([false, true, false, true]);
  test.dispose();
});

describe("a recurrence", () => {
  const alone = (matrix: SparseMatrix) => [{ weight: 1, matrix }];
  const loads = denseMatrix(144, 1, randomVector(144, 5));

  it.each([
    ["a right matrix within the left pattern", mass, fromTriplets(144, 144, [0, 5], [1, 5], [2, 3])],
    ["a right matrix beyond the left pattern", mass, randomSparse(144, 144, 300, 1)],
    ["an unsymmetric left matrix", dominant(randomSparse(144, 144, 300, 2)), mass],
  ])("takes %s, and reports a state that is not finite", (_, left, right) => {
    const recurrence = nativeAlgebra.recurrence({ left: alone(left), right: [alone(right)], loads });
    const [state, next] = [randomVector(144, 1), new Float64Array(144)];
    recurrence.start([state]);
    expect(recurrence.advance(Float64Array.of(3), next)).toBe(true);
    expect(
      distance(
        times(left, next),
        times(right, state).map((value, k) => value + 3 * loads.values[k]),
      ),
    ).toBeLessThan(1e-14);
    expect(recurrence.advance(Float64Array.of(Infinity), next)).toBe(false);
    recurrence.dispose();
    expect(() => recurrence.advance(Float64Array.of(3), next)).toThrow(/disposed/);
  });

  it("works without unknowns", () => {
    const empty = alone(fromTriplets(0, 0, [], [], []));
    const recurrence = nativeAlgebra.recurrence({ left: empty, right: [empty], loads: denseMatrix(0, 1) });
    recurrence.start([new Float64Array(0)]);
    expect(recurrence.advance(Float64Array.of(1), new Float64Array(0))).toBe(true);
  });
});
