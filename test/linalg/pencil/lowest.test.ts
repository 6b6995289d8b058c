import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { product } from "../../../src/linalg/dense/products.js";
import { lowestEigenpairs } from "../../../src/linalg/pencil/lowest.js";
import { applied } from "../../../src/linalg/pencil/vectors.js";
import { diagonalMatrix, identityMatrix } from "../../../src/linalg/sparse/build.js";
import { combineSparse } from "../../../src/linalg/sparse/combine.js";
import { fromTriplets } from "../../../src/linalg/sparse/matrix.js";
import { chain } from "./samples.js";

const listOf = (count, item) => Array.from({ length: count }, (_, k) => item(k));
const held = (size) => (k) => 4 * Math.sin(((k + 1) * Math.PI) / (2 * size + 2)) ** 2;
const free = (size) => (k) => 4 * Math.sin((k * Math.PI) / (2 * size)) ** 2;
const sum = (...parts) => combineSparse(parts.map(([weight, matrix]) => ({ weight, matrix })));
const largest = (values) => values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);

async function expectSpectrum(stiffness, mass, count, exact) {
  const { values, vectors } = await lowestEigenpairs({ stiffness, mass }, count);
  expect(values).toHaveLength(exact.length);
  for (const [k, value] of exact.entries())
    expect(Math.abs(values[k] - value)).toBeLessThanOrEqual(1e-9 * Math.abs(value));
  const [forces, inertia] = [applied(stiffness, vectors), applied(mass, vectors)];
  const gram = product(vectors, inertia, { left: "adjoint" }).values;
  expect(largest(gram.map((entry, k) => entry - Number(k % (exact.length + 1) === 0)))).toBeLessThan(1e-8);
  const residuals = forces.values.map((force, i) => force - values[Math.floor(i / mass.rows)] * inertia.values[i]);
  expect(largest(residuals)).toBeLessThan(1e-8 * largest(stiffness.values) * largest(vectors.values));
}

describe.each([12, 1500])("a chain of %i", (size) => {
  const identity = identityMatrix(size);

  it("with its ends held", () => expectSpectrum(chain(size, 2), identity, 8, listOf(8, held(size))));
  it("has a rigid-body mode when free", () => expectSpectrum(chain(size, 1), identity, 5, listOf(5, free(size))));
  it("has every copy of a repeated eigenvalue", () =>
    expectSpectrum(
      chain(size, 1, 6),
      identityMatrix(6 * size),
      14,
      listOf(14, (k) => free(size)(Math.floor(k / 6))),
    ));
  it.each([-3, 100])("with its spectrum moved by %i", (shift) =>
    expectSpectrum(
      sum([1, chain(size, 2)], [shift, identity]),
      identity,
      4,
      listOf(4, (k) => held(size)(k) + shift),
    ),
  );
  it("with no mass on every other node", () => {
    const mass = diagonalMatrix(new Float64Array(2 * size + 1).map((_, i) => i % 2));
    return expectSpectrum(
      chain(2 * size + 1, 2),
      mass,
      13,
      listOf(Math.min(13, size), (k) => held(size)(k) / 2),
    );
  });
  it("beside one that a penalty holds", async () => {
    const penalty = fromTriplets(2 * size, 2 * size, [0, size - 1], [0, size - 1], [1e30, 1e30]);
    const stiffness = sum([1, chain(size, 1, 2)], [1, penalty]);
    const { values } = await lowestEigenpairs({ stiffness, mass: identityMatrix(2 * size) }, 3);
    const exact = [free(size)(1), held(size - 2)(0)];
    expect([values[0], values[1] / exact[0], values[2] / exact[1]]).toEqual([
      0,
      expect.closeTo(1, 9),
      expect.closeTo(1, 9),
    ]);
  });
  it("with a single mass", () =>
    expectSpectrum(chain(size, 2), fromTriplets(size, size, [0], [0], [1]), 3, [1 + 1 / size]));
});

it("finds the same in any units, for any count", () =>
  fc.assert(
    fc.asyncProperty(
      fc.integer({ min: 2, max: 300 }),
      fc.integer({ min: 1, max: 12 }),
      fc.integer({ min: -12, max: 12 }),
      fc.boolean(),
      (size, count, exponent, isFree) => {
        const exact = listOf(Math.min(count, size), (k) => 10 ** exponent * (isFree ? free : held)(size)(k));
        return expectSpectrum(sum([10 ** exponent, chain(size, isFree ? 1 : 2)]), identityMatrix(size), count, exact);
      },
    ),
    { numRuns: 40 },
  ));

describe("a pencil that is not symmetric and definite", () => {
  const square = (...values) => fromTriplets(2, 2, [0, 0, 1, 1], [0, 1, 0, 1], values);

  it("has its real eigenvalues found", async () => {
    const { values, vectors } = await lowestEigenpairs({ stiffness: square(3, 1, 0, 2), mass: square(1, 0, 0, 1) }, 5);
    expect([...values, ...vectors.values]).toEqual(
      [2, 3, Math.SQRT1_2, -Math.SQRT1_2, 1, 0].map((x) => expect.closeTo(x, 12)),
    );
    const constrained = await lowestEigenpairs({ stiffness: square(3, 1, 1, -1), mass: square(2, 0, 0, 0) }, 2);
    expect([...constrained.values]).toEqual([expect.closeTo(2, 12)]);
  });

  it("is refused with complex eigenvalues, or with none at all", async () => {
    await expect(lowestEigenpairs({ stiffness: square(1, 2, -2, 1), mass: square(1, 0, 0, 1) }, 1)).rejects.toThrow(
      /complex, 1.00000 ± 2.00000i/,
    );
    await expect(lowestEigenpairs({ stiffness: square(1, 0, 0, 0), mass: square(1, 0, 0, 0) }, 1)).rejects.toThrow(
      /neither stiffness nor mass/,
    );
  });
});
