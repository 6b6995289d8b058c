import { expect } from "vitest";
import type { Problem } from "../../../src/equation/problem.js";
import { evaluate } from "../../../src/expression/compile.js";
import { symmetricEigenvalues } from "../../../src/linalg/dense/eigen.js";
import { toSparse } from "../../../src/linalg/sparse/build.js";
import { toDense } from "../../../src/linalg/sparse/matrix.js";
import type { Model } from "../../../src/model/model.js";
import { discretize } from "../../../src/space/discretize/index.js";

const stiffnessTerms = ({ terms }: Model) => terms.filter(({ time }) => time.order === 0);

export function stiffnessAt(model: Model, s: number, part: "matrix" | "coupling" = "matrix"): Float64Array {
  const parts = stiffnessTerms(model).map((term) => ({ matrix: term[part], weight: evaluate(term.weight, { s }) }));
  return toDense(toSparse(model.algebra.combine(parts))).values;
}

/** The terms with s in their weights are semidefinite, and add up to the matrices of each s to rounding. */
export function expectAffine(problem: Problem): void {
  const { model } = discretize(problem);
  const [low, high] = problem.parameters[0].range;
  const orders = [low, 0.83 * low + 0.17 * high, 0.4 * low + 0.6 * high, high];
  expect(model.unsplitTerms).toEqual([]);
  for (const s of orders) {
    const fixed = discretize(problem, { s }).model;
    const scale = stiffnessAt(fixed, s)[0];
    for (const part of ["matrix", "coupling"] as const) {
      const [found, wanted] = [model, fixed].map((each) => stiffnessAt(each, s, part));
      expect(found.reduce((most, entry, k) => Math.max(most, Math.abs(entry - wanted[k])), 0) / scale).toBeLessThan(
        2e-14,
      );
    }
  }
  for (const { weight, matrix } of stiffnessTerms(model)) {
    const spectrum = symmetricEigenvalues(toDense(toSparse(matrix)));
    for (const s of orders)
      for (const value of [spectrum[0], spectrum.at(-1)])
        expect(value * evaluate(weight, { s })).toBeGreaterThanOrEqual(0);
  }
}
