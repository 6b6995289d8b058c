import type { Algebra, Combination, Solver, SolverOptions } from "../linalg/algebra.js";

const MOST_KEPT = 3;
/** Steps of one length differ in the last digits of the times, which must not cost a factorisation. */
const WEIGHT_TOLERANCE = 1e-12;

function isSame(a: Combination, b: Combination): boolean {
  return (
    a.length === b.length &&
    a.every(
      ({ weight, matrix }, j) =>
        matrix === b[j].matrix && Math.abs(weight - b[j].weight) <= WEIGHT_TOLERANCE * Math.abs(weight),
    )
  );
}

/** Keeps the factorisations of the last few matrices of a run, and reuses the analysis of the oldest for a new one. */
export class SolverCache {
  private entries: { parts: Combination; solver: Solver; reused: boolean }[] = [];

  constructor(
    private readonly algebra: Algebra,
    private readonly options: SolverOptions,
  ) {}

  solverFor(parts: Combination): Solver {
    const known = this.entries.find((entry) => isSame(entry.parts, parts));
    if (known) {
      known.reused = true;
      this.entries = [known, ...this.entries.filter((entry) => entry !== known)];
      return known.solver;
    }
    const matrix = this.algebra.combine(parts);
    // A factor that served one step only is not worth its memory.
    const spare = this.entries.find((entry) => !entry.reused) ?? this.entries[MOST_KEPT - 1];
    spare?.solver.refactorize(matrix);
    const solver = spare?.solver ?? this.algebra.factorize(matrix, this.options);
    this.entries = [{ parts, solver, reused: false }, ...this.entries.filter((entry) => entry !== spare)];
    return solver;
  }

  dispose(): void {
    for (const { solver } of this.entries.splice(0)) solver.dispose();
  }
}
