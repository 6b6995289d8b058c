import type { Combination, ComplexSolver, SolverOptions } from "./algebra.js";
import { denseSolver } from "./dense/factorizations.js";
import type { ExplicitMatrix } from "./matrix.js";
import { SparseSolver } from "./sparse/solver.js";

/** Factorises real + i · imaginary, by LU if it is sparse. */
export function factorizeComplexCombination(
  combine: (parts: Combination) => ExplicitMatrix,
  real: Combination,
  imaginary: Combination,
  options?: SolverOptions,
): ComplexSolver {
  // With the other's matrices at weight zero, both sums have one kind and one pattern.
  const unweighted = (parts: Combination): Combination => parts.map(({ matrix }) => ({ weight: 0, matrix }));
  const [first, second] = [combine([...real, ...unweighted(imaginary)]), combine([...unweighted(real), ...imaginary])];
  const values = new Float64Array(2 * first.values.length);
  for (let k = 0; k < first.values.length; k++) {
    values[2 * k] = first.values[k];
    values[2 * k + 1] = second.values[k];
  }
  if (first.kind === "dense") return denseSolver({ ...first, kind: "complex", values });
  return new SparseSolver({ ...first, kind: "complex-sparse", values }, { ...options, method: "direct" });
}
