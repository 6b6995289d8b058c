import fc from "fast-check";
import { expect, test } from "vitest";
import { defineProblem, InputError, solve } from "../../../src/index.js";
import { product } from "../../../src/linalg/dense/products.js";
import { type DenseMatrix, denseMatrix } from "../../../src/linalg/matrix.js";
import { randomNumbers } from "../../../src/support/random.js";

type Rows = number[][];

const rowsOf = (size: number, entry: (i: number, j: number) => number): Rows =>
  Array.from({ length: size }, (_, i) => Array.from({ length: size }, (_, j) => entry(i, j)));

/** exp(tA) − I by Taylor's series and squaring. Leaving out I keeps the digits of slow modes. */
function growth(rows: Rows, time: number): DenseMatrix {
  const size = rows.length;
  const halvings = Math.max(0, Math.ceil(Math.log2(4 * time * Math.hypot(...rows.flat()))));
  const small = denseMatrix(
    size,
    size,
    new Float64Array(size * size).map((_, k) => (rows[k % size][Math.floor(k / size)] * time) / 2 ** halvings),
  );
  let sum = { ...small, values: small.values.slice() };
  for (let k = 2, term = small; k < 16; k++) {
    term = product(term, small, { scale: 1 / k });
    for (const [i, value] of term.values.entries()) sum.values[i] += value;
  }
  for (let k = 0; k < halvings; k++) sum = product(sum, sum, { into: { ...sum, values: sum.values.slice() }, keep: 2 });
  return sum;
}

/** Each makes a matrix from numbers between −1 and 1, and a strength between 0 and 1. */
const KINDS: Record<string, (size: number, draw: () => number, strength: number) => Rows> = {
  dense: (size, draw, strength) =>
    rowsOf(size, (i, j) => 10 * draw() - (i === j ? 10 * strength * Math.sqrt(size) : 0)),
  "stiff and triangular": (size, draw, strength) =>
    rowsOf(size, (i, j) => (i === j ? -(10 ** (2 + 3 * draw())) : i < j ? 10 ** (3 * strength) * draw() : 0)),
  "a Jordan block": (size, _, strength) => rowsOf(size, (i, j) => (i === j ? -5 : i + 1 === j ? 20 * strength : 0)),
  advection: (size, _, strength) =>
    rowsOf(size, (i, j) => size * (i === j ? -2 : Math.abs(i - j) === 1 ? 1 + 3 * strength * (i - j) : 0)),
  oscillators(size, draw, strength) {
    const pairs = Array.from({ length: size }, () => [
      10 ** (1 + 2 * draw()),
      1.57 * strength * Math.abs(draw()) ** 0.3,
    ]);
    return rowsOf(size, (i, j) => {
      const [radius, angle] = pairs[i >> 1];
      if (i >> 1 !== j >> 1) return i < j ? 3 * draw() : 0;
      return i === j ? -radius * Math.cos(angle) : (i - j) * radius * Math.sin(angle);
    });
  },
  "a hidden fast wave": (size, draw, strength) =>
    rowsOf(size, (i, j) => (i + j === 1 ? (i - j) * 10 ** (4 * strength) : i === j ? -1 - 3 * i : 0.1 * draw())),
};

test.each(Object.keys(KINDS))("contour gives the matrix exponential or refuses, for %s", async (kind) => {
  let answered = 0;
  const cases = fc.record({
    seed: fc.noBias(fc.integer({ min: 1, max: 1e6 })),
    size: fc.noBias(fc.integer({ min: 2, max: 40 })),
    decades: fc.integer({ min: 0, max: 5 }),
    tolerance: fc.constantFrom(1e-4, 1e-8),
  });
  await fc.assert(
    fc.asyncProperty(cases, async ({ seed, size, decades, tolerance }) => {
      const random = randomNumbers(seed);
      const draw = (): number => 2 * random() - 1;
      const [A, start] = [KINDS[kind](size, draw, random()), Array.from({ length: size }, draw)];
      const last = 10 ** (1.5 * draw());
      const points = Array.from({ length: 3 * decades + 1 }, (_, k) => last * 10 ** (k / 3 - decades));
      const time = { points, scheme: "contour", tolerance };
      const problem = defineProblem({
        equation: "dt(u) = A*u",
        matrices: { A },
        initial: { u: start },
        time,
        outputs: { u: "u" },
      });
      const solution = await solve(problem).catch((error: unknown) => void expect(error).toBeInstanceOf(InputError));
      if (!solution) return;
      answered++;
      const vector = denseMatrix(size, 1, Float64Array.from(start));
      const exact = points.map((t) => product(growth(A, t), vector).values.map((change, i) => change + start[i]));
      const peak = Math.max(...[start, ...exact].map((state) => Math.hypot(...state)));
      const errors = exact.map((state, n) =>
        Math.hypot(...state.map((value, i) => value - solution.outputs.u[n * size + i])),
      );
      expect(Math.max(...errors) / peak).toBeLessThan(tolerance);
    }),
    { numRuns: 8 },
  );
  expect(answered).toBeGreaterThan(1);
});
