import { tabulate } from "../../expression/compile.js";
import { derivative } from "../../expression/derivative.js";
import { ONE, TIME } from "../../expression/tree.js";
import type { Model, Term } from "../../model/model.js";
import { IDENTITY } from "../../model/time-operator.js";
import { ChronopdeError } from "../../support/errors.js";
import { longestStep } from "../grid.js";
import type { Run } from "../scheme.js";
import { checkStability } from "../stability.js";
import { System } from "../system.js";
import { initialState, termsAt } from "../terms.js";
import { diagonalOf, isWrittenOut, nodalFormOf, rowSizes, surveyTimes } from "./rows.js";

/** The longest stable step times the highest frequency. */
export const LIMIT = 2;

/** The model's linear terms, with the delayed stiffness taken as if it acted at once. */
function undelayed(model: Model): Model {
  const delayed = (model.memoryTerms ?? []).filter(({ time }) => time.order === 0);
  const terms = [...model.terms, ...delayed.map((term) => ({ ...term, time: IDENTITY }))];
  return { ...model, terms, memoryTerms: [], nonlinear: undefined };
}

/** The sum of the sizes in each row of the nonlinear terms' derivative at t = 0, where that needs no assembly. */
function nodalStiffness(model: Model, { parameters }: Run): Float64Array | undefined {
  const sums = new Float64Array(model.size);
  if (!model.nonlinear) return sums;
  const form = nodalFormOf(model);
  if (!form || form.reads.some(({ time }) => time.order > 0)) return undefined;
  const state = initialState(model, parameters);
  const inputs: Record<string, number | Float64Array> = { ...parameters, [TIME]: 0, ...form.arrays };
  for (const { symbol, places } of form.reads)
    inputs[symbol] = places ? Float64Array.from(places, (i) => state[i]) : state;
  for (const { symbol } of form.reads) {
    const slopes = tabulate(derivative(form.formula, symbol), inputs, model.size);
    for (let i = 0; i < sums.length; i++) sums[i] += form.volumes[i] * Math.abs(slopes[i]);
  }
  return sums;
}

/** Gershgorin's circles settle most cases with a diagonal mass, and cost far less than an eigenvalue. */
function isPlainlyStable(given: Model, run: Run): boolean {
  const model = undelayed(given);
  const { size, terms } = model;
  if (model.unsplitTerms.length > 0 || !terms.every(isWrittenOut)) return false;
  if (!terms.every((term) => term.time.order < 2 || diagonalOf(term))) return false;
  const nonlinear = nodalStiffness(given, run);
  if (!nonlinear) return false;
  const highest = ((LIMIT / longestStep(run.times)) * (1 + 1e-9)) ** 2;
  return surveyTimes(model, run).every((time) => {
    const weighted = termsAt(model, run.parameters)(time);
    const ofOrder = (order: number): typeof weighted => weighted.filter((term) => term.time.order === order);
    const mass = rowSizes(size, ofOrder(2)).own;
    const radii = nonlinear.slice();
    for (const term of ofOrder(0)) {
      const { own, others } = rowSizes(size, [term]);
      for (let i = 0; i < size; i++) radii[i] += Math.abs(own[i]) + others[i];
    }
    for (let i = 0; i < size; i++) if (!(mass[i] > 0 && radii[i] <= highest * mass[i])) return false;
    return true;
  });
}

/** The derivative of the nonlinear terms by the values at t = 0, if they have one there. */
function tangentTerms(system: System): Term[] {
  const { nonlinear } = system.model;
  if (!nonlinear?.reads.some(({ order }) => order === 0)) return [];
  const operands = nonlinear.reads.map(({ order }) => system.initial(order));
  const factors = nonlinear.reads.map(({ order }) => Number(order === 0));
  try {
    const blocks = nonlinear.linearize(operands, factors, { ...system.run.parameters, [TIME]: 0 }, "newton");
    return blocks.matrix.values.every(Number.isFinite) ? [{ ...blocks, time: IDENTITY, weight: ONE }] : [];
  } catch (error) {
    if (error instanceof ChronopdeError) return [];
    throw error;
  }
}

/** Refuses a step past the limit of the linear terms, or of the whole equation as it stands at t = 0. */
export function checkStep(model: Model, run: Run, scheme: string): void {
  if (run.times.length < 2 || isPlainlyStable(model, run)) return;
  const system = new System(model, run);
  const linear = undelayed(model);
  const terms = [...linear.terms, ...tangentTerms(system)];
  checkStability(system, scheme, LIMIT);
  if (terms.length > model.terms.length) checkStability(new System({ ...linear, terms }, run), scheme, LIMIT);
}
