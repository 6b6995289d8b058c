import { evaluate } from "../expression/compile.js";
import { TIME } from "../expression/tree.js";
import type { SparseMatrix } from "../linalg/matrix.js";
import { nativeAlgebra } from "../linalg/native-algebra.js";
import { combineSparse } from "../linalg/sparse/combine.js";
import { dot } from "../linalg/vector.js";
import { timeOrder, traitObjection } from "../model/model.js";
import { OutputRecorder } from "../model/recorder.js";
import { fullParts, unsplitObjection } from "../reduce/offline/full-order.js";
import { energyPart, fieldSplit, orientationOf } from "../reduce/offline/waves/full-order.js";
import { reduceWaves } from "../reduce/offline/waves/reduction.js";
import { secondOrder } from "../reduce/online/waves/family.js";
import { waveRule } from "../reduce/online/waves/rule.js";
import { discretize } from "../space/discretize/index.js";
import { times as multiplied } from "../space/mixed/products.js";
import { InputError } from "../support/errors.js";
import { System } from "../time/system.js";
import { planRun } from "./plan.js";
import { pointsObjection } from "./reduce-first-order.js";
import type { Reducer, Trial, Truth } from "./reducer.js";

/** Steps the full model, and measures errors and sizes in the energy norm of docs/bounds.md. */
async function truth({ problem, model, values, query, pause }: Trial): Promise<Truth> {
  const { times, stateAt, velocityAt } = model.fullRun(values, query);
  const discretization = discretize(problem, values);
  const { model: full } = discretization;
  const { size } = full;
  if (!velocityAt || stateAt(0).length < size)
    throw new InputError("the model's basis does not fit the problem's space");
  const { scheme, options } = planRun(problem, full);
  const parts = fullParts(full, full.terms, discretization.l2Product());
  const split = fieldSplit(discretization);
  const weights = Float64Array.from(full.terms, ({ weight }) => evaluate(weight, values));
  const [sign, rate] = [orientationOf(parts, weights), 1 / model.times[model.times.length - 1]];
  const sum = (factors: number[], block: "matrix" | "coupling"): SparseMatrix =>
    combineSparse(
      parts.terms.map((term, q) => ({ matrix: term[block], weight: sign * weights[q] * factors[parts.orders[q]] })),
    );
  const whole = [1, rate, rate * rate];
  const [energy, mass] = [whole, [0, 0, 1]].map((factors) => energyPart(sum(factors, "matrix"), split));
  const coupling = sum(whole, "coupling");
  const squareOf = (gram: SparseMatrix, x: Float64Array): number => Math.abs(dot(x, multiplied(gram, x)));
  const run = { times, parameters: values, options, solver: { method: "direct" as const } };
  const recorder = new OutputRecorder(full.outputs, full.algebra, values);
  const stateErrors = new Float64Array(times.length);
  const lifter =
    full.prescribed.amplitudes.length > 0 || full.prescribed.unsplit
      ? nativeAlgebra.factorize(energy, run.solver)
      : undefined;
  let [n, norm, before] = [0, 0, new Float64Array(size)];
  try {
    for (const state of scheme.states(full, run)) {
      recorder.record(state.time, state.values, state);
      const u = state.values.slice(0, size);
      const slope = (): Float64Array =>
        n === 0 ? new System(full, run).initial(1) : u.map((entry, i) => (entry - before[i]) / times[1]);
      const v = (state.velocity ?? slope()).slice(0, size);
      const [uError, vError] = [
        [u, stateAt(n)],
        [v, velocityAt(n)],
      ].map(([exact, reduced]) => exact.map((entry, i) => entry - reduced[i]));
      stateErrors[n++] = Math.sqrt(squareOf(energy, uError) + squareOf(mass, vError));
      const lifting = lifter ? multiplied(coupling, state.values.subarray(size)) : new Float64Array(size);
      if (split.hasConstraint) for (let i = 0; i < size; i++) lifting[i] *= 1 - split.fields[i];
      lifter?.solve(lifting);
      norm = Math.max(
        norm,
        Math.sqrt(
          squareOf(
            energy,
            u.map((entry, i) => entry + lifting[i]),
          ) + squareOf(mass, v),
        ),
      );
      before = u;
      await pause();
    }
  } finally {
    lifter?.dispose();
  }
  return { stateErrors, norm, outputs: recorder.finish().outputs };
}

export const secondOrderReducer: Reducer = {
  family: secondOrder,
  objection(problem, model) {
    const general = traitObjection(model) ?? pointsObjection(problem);
    if (general) return general;
    if (!problem.time || timeOrder(model) !== 2) return "it is for equations of second order in time";
    if (model.terms.some(({ weight }) => weight.symbols.has(TIME)))
      return "its bound needs coefficients that do not vary in time";
    const { times, scheme, options } = planRun(problem, model);
    const rule = waveRule({ times, scheme: { name: scheme.name, options } });
    return typeof rule === "string" ? rule : unsplitObjection(model, problem.hasFields);
  },
  async build(problem, discretization, settings) {
    const { model } = discretization;
    if (model.size === 0)
      throw new InputError("every unknown is prescribed, so there is nothing to reduce", { hint: "Refine the mesh." });
    const plan = planRun(problem, model);
    const scheme = { name: plan.scheme.name, options: plan.options };
    const rule = waveRule({ times: plan.times, scheme });
    if (typeof rule === "string") throw new InputError(rule);
    const built = await reduceWaves(discretization, { rule, scheme }, settings);
    return { ...built, warnings: [...plan.warnings, ...built.warnings] };
  },
  truth,
};
