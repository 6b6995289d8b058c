import type { Problem } from "../equation/problem.js";
import type { Bindings } from "../expression/compile.js";
import { call, ONE, substitute, TIME } from "../expression/tree.js";
import type { DenseMatrix, ExplicitMatrix, Matrix } from "../linalg/matrix.js";
import type { Model, Term } from "../model/model.js";
import { bindParameters } from "../model/parameters.js";
import type { Sighting, Solved } from "../reduce/projection/offline/library.js";
import type { Discretization, Picture } from "../space/discretization.js";
import { countUp } from "../space/indices.js";
import { secondFieldOf } from "../space/mixed/second-field.js";
import { duFortFrankel } from "../time/du-fort-frankel.js";
import type { Plan } from "./plan.js";
import { runFull } from "./reduce-projection-runs.js";

/** What is projected: a full model with its parameters left open, and the way to its solutions. */
export interface Target {
  readonly model: Model;
  /** Of the L² product over whole states. */
  readonly gram: Matrix;
  /** The sets of free unknowns that get a basis of their own. */
  readonly fields: readonly Int32Array[];
  /** The one of them that a mixed method declares a multiplier. */
  readonly multiplier?: Int32Array;
  /** Whole states, with the further rows that the nonlinear terms read. */
  extended?(states: DenseMatrix): DenseMatrix;
  /** Whole states, as those of the problem's own space. */
  shown?(states: DenseMatrix): DenseMatrix;
  run(parameters: Bindings, see: (sighting: Sighting) => void, pause: () => Promise<void>): Promise<Solved["outputs"]>;
}

function firstColumnOf(matrix: ExplicitMatrix): number {
  if (matrix.kind === "sparse") return matrix.columnIndex.reduce((a, b) => Math.min(a, b), matrix.columns);
  return Math.floor(matrix.values.findIndex((value) => value !== 0) / matrix.rows);
}

/** The free unknowns of each unknown, which lie side by side. */
function rangesOf({ arrays, unknowns }: Problem, size: number, picture?: Picture): Int32Array[] {
  const lengthBefore = (field: number): number =>
    countUp(field).reduce((sum, f) => sum + (arrays?.lengthOf(f) ?? 0), 0);
  const firsts = picture
    ? picture.fields.map(({ components }) => Math.min(...components.map(firstColumnOf)))
    : unknowns.map(({ fields }) => lengthBefore(fields[0]));
  const starts = [...new Set([0, ...firsts])].filter((start) => start >= 0 && start < size).sort((a, b) => a - b);
  return starts.map((start, k) => countUp(starts[k + 1] ?? size).subarray(start));
}

/**
 * The inertia that the scheme of Du Fort and Frankel adds, as terms. Where the stiffness depends on the parameters,
 * each of its terms brings its own share, which is exact for a diagonal mass and terms whose couplings have one sign.
 */
function addedInertia(model: Model, plan: Plan): Term[] {
  const run = { ...plan, parameters: bindParameters(model.parameters) };
  const addedBy = (terms: readonly Term[]): Term[] =>
    duFortFrankel.prepare({ ...model, terms, memoryTerms: [], nonlinear: undefined }, run).terms.slice(terms.length);
  const stiffness = model.terms.filter(({ time }) => time.order === 0);
  if (stiffness.every(({ weight }) => [...weight.symbols].every((name) => name === TIME))) return addedBy(model.terms);
  const others = model.terms.filter(({ time }) => time.order > 0);
  return stiffness.flatMap((term) => {
    const weight = call("abs", substitute(term.weight, { [TIME]: 0 }));
    return addedBy([...others, { ...term, weight: ONE }]).map((inertia) => ({ ...inertia, weight }));
  });
}

export function targetOf(problem: Problem, open: Discretization, plan: Plan, picture = open.picture()): Target {
  const { model } = open;
  const second = secondFieldOf(open);
  const isSecond = new Set(second?.indices);
  const firsts = rangesOf(problem, model.size, picture).map((range) => range.filter((i) => !isSecond.has(i)));
  const inertia = plan.scheme === duFortFrankel && !plan.tolerance ? addedInertia(model, plan) : [];
  return {
    model: { ...model, terms: [...model.terms, ...inertia] },
    gram: open.l2Product(),
    fields: [...firsts, ...(second ? [second.indices] : [])].filter(({ length }) => length > 0),
    multiplier: second?.isMultiplier ? second.indices : undefined,
    run: (parameters, see, pause) => runFull({ problem, parameters, open, see, pause }),
  };
}
