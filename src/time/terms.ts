import type { Bindings } from "../expression/compile.js";
import { TIME } from "../expression/tree.js";
import type { Combination } from "../linalg/algebra.js";
import { type Model, type OperatorBlocks, stateSize } from "../model/model.js";
import { signalsAt, sourceAdder } from "../model/source.js";
import type { TimeOperator } from "../model/time-operator.js";

/** A term at one time, for given parameters. */
export interface WeightedTerm extends OperatorBlocks {
  readonly time: TimeOperator;
  readonly weight: number;
  readonly isConstraint?: boolean;
}

export function isTimeInvariant(model: Model): boolean {
  return model.unsplitTerms.length === 0 && model.terms.every(({ weight }) => !weight.symbols.has(TIME));
}

export function termsAt(model: Model, parameters: Bindings): (time: number) => WeightedTerm[] {
  const weightsAt = signalsAt(
    model.terms.map((term) => term.weight),
    parameters,
  );
  return (time) => {
    const weights = weightsAt(time);
    const bindings = { ...parameters, [TIME]: time };
    return [
      ...model.terms.map((term, j) => ({ ...term, weight: weights[j] })),
      ...model.unsplitTerms.map((term) => ({ ...term, weight: 1, ...term.assemble(bindings) })),
    ];
  };
}

/** The terms' matrices, with `factors[order]` in place of each time derivative. */
export function combination(terms: readonly WeightedTerm[], factors: readonly number[]): Combination {
  // A weight that passes through zero keeps its matrix, so that the pattern of the sum stays the same.
  const used = terms.filter(({ time }) => factors[time.order]);
  return (used.length > 0 ? used : terms.slice(0, 1)).map(({ time, weight, matrix }) => ({
    weight: weight * (factors[time.order] ?? 0),
    matrix,
  }));
}

/** The state at t = 0. */
export function initialState(model: Model, parameters: Bindings): Float64Array {
  const state = new Float64Array(stateSize(model));
  sourceAdder(model.initial[0], parameters)(0, state);
  sourceAdder(model.prescribed, parameters)(0, state.subarray(model.size));
  return state;
}
