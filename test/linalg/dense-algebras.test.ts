import { build } from "esbuild";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { denseAlgebra } from "../../src/linalg/dense/algebra.js";
import { adjoint } from "../../src/linalg/dense/matrix.js";
import { type DenseMatrix, denseMatrix } from "../../src/linalg/matrix.js";
import { portableAlgebra } from "../../src/linalg/portable-algebra.js";
import { InputError, SingularMatrixError } from "../../src/support/errors.js";
import {
  backwardError,
  diagonal,
  distance,
  largest,
  positiveDefinite,
  seeds,
  sizes,
  source,
  sum,
  times,
} from "./dense/samples.js";

type RealSource = (rows: number, columns: number) => DenseMatrix;

function forReal(property: (random: RealSource, m: number, n: number, k: number) => void): void {
  fc.assert(
    fc.property(seeds, sizes, sizes, sizes, (seed, m, n, k) => property(source("dense", seed) as RealSource, m, n, k)),
  );
}

describe.each([
  ["native", denseAlgebra],
  ["portable", portableAlgebra],
])("the %s dense algebra", (_, algebra) => {
  test("combines and multiplies", () => {
    forReal((random, m, n, count) => {
      const [a, b, x, y] = [random(m, n), random(m, n), random(n, count), random(m, count)];
      const combined = algebra.combine([
        { weight: 1, matrix: a },
        { weight: -3, matrix: b },
      ]);
      const expected = times(sum(a, b, -3), x);
      const updated = sum(sum(y, y), expected, 0.5);
      algebra.multiply(combined, x.values, y.values, 0.5, 2);
      expect(distance(y, updated)).toBeLessThan(1e-13);
      algebra.multiply(combined, x.values, y.values.fill(Number.NaN));
      expect(distance(y, expected)).toBeLessThan(1e-13);
    });
  });

  test("solves, and takes new values", () => {
    forReal((random, n, count) => {
      const general = random(n, n);
      const solver = algebra.factorize(general);
      for (const matrix of [positiveDefinite(random, n) as DenseMatrix, sum(general, adjoint(general)), general]) {
        solver.refactorize(matrix);
        expect(backwardError(matrix, random(n, count), (x) => solver.solve(x))).toBeLessThan(1e-13);
      }
    });
  });

  test("knows a singular matrix that rounding has disguised", () => {
    forReal((random, n) => {
      const [tall, wide] = [random(n + 2, n + 1), random(n + 1, n + 2)];
      for (const matrix of [times(tall, wide), times(tall, adjoint(tall))]) {
        expect(() => algebra.factorize(matrix as DenseMatrix)).toThrow(SingularMatrixError);
      }
    });
  });

  test("does not take bad scaling for singularity", () => {
    forReal((random, n) => {
      const units = random(n, 1).values.map((exponent) => 10 ** (40 * exponent));
      const scaling = diagonal(denseMatrix(0, 0), units);
      const matrix = times(scaling, times(positiveDefinite(random, n), scaling)) as DenseMatrix;
      const x = times(
        matrix,
        denseMatrix(
          n,
          1,
          units.map((unit) => 1 / unit),
        ),
      ).values;
      algebra.factorize(matrix).solve(x);
      expect(largest(x.map((value, i) => value * units[i] - 1))).toBeLessThan(1e-9);
    });
  });

  test("steps a recurrence of any depth", () => {
    forReal((random, n, loadCount, depth) => {
      const left = positiveDefinite(random, n) as DenseMatrix;
      const right = Array.from({ length: depth % 4 }, () => random(n, n));
      const loads = random(n, loadCount);
      const states = right.map(() => random(n, 1));
      const recurrence = algebra.recurrence({
        left: [{ weight: 1, matrix: left }],
        right: right.map((matrix) => [{ weight: 0.25, matrix }]),
        loads,
      });
      recurrence.start(states.map((state) => state.values));
      const next = new Float64Array(n + 1).fill(7);
      for (let step = 0; step < 4; step++) {
        const amplitudes = random(loadCount, 1);
        const extra = step % 2 ? random(n, 1) : undefined;
        expect(recurrence.advance(amplitudes.values, next, extra?.values)).toBe(true);
        const load = sum(times(loads, amplitudes), extra ?? denseMatrix(n, 1));
        const side = right.reduce((total, matrix, k) => sum(total, times(matrix, states[k]), 0.25), load);
        states.unshift(denseMatrix(n, 1, next.slice(0, n)));
        expect(distance(times(left, states[0]), side)).toBeLessThan(1e-12);
      }
      expect(next[n]).toBe(7);
      expect(recurrence.advance(new Float64Array(loadCount), next, new Float64Array(n).fill(Number.NaN))).toBe(n === 0);
    });
  });

  test("refuses bad input", () => {
    const matrix = denseMatrix(2, 2, Float64Array.of(2, 1, 0, 2));
    const parts = [{ weight: 1, matrix }];
    const x = new Float64Array(2);
    expect(() => algebra.combine([])).toThrow(InputError);
    expect(() => algebra.combine([...parts, { weight: 1, matrix: denseMatrix(1, 4) }])).toThrow("1 × 4");
    expect(() => algebra.multiply(matrix, new Float64Array(3), x)).toThrow("cannot take 3 numbers to 2");
    expect(() => algebra.multiply(matrix, x, x)).toThrow("share memory");
    expect(() => algebra.factorize(denseMatrix(2, 3))).toThrow("square");
    expect(() => algebra.factorize({ ...matrix, values: matrix.values.with(1, Number.NaN) })).toThrow("entry (1, 0)");
    const solver = algebra.factorize(matrix);
    expect(() => solver.solve(new Float64Array(3))).toThrow("needs 2 entries");
    expect(() => solver.refactorize(denseMatrix(2, 2))).toThrow(SingularMatrixError);
    expect(() => solver.solve(x)).toThrow("last factorisation failed");
    const recurrence = algebra.recurrence({ left: parts, right: [parts], loads: denseMatrix(2, 0) });
    expect(() => recurrence.start([])).toThrow("1 states");
    expect(() => recurrence.advance(new Float64Array(0), new Float64Array(1))).toThrow("new state");
    recurrence.dispose();
    expect(() => recurrence.advance(new Float64Array(0), x)).toThrow("disposed");
  });
});

test("the portable algebra bundles for a browser without the addon", async () => {
  const { metafile } = await build({
    entryPoints: ["src/linalg/portable-algebra.ts"],
    bundle: true,
    platform: "browser",
    write: false,
    metafile: true,
  });
  expect(Object.keys(metafile.inputs)).not.toContain("src/linalg/addon.ts");
});
