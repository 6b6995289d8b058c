import { linearTerms, matrixOf } from "../../../equation/array-algebra.js";
import type { Arrays } from "../../../equation/arrays.js";
import { memoriesIn } from "../../../equation/memory.js";
import type { Problem } from "../../../equation/problem.js";
import { samplingBindings } from "../../../equation/signs.js";
import { type Bindings, evaluate } from "../../../expression/compile.js";
import { type Expression, isZero, negate, substitute, TIME } from "../../../expression/tree.js";
import { nativeAlgebra } from "../../../linalg/native-algebra.js";
import { identityMatrix } from "../../../linalg/sparse/build.js";
import { diagonal, fromTriplets } from "../../../linalg/sparse/matrix.js";
import { sortTerms } from "../../../model/model.js";
import { bindParameters } from "../../../model/parameters.js";
import { type Source, zeroSource } from "../../../model/source.js";
import { mapOperator } from "../../../model/time-operator.js";
import { withPlace } from "../../../support/errors.js";
import type { Discretization, ErrorNorms } from "../../discretization.js";
import { refuseNonlinearEnergy } from "../energy.js";
import { entrywiseTerms } from "../nonlinear/entrywise.js";
import { splitSource } from "../sources.js";
import { Blocks, type BlockTerm } from "./blocks.js";
import { lowerOutputs } from "./outputs.js";

/** Whether the matrix of an unknown's highest time derivative in its own equation has a negative trace. */
function isReversed(arrays: Arrays, terms: readonly BlockTerm[], bindings: Bindings): boolean {
  const traces = [0, 0, 0];
  for (const term of terms.filter(({ row, field }) => row === field)) {
    const trace = diagonal(matrixOf(arrays, term)).reduce((sum, entry) => sum + entry, 0);
    traces[term.time.order] += evaluate(term.weight, bindings) * trace;
  }
  return (traces.findLast((trace) => trace !== 0) ?? 0) < 0;
}

/** Σ terms = load, signed so that it does not matter which side a term was written on. */
function readEquation(
  arrays: Arrays,
  residual: Expression,
  row: number,
  bindings: Bindings,
): { terms: BlockTerm[]; load: Expression; nonlinear: Expression } {
  const parts = linearTerms(arrays, residual, arrays.lengthOf(row));
  const { known, nonlinear } = parts;
  const terms = parts.terms.map((term) => ({ ...term, row }));
  if (!isReversed(arrays, terms, bindings)) return { terms, load: negate(known), nonlinear };
  const opposites = terms.map((term) => ({ ...term, weight: negate(term.weight) }));
  return { terms: opposites, load: known, nonlinear: negate(nonlinear) };
}

/** The source with one known vector for each unknown. */
function sourceOf(blocks: Blocks, vectors: readonly Expression[]): Source {
  const entries = vectors.map((coefficient, field) => ({ coefficient, field }));
  return splitSource(blocks.size, entries, (group, bindings) => {
    const vector = new Float64Array(blocks.size);
    for (const { coefficient, field } of group) {
      const part = blocks.partOf(vector, field);
      const values = blocks.arrays.tabulate(coefficient, part.length, bindings);
      for (let i = 0; i < part.length; i++) part[i] += values[i];
    }
    return vector;
  });
}

/** Without a domain there is no gradient, so the H¹ norm is the Euclidean one too. */
function errorsOf(
  problem: Problem,
  blocks: Blocks,
  state: Float64Array,
  bindings: Bindings,
): Record<string, ErrorNorms> {
  const errors: Record<string, ErrorNorms> = {};
  for (const { name, fields } of problem.unknowns) {
    const [exact] = problem.exact.get(name) ?? [];
    if (!exact) continue;
    const part = blocks.partOf(state, fields[0]);
    const values = withPlace(problem.placeOf("exact", name), () =>
      blocks.arrays.tabulate(exact, part.length, bindings),
    );
    const gaps = values.map((value, i) => Math.abs(value - part[i]));
    const l2 = Math.sqrt(gaps.reduce((sum, gap) => sum + gap * gap, 0));
    errors[name] = { l2, h1: l2, max: gaps.reduce((a, b) => Math.max(a, b)) };
  }
  return errors;
}

/** The model of a problem that is written in matrices, or in scalars. */
export function discretizeMatrices(problem: Problem, arrays: Arrays, parameters: Bindings): Discretization {
  const bind = (expression: Expression): Expression => substitute(expression, parameters);
  const blocks = new Blocks(arrays);
  const { size } = blocks;
  const typical = samplingBindings(bindParameters(problem.parameters, parameters), problem.time?.times);
  const equations = problem.equations.map(({ slots }, row) =>
    withPlace(problem.placeOf("equation", row), () => readEquation(arrays, bind(slots[0]), row, typical)),
  );
  const terms = equations.flatMap((equation) => equation.terms);
  const loads = equations.map(({ load }) => load);
  const nonlinear = equations.map((equation) => equation.nonlinear);
  for (const { name, entries } of problem.outputs) {
    if (!entries.some((entry) => problem.atoms.occurIn(entry, ({ kind }) => kind === "energy"))) continue;
    withPlace(problem.placeOf("outputs", name), () => refuseNonlinearEnergy(nonlinear.filter((term) => !isZero(term))));
  }
  const coupling = fromTriplets(size, 0, [], [], []);
  const atStart = (expression: Expression): Expression => substitute(bind(expression), { [TIME]: 0 });
  return {
    model: {
      algebra: nativeAlgebra,
      parameters: problem.parameters,
      size,
      ...sortTerms(blocks.merge(terms).map((term) => ({ ...term, coupling, time: mapOperator(term.time, bind) }))),
      unsplitTerms: [],
      ...(!nonlinear.every(isZero) && { nonlinear: entrywiseTerms(problem, blocks, nonlinear, bind) }),
      load: withPlace(problem.placeOf("equation"), () => sourceOf(blocks, loads)),
      prescribed: zeroSource(0),
      initial: withPlace(problem.placeOf("initial"), () =>
        problem.initial.map((level) => sourceOf(blocks, level.map(atStart))),
      ),
      history:
        memoriesIn(
          problem.equations.map(({ slots }) => slots[0]),
          arrays.atoms,
        ).some(({ delay }) => delay) || problem.time?.options.start === "history"
          ? withPlace(problem.placeOf("initial"), () => sourceOf(blocks, problem.initial[0].map(bind)))
          : undefined,
      outputs: lowerOutputs(problem, blocks, terms, bind),
    },
    l2Product: () => identityMatrix(size),
    picture: () => undefined,
    errors: problem.exact.size > 0 ? (state, bindings) => errorsOf(problem, blocks, state, bindings) : undefined,
  };
}
