import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { solve } from "../../../src/index.js";
import {
  column,
  denseMatrix,
  factorize,
  product,
  sparseTranspose,
  toDense,
  vectorProduct,
} from "../../../src/linalg/index.js";
import {
  applyStrip,
  eliminator,
  grunwaldStrip,
  kroneckerProduct,
  rieszMatrix,
  shifter,
  solveAllAtOnce,
  spaceTimeMatrix,
  stripInverse,
  stripMatrix,
  stripProduct,
  stripShift,
  stripSum,
  stripToDense,
  stripTranspose,
} from "../../../src/time/index.js";
import { example } from "../../space/runs.js";

function expectClose(actual: Float64Array, expected: ArrayLike<number>, tolerance = 1e-11): void {
  expect(actual.length).toBe(expected.length);
  expect(Math.max(...actual.map((value, k) => Math.abs(value - expected[k])))).toBeLessThan(tolerance);
}

describe("strip matrices", () => {
  const orders = fc.double({ min: -2, max: 2, noNaN: true });

  test("multiply and invert as their orders add and change sign, and as their entries do", () => {
    fc.assert(
      fc.property(orders, orders, fc.boolean(), (a, b, isRight) => {
        const of = (order: number) =>
          isRight ? stripTranspose(grunwaldStrip(order, 9, 0.7)) : grunwaldStrip(order, 9, 0.7);
        expectClose(stripProduct(of(a), of(b)).series, of(a + b).series);
        expectClose(stripInverse(of(a)).series, of(-a).series);
        expectClose(product(stripToDense(of(a)), stripToDense(of(b))).values, stripToDense(of(a + b)).values);
        expectClose(applyStrip(of(a), of(b).series), vectorProduct(stripToDense(of(a)), of(b).series));
      }),
    );
  });

  test("take the half derivative of t", () => {
    const times = Float64Array.from({ length: 1001 }, (_, k) => k / 1000);
    expect(applyStrip(grunwaldStrip(0.5, 1001, 0.001), times)[1000]).toBeCloseTo(2 / Math.sqrt(Math.PI), 3);
  });

  test("are delayed by shifters and cut by eliminators", () => {
    const strip = grunwaldStrip(0.3, 6, 1);
    expectClose(product(toDense(shifter(6, 2)), stripToDense(strip)).values, stripToDense(stripShift(strip, 2)).values);
    expect(shifter(6, -2)).toEqual(sparseTranspose(shifter(6, 2)));
    const ends = toDense(eliminator(7, [0, 6]));
    expectClose(
      product(product(ends, rieszMatrix(1.4, 7, 0.5)), ends, { right: "transpose" }).values,
      rieszMatrix(1.4, 5, 0.5).values,
    );
    expectClose(
      toDense(kroneckerProduct(stripMatrix([1, 2]), denseMatrix(1, 2, Float64Array.of(3, 4)))).values,
      [3, 6, 4, 8, 0, 3, 0, 4],
    );
  });
});

describe("the solve of all levels at once", () => {
  const [nodes, levels, step] = [19, 148, 1 / 2400];
  const identity = eliminator(nodes, []);

  test.each(["centred", "shifted"] as const)("equals marching, with %s weights", async (weights) => {
    const time = stripSum([
      { weight: 0.5, strip: grunwaldStrip(0.9, levels, step) },
      { weight: 0.5, strip: stripShift(grunwaldStrip(0.8, levels, step), 12) },
    ]);
    const factor = stripSum([{ weight: Math.cos(0.95 * Math.PI), strip: grunwaldStrip(0, levels, step) }]);
    const terms = [
      { time, space: identity },
      { time: factor, space: rieszMatrix(1.9, nodes, 0.05, weights) },
    ];
    const load = denseMatrix(nodes, levels, new Float64Array(nodes * levels).fill(8));
    const solution = solveAllAtOnce(terms, load);
    const { middle } = (await solve(await example("anomalous-diffusion", { "space.weights": weights }))).outputs;
    expectClose(
      middle.subarray(1).map((_, level) => column(solution, level)[9]),
      middle.subarray(1),
      1e-10,
    );
    const solver = factorize(spaceTimeMatrix(terms));
    solver.solve(load.values);
    solver.dispose();
    expectClose(solution.values, load.values, 1e-13);
  });

  test("takes right derivatives, alone or beside left ones", () => {
    const [left, space] = [grunwaldStrip(0.6, 8, 0.1), rieszMatrix(1.5, nodes, 2)];
    const right = stripTranspose(left);
    const load = denseMatrix(
      nodes,
      8,
      new Float64Array(nodes * 8).map((_, k) => Math.sin(k)),
    );
    for (const time of [right, left]) {
      const terms = [
        { time: right, space: identity },
        { time: stripSum([{ weight: -1, strip: time }]), space },
      ];
      expectClose(vectorProduct(toDense(spaceTimeMatrix(terms)), solveAllAtOnce(terms, load).values), load.values);
    }
  });

  const strip = stripMatrix([1, 2]);
  test.each<[() => unknown, RegExp]>([
    [() => stripMatrix([]), /length of the series/],
    [() => stripMatrix([1, Number.NaN]), /entry 1/],
    [() => grunwaldStrip(0.5, 4, 0), /step must be positive/],
    [() => stripProduct(strip, stripTranspose(strip)), /give no strip matrix/],
    [() => stripInverse(stripShift(strip, 1)), /no inverse/],
    [() => stripShift(strip, 0.5), /whole number/],
    [() => rieszMatrix(3, 4, 1), /at most 2/],
    [() => eliminator(3, [3]), /from 0 to 2/],
    [() => solveAllAtOnce([{ time: strip, space: identity }], denseMatrix(2, nodes)), /19 rows/],
    [() => solveAllAtOnce([{ time: stripShift(strip, 1), space: identity }], denseMatrix(nodes, 2)), /singular/],
  ])("refuses %s", (work, message) => expect(work).toThrow(message));
});
