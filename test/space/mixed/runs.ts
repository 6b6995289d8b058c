import type { Problem } from "../../../src/equation/problem.js";
import type { Bindings } from "../../../src/expression/compile.js";
import { defineProblem, type ProblemDefinition } from "../../../src/index.js";
import type { Model } from "../../../src/model/model.js";
import { OutputRecorder } from "../../../src/model/recorder.js";
import type { Discretization, ErrorNorms } from "../../../src/space/discretization.js";
import { discretize } from "../../../src/space/discretize/index.js";
import { type Fields, fieldsOf } from "../../../src/space/fields.js";
import { planRun } from "../../../src/study/plan.js";
import type { State } from "../../../src/time/scheme.js";
import { mapped } from "../meshes.js";

export const UNIT = [0, 1];

/** The finer rows of the tables take a thousand steps each, and a minute or two in all. */
export const WHOLE_TABLES = process.env.CHRONOPDE_WHOLE_TABLES === "1";

export const problemOf = (definition: object, set: Record<string, unknown> = {}): Problem =>
  defineProblem(definition as ProblemDefinition, { set });

/** The same problem on a mesh with no two cells alike. The unit square and cube keep their shape. */
export function distorted(problem: Problem): Problem {
  if (!problem.mesh) throw new Error("the problem has no mesh");
  const bump = (point: number[]): number => point.reduce((product, x) => product * Math.sin(Math.PI * x), 0.09);
  const mesh = mapped(problem.mesh, (point) => point.map((x, axis) => x + bump(point) * Math.cos(2 * axis + 3 * x)));
  return { ...problem, mesh };
}

export function statesOf(problem: Problem, model: Model, parameters: Bindings = {}): Generator<State, void> {
  const plan = planRun(problem, model);
  return plan.scheme.states(model, { ...plan, parameters, solver: problem.solver });
}

export interface Last extends Discretization {
  readonly state: Float64Array;
  readonly time: number;
  readonly outputs: Record<string, number>;
  error(): ErrorNorms;
  fields(): Fields;
}

/** Measures the last state alone, with the parameters left in the model's weights. Outputs cannot take rates. */
export function last(problem: Problem, parameters: Bindings = {}): Last {
  const discretization = discretize(problem);
  const { model, errors, picture } = discretization;
  let [state, time]: [Float64Array, number] = [new Float64Array(0), 0];
  for (const reached of statesOf(problem, model, parameters)) [state, time] = [reached.values, reached.time];
  const recorder = new OutputRecorder(model.outputs, model.algebra, parameters);
  recorder.record(time, state);
  return {
    ...discretization,
    state,
    time,
    outputs: Object.fromEntries(Object.entries(recorder.finish().outputs).map(([name, [value]]) => [name, value])),
    error() {
      if (!errors) throw new Error("the problem has no exact solution");
      return errors(state, { ...parameters, t: time }).u;
    },
    fields: () => fieldsOf(picture(), model.algebra, state),
  };
}

export const largest = (values: ArrayLike<number>): number =>
  Array.from(values).reduce((most, value) => Math.max(most, Math.abs(value)), 0);

export const distance = (a: Float64Array, b: Float64Array): number => largest(a.map((value, i) => value - b[i]));
