import type { Bindings } from "../../expression/compile.js";
import { ONE, TIME } from "../../expression/tree.js";
import type { Model } from "../../model/model.js";
import { hasMemory } from "../../model/time-operator.js";

/** The linear model with the slopes of the nonlinear terms at t = 0, where `initial` gives the state's derivatives. */
export function tangentModel(model: Model, parameters: Bindings, initial: (order: number) => Float64Array): Model {
  const { nonlinear, ...linear } = model;
  if (!nonlinear) return model;
  const { reads } = nonlinear;
  const operands = reads.map(({ order, kernel }) => (kernel ? initial(order).fill(0) : initial(order)));
  const slopes = reads.flatMap((time, k) => {
    if (hasMemory(time)) return [];
    const factors = reads.map((_, other) => (other === k ? 1 : 0));
    return [{ time, weight: ONE, ...nonlinear.linearize(operands, factors, { ...parameters, [TIME]: 0 }, "newton") }];
  });
  return { ...linear, terms: [...model.terms, ...slopes] };
}
