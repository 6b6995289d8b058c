import fc from "fast-check";
import { afterEach, describe, expect, it } from "vitest";
import { adjoint } from "../../src/linalg/dense/matrix.js";
import { triangularFactor } from "../../src/linalg/dense/orthogonal.js";
import { product } from "../../src/linalg/dense/products.js";
import { column, type DenseMatrix, denseMatrix } from "../../src/linalg/matrix.js";
import { portableKernels, type StepOperator, type Stretch } from "../../src/linalg/portable-reduced-kernels.js";
import { marchRuns, residualNormsOfRuns, tallTriangle } from "../../src/linalg/reduced-kernels.js";
import { Cholesky, instructionSets } from "../../src/linalg/sparse/cholesky.js";
import { symmetricPart } from "../../src/linalg/sparse/combine.js";
import { Lu } from "../../src/linalg/sparse/lu.js";
import { setThreads } from "../../src/linalg/threads.js";
import { dominant, randomSparse, randomVector, seeds, solved } from "./sparse/samples.js";

const between = (min: number, max: number): fc.Arbitrary<number> => fc.integer({ min, max });
const random = (rows: number, columns: number, seed: number): DenseMatrix =>
  denseMatrix(rows, columns, randomVector(rows * columns, seed));

/** The largest difference, over the largest entry or 1. */
function gap(ours: Float64Array, theirs: Float64Array): number {
  expect(ours.length).toBe(theirs.length);
  const size = theirs.reduce((most, entry) => Math.max(most, Math.abs(entry)), 1);
  return ours.reduce((most, entry, k) => Math.max(most, Math.abs(entry - theirs[k])), 0) / size;
}

/** aᵀ b by BLAS, which takes every product whose second factor is transposed. */
const blasInner = (a: DenseMatrix, b: DenseMatrix): Float64Array =>
  product(a, adjoint(b), { left: "transpose", right: "transpose" }).values;

afterEach(() => setThreads());

describe("tall products", () => {
  it("agree with BLAS", () => {
    const [lefts, keeps] = [fc.constantFrom("plain", "transpose" as const), fc.constantFrom(0, 1, -0.5)];
    fc.assert(
      fc.property(between(2048, 9000), fc.nat(21), fc.nat(14), lefts, keeps, seeds, (rows, m, n, left, keep, seed) => {
        const [a, b] = [random(rows, m, seed), random(left === "plain" ? m : rows, n, seed + 1)];
        const [ours, theirs] = [0, 1].map(() => random(left === "plain" ? rows : m, n, seed + 2));
        if (keep === 0) ours.values.fill(Number.NaN);
        product(a, b, { left, keep, scale: 3, into: ours });
        product(a, adjoint(b), { left, right: "transpose", keep, scale: 3, into: theirs });
        expect(gap(ours.values, theirs.values)).toBeLessThan(1e-13);
      }),
      { numRuns: 40 },
    );
  });

  it("give the same bits on any number of threads", () => {
    const a = random(20_000, 13, 1);
    const [one, three] = [1, 3].map((threads) => {
      setThreads(threads);
      return [product(a, a, { left: "transpose" }), tallTriangle(a)];
    });
    expect(one).toEqual(three);
  });
});

describe("the tall triangular factor", () => {
  it("is LAPACK's up to signs, also where blocks of rows lack some columns", () => {
    fc.assert(
      fc.property(between(200, 9000), fc.nat(40), between(1, 3), seeds, (rows, columns, parts, seed) => {
        const a = random(rows, columns, seed);
        for (let j = 1; j < columns; j++) column(a, j).fill(0, 0, Math.floor(((j % parts) * rows) / parts));
        const [ours, theirs] = [tallTriangle(a), triangularFactor(a)];
        expect(gap(ours.values.map(Math.abs), theirs.values.map(Math.abs))).toBeLessThan(1e-13);
        expect(gap(blasInner(ours, ours), blasInner(a, a))).toBeLessThan(1e-13);
      }),
      { numRuns: 25 },
    );
  });

  it("keeps the length of a combination that nearly cancels, at any rank", () => {
    fc.assert(
      fc.property(between(1, 6000), between(3, 30), seeds, (rows, columns, seed) => {
        const a = product(random(rows, 2, seed), random(2, columns, seed + 1));
        column(a, 1).fill(0);
        const [first, last, change] = [column(a, 0), column(a, columns - 1), randomVector(rows, seed + 2)];
        last.set(first.map((entry, i) => entry + 1e-11 * change[i]));
        const triangle = tallTriangle(a);
        const length = (x: Float64Array, y: Float64Array): number => Math.hypot(...x.map((entry, i) => entry - y[i]));
        const error = length(column(triangle, 0), column(triangle, columns - 1)) - length(first, last);
        expect(Math.abs(error)).toBeLessThanOrEqual(16 * Number.EPSILON * Math.hypot(...last));
      }),
      { numRuns: 25 },
    );
  });
});

describe.each(instructionSets())("half a solve in %s", (instructions) => {
  it("gives the dual products that UMFPACK gives", () => {
    fc.assert(
      fc.property(between(1, 300), fc.nat(6), fc.nat(19), seeds, (size, density, count, seed) => {
        const matrix = dominant(symmetricPart(randomSparse(size, size, density * size, seed)));
        const [cholesky, lu] = [new Cholesky(matrix, { instructions }), new Lu(matrix)];
        expect([cholesky.factorize(matrix.values), lu.factorize(matrix.values)]).toEqual([true, true]);
        const [loads, halves] = [random(size, count, seed), random(size, count, seed)];
        cholesky.halfSolve(halves.values);
        const lifts = denseMatrix(size, count, solved(lu, loads.values));
        expect(gap(blasInner(halves, halves), blasInner(loads, lifts))).toBeLessThan(1e-13);
        cholesky.dispose();
        lu.dispose();
      }),
      { numRuns: 25 },
    );
  });
});

describe("batches of reduced runs", () => {
  const orders = Int32Array.of(0, 1, 0);
  const bdf2 = [1, 0, 0, 15, -20, 5];

  /** A single step and then a long stretch. */
  function runOf({ width, loads }: StepOperator, steps: number, seed: number) {
    const stencils = Float64Array.from({ length: 6 * steps }, (_, k) => bdf2[k % 6]);
    const amplitudes = randomVector(steps * loads.columns, seed);
    const stretches: Stretch[] = [0, 1].map((first) => {
      const weights = randomVector(3, seed + first).map((weight) => 2 + weight);
      return { first, count: first === 0 ? 1 : steps - 1, weights, stencils, amplitudes };
    });
    return { stretches, levels: randomVector(width * (steps + 2), seed), norms: new Float64Array(steps) };
  }

  it("march as the portable kernel does, with rows that need pivoting", () => {
    fc.assert(
      fc.property(fc.nat(45), fc.nat(3), fc.nat(3), between(2, 20), seeds, (height, extra, loads, steps, seed) => {
        const width = height + extra;
        const terms = [0, 1, 2].map((q) => random(height, width, seed + q));
        for (const { values } of terms) for (let j = 0; j < height; j++) values[((j + 3) % height) + j * height] += 30;
        const operator = { height, width, orders, terms, loads: random(height, loads, seed) };
        const [ours, theirs] = [0, 1].map(() => [0, 1, 2].map((k) => runOf(operator, steps, seed + k)));
        expect(marchRuns(operator, ours)).toEqual([true, true, true]);
        for (const [k, { stretches, levels }] of theirs.entries()) {
          for (const stretch of stretches) portableKernels.march(operator, stretch, levels);
          expect(gap(ours[k].levels, levels)).toBeLessThan(1e-12);
        }
      }),
      { numRuns: 25 },
    );
  });

  it("say which run is singular", () => {
    const terms = [0, 1, 2].map((q) => random(9, 9, q));
    const operator = { height: 9, width: 9, orders, terms, loads: random(9, 1, 4) };
    const runs = [runOf(operator, 3, 1), runOf(operator, 3, 2)];
    runs[0].stretches[1].weights.fill(0);
    expect(marchRuns(operator, runs)).toEqual([false, true]);
  });

  it("measure residuals as the portable kernel does, wherever the columns end", () => {
    fc.assert(
      fc.property(fc.nat(70), fc.nat(20), fc.nat(3), between(1, 280), seeds, (height, width, count, steps, seed) => {
        const [loads, ...terms] = [count, width, width, width].map((columns, q) => {
          const block = random(Math.max(0, height - 7 * q), columns, seed + q);
          for (const [j, end] of randomVector(columns, seed - q).entries()) {
            column(block, j).fill(0, Math.round(Math.abs(end) * height));
          }
          return block;
        });
        const operator = { height, width, orders, terms, loads };
        const noise = randomVector(3 * width + count, seed).map((entry) => 1e-3 * Math.abs(entry));
        const runs = [0, 1].map((k) => runOf(operator, steps, seed + k));
        residualNormsOfRuns(operator, runs, noise);
        for (const { stretches, levels, norms } of runs) {
          const theirs = new Float64Array(steps);
          for (const stretch of stretches) portableKernels.residualNorms(operator, stretch, levels, noise, theirs);
          expect(gap(norms, theirs)).toBeLessThan(1e-13);
        }
      }),
      { numRuns: 25 },
    );
  });
});
