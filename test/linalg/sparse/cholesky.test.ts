import fc from "fast-check";
import { afterEach, describe, expect, it } from "vitest";
import { denseMatrix, type SparseMatrix } from "../../../src/linalg/matrix.js";
import { nativeAlgebra } from "../../../src/linalg/native-algebra.js";
import { analyze, Cholesky, instructionSets } from "../../../src/linalg/sparse/cholesky.js";
import { symmetricPart } from "../../../src/linalg/sparse/combine.js";
import { Lu } from "../../../src/linalg/sparse/lu.js";
import type { SparseOptions } from "../../../src/linalg/sparse/method.js";
import { stepwiseRecurrence } from "../../../src/linalg/stepwise-recurrence.js";
import { setThreads } from "../../../src/linalg/threads.js";
import { distance, dominant, grid, randomSparse, randomVector, seeds, solved, sum } from "./samples.js";

function distanceToUmfpack(matrix: SparseMatrix, vectors: number, options: SparseOptions): number {
  const loads = randomVector(matrix.rows * vectors, 7);
  const [ours, theirs] = [new Cholesky(matrix, options), new Lu(matrix)].map((method) => {
    expect(method.factorize(matrix.values)).toBe(true);
    const solution = solved(method, loads);
    method.dispose();
    return solution;
  });
  return distance(ours, theirs);
}

const plane = grid(110, 2);
const cube = grid(21, 3, "boxes");

afterEach(() => setThreads());

describe.each(instructionSets())("the %s kernels", (instructions) => {
  it("agree with UMFPACK on random patterns, for any ordering and number of vectors", () => {
    const orderings = fc.constantFrom("minimum-degree", "geometric", "metis" as const);
    fc.assert(
      fc.property(fc.nat(300), fc.nat(8), fc.nat(19), orderings, seeds, (size, density, vectors, ordering, seed) => {
        const matrix = dominant(symmetricPart(randomSparse(size, size, density * size, seed)));
        const positions = denseMatrix(2, size, randomVector(2 * size, seed));
        expect(distanceToUmfpack(matrix, vectors, { instructions, ordering, positions })).toBeLessThan(1e-14);
      }),
      { numRuns: 60 },
    );
  });

  it.each([
    ["many tasks", plane],
    ["wide and tall supernodes", cube],
    [
      "a front that threads share",
      {
        ...plane,
        positions: undefined,
        mass: dominant(symmetricPart(randomSparse(1300, 1300, 40000, 3))),
        stiffness: undefined,
      },
    ],
  ])("agree with UMFPACK on %s", (_, { mass, stiffness, positions }) => {
    setThreads(3);
    const matrix = stiffness ? sum([1, mass], [1, stiffness]) : mass;
    expect(distanceToUmfpack(matrix, 9, { instructions, positions })).toBeLessThan(1e-13);
  });

  it("step as products and solves do, with any history, loads and restarts", () => {
    const grids = fc.constantFrom(grid(2, 2), grid(9, 2), plane);
    fc.assert(
      fc.property(
        grids,
        fc.integer({ min: 1, max: 3 }),
        fc.nat(3),
        seeds,
        ({ mass, stiffness, positions }, depth, loadCount, seed) => {
          const size = mass.rows;
          const system = {
            left: [{ weight: 1, matrix: sum([1, mass], [0.5, stiffness]) }],
            right: Array.from({ length: depth }, (_, k) => [
              { weight: 0.2, matrix: { ...mass, values: randomVector(mass.values.length, seed + k) } },
            ]),
            loads: denseMatrix(size, loadCount, randomVector(size * loadCount, seed)),
          };
          const both = [
            nativeAlgebra.recurrence(system, { instructions, positions }),
            stepwiseRecurrence(nativeAlgebra, system),
          ];
          for (let step = 0; step < 6; step++) {
            const [fused, plain] = both.map((recurrence) => {
              if (step % 4 === 0) recurrence.start(system.right.map((_, k) => randomVector(size, seed + step + k)));
              const next = new Float64Array(size + 2);
              const extraLoad = step % 3 === 1 ? randomVector(size, step) : undefined;
              expect(recurrence.advance(randomVector(loadCount, seed + step), next, extraLoad)).toBe(true);
              return next;
            });
            expect(distance(fused, plain)).toBeLessThan(1e-13);
          }
          for (const recurrence of both) recurrence.dispose();
        },
      ),
      { numRuns: 10 },
    );
  });
});

it("gives the same bits on any number of threads", () => {
  for (const { mass, stiffness, positions } of [plane, cube]) {
    const [one, five] = [1, 5].map((threads) => {
      setThreads(threads);
      const matrix = { ...sum([1, mass], [1, stiffness]), columnIndex: mass.columnIndex.slice() };
      return solved(nativeAlgebra.factorize(matrix, { positions, method: "direct" }), randomVector(mass.rows, 1));
    });
    expect(distance(one, five)).toBe(0);
  }
});

describe("the ordering", () => {
  it("is found once for matrices that share their index arrays", () => {
    expect(analyze(plane.mass)).toBe(analyze(plane.stiffness));
  });

  it("by position takes fewer operations than minimum degree", () => {
    for (const { mass, positions } of [plane, cube]) {
      const geometric = analyze(mass, { ordering: "geometric", positions });
      expect(geometric.ordering).toBe("geometric");
      expect(geometric.operations).toBeLessThan(analyze(mass, { ordering: "minimum-degree" }).operations);
    }
  });

  it.each([0, Number.NaN])("falls back to minimum degree if all positions are %d", (value) => {
    const { mass, positions } = grid(20, 2);
    positions.values.fill(value);
    expect(analyze(mass, { ordering: "geometric", positions }).ordering).toBe("minimum-degree");
  });
});
