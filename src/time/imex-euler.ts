import { TIME } from "../expression/tree.js";
import { hasTermsInRow, type Matrix } from "../linalg/matrix.js";
import type { Model } from "../model/model.js";
import { sourceAdder } from "../model/source.js";
import { keepInPlace, STEPS } from "../support/keeper.js";
import { defineScheme } from "./define.js";
import { isEven, stepLength } from "./grid.js";
import { StepSolver } from "./nonlinear/step.js";
import type { Run, Scheme, State } from "./scheme.js";
import { SolverCache } from "./solver-cache.js";
import { blowUp } from "./stepper.js";
import { addScaled } from "./system.js";
import { combination, initialState, isTimeInvariant, termsAt, type WeightedTerm } from "./terms.js";

function partOf(model: Model, isReaction: boolean): Model {
  const belongs = (term: { isReaction?: boolean }): boolean => Boolean(term.isReaction) === isReaction;
  return { ...model, terms: model.terms.filter(belongs), unsplitTerms: model.unsplitTerms.filter(belongs) };
}

function isEmptyRow(matrix: Matrix, row: number): boolean {
  if (matrix.kind === "kronecker") return !hasTermsInRow(matrix, row);
  if (matrix.kind === "dense") return matrix.values.every((value, k) => value === 0 || k % matrix.rows !== row);
  return matrix.rowStart[row] === matrix.rowStart[row + 1];
}

/** The rows that hold no time derivative. */
function constraintRows(terms: readonly WeightedTerm[], size: number): number[] {
  const rates = terms.filter(({ time }) => time.order > 0).map(({ matrix }) => matrix);
  const rows: number[] = [];
  for (let row = 0; row < size; row++) if (rates.every((rate) => isEmptyRow(rate, row))) rows.push(row);
  return rows;
}

function* states(model: Model, run: Run): Generator<State, void> {
  const { times, parameters, solver: options, log } = run;
  const { algebra, size } = model;
  const values = initialState(model, parameters);
  const taken = new Float64Array(1);
  if (!keepInPlace(run.keeper, STEPS, () => [taken, values])) yield { time: times[0], values };
  const implicit = partOf(model, false);
  const [implicitAt, explicitAt] = [termsAt(implicit, parameters), termsAt(partOf(model, true), parameters)];
  const [addLoad, addPrescribed] = [sourceAdder(model.load, parameters), sourceAdder(model.prescribed, parameters)];
  const expectedSolves = isTimeInvariant(implicit) && isEven(times) ? times.length - 1 : 1;
  const solvers = new SolverCache(algebra, { expectedSolves, positions: model.positions, ...options });
  const [free, prescribed] = [values.subarray(0, size), values.subarray(size)];
  const [right, newLoad] = [new Float64Array(size), new Float64Array(size)];
  const addProduct = ({ matrix, coupling, weight }: WeightedTerm, factor: number): void => {
    algebra.multiply(matrix, free, right, factor * weight, 1);
    algebra.multiply(coupling, prescribed, right, factor * weight, 1);
  };
  const { reactions, others } = model.nonlinear?.byReaction ?? { others: model.nonlinear };
  const nonlinear = others && new StepSolver({ ...model, nonlinear: others }, run);
  const known = others ? [values.slice(), values.slice()] : [];
  let constraints: number[] | undefined;
  try {
    for (let n = taken[0]; n + 1 < times.length; n++) {
      const [time, terms] = [times[n + 1], implicitAt(times[n + 1])];
      const factors = [1, 1 / stepLength(times, n)];
      addLoad(times[n], right.fill(0));
      constraints ??= constraintRows(terms, size);
      if (constraints.length > 0) addLoad(time, newLoad.fill(0));
      for (const row of constraints) right[row] = newLoad[row];
      for (const term of explicitAt(times[n])) addProduct(term, -1);
      for (const term of terms) if (term.time.order === 1) addProduct(term, factors[1]);
      reactions?.add([values], { ...parameters, [TIME]: times[n] }, right, -1);
      for (let i = 0; nonlinear && i < values.length; i++) known[1][i] = -factors[1] * values[i];
      addPrescribed(time, prescribed.fill(0));
      for (const term of terms)
        algebra.multiply(term.coupling, prescribed, right, -term.weight * factors[term.time.order], 1);
      const linear = combination(terms, factors);
      if (nonlinear) {
        known[0].fill(0).set(prescribed, size);
        addScaled(known[1], factors[1], known[0]);
        const operands = others.reads.map(({ order }) => ({ known: known[order], factor: factors[order] }));
        nonlinear.solve({ time, linear, right, stages: [{ weight: 1, time, operands }] }, free);
      } else {
        const solver = solvers.solverFor(linear);
        log?.solver(solver.method);
        solver.solve(right);
        if (!right.every(Number.isFinite)) throw blowUp(time);
        free.set(right);
      }
      taken[0] = n + 1;
      yield { time, values };
    }
  } finally {
    solvers.dispose();
    nonlinear?.dispose();
  }
}

const marching = defineScheme({
  name: "imex-euler",
  options: {},
  equationOrder: 1,
  takes: ["nonlinear"],
  accuracy: () => 1,
  march: states,
});

/** Backward Euler, but for reactions and sources, which are taken at the old time (Wu and Zhang). */
export const imexEuler: Scheme = {
  ...marching,
  objection(model) {
    const canTell = model.positions || model.terms.some(({ isReaction }) => isReaction);
    const lack = "it needs a domain, to tell reactions from terms with a derivative in space";
    return marching.objection(model) ?? (canTell ? undefined : lack);
  },
};
