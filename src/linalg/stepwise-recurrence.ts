import { InputError } from "../support/errors.js";
import type { Algebra, Recurrence, RecurrenceSystem, SolverOptions } from "./algebra.js";

function checkLength(name: string, given: number, wanted: number): void {
  if (given !== wanted) throw new InputError(`the recurrence needs ${wanted} ${name}, not ${given}`);
}

/** A recurrence made of an algebra's products and solves, one after another. */
export function stepwiseRecurrence(
  algebra: Omit<Algebra, "recurrence">,
  system: RecurrenceSystem,
  options?: SolverOptions,
): Recurrence {
  const left = algebra.combine(system.left);
  const right = system.right.map((parts) => algebra.combine(parts));
  const size = left.rows;
  for (const matrix of right) {
    checkLength("rows in each matrix", matrix.rows, size);
    checkLength("columns in each matrix", matrix.columns, size);
  }
  checkLength("rows in its loads", system.loads.rows, size);
  const solver = algebra.factorize(left, options);
  // Newest first, and then one that the next step overwrites.
  const states = Array.from({ length: right.length + 1 }, () => new Float64Array(size));

  return {
    method: solver.method,
    start(given: readonly Float64Array[]): void {
      checkLength("states to start from", given.length, right.length);
      for (const [k, state] of given.entries()) {
        if (state.length < size) checkLength("entries in a state", state.length, size);
        states[k].set(state.subarray(0, size));
      }
    },
    advance(amplitudes: Float64Array, next: Float64Array, extraLoad?: Float64Array): boolean {
      if (next.length < size) checkLength("entries for the new state", next.length, size);
      const state = states[right.length];
      algebra.multiply(system.loads, amplitudes, state);
      if (extraLoad) {
        checkLength("entries in the extra load", extraLoad.length, size);
        for (let i = 0; i < size; i++) state[i] += extraLoad[i];
      }
      for (let k = 0; k < right.length; k++) algebra.multiply(right[k], states[k], state, 1, 1);
      solver.solve(state);
      for (let k = right.length; k > 0; k--) states[k] = states[k - 1];
      states[0] = state;

      let finite = true;
      for (let i = 0; i < size; i++) {
        next[i] = state[i];
        finite &&= Number.isFinite(state[i]);
      }
      return finite;
    },
    dispose: () => solver.dispose(),
  };
}
