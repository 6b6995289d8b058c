import type { Algebra, Combination, Solver, SolverOptions } from "../linalg/algebra.js";

const MOST_KEPT = 4;
/** Steps of one length differ in the last digits of the times, which must not cost a factorisation. */
const WEIGHT_TOLERANCE = 1e-11;

export function isSameWeight(a: number, b: number): boolean {
  return Math.abs(a - b) <= WEIGHT_TOLERANCE * Math.abs(a);
}

/** The factorisations of the last few matrices of a run, each known by a key such as the step. */
export class RecentSolvers<Key, Kept extends { dispose(): void }> {
  private entries: { key: Key; solver: Kept; recurs: boolean }[] = [];
  private dropped: Key[] = [];

  constructor(
    private readonly isSame: (a: Key, b: Key) => boolean,
    private readonly make: (key: Key) => Kept,
    /** Gives a solver that is no longer wanted the new matrix, and tells whether it could. */
    private readonly renew: (solver: Kept, key: Key, formerKey: Key) => boolean = () => false,
  ) {}

  solverFor(key: Key): Kept {
    const known = this.entries.find((entry) => this.isSame(entry.key, key));
    if (known) {
      known.recurs = true;
      if (known !== this.entries[0]) this.entries = [known, ...this.entries.filter((entry) => entry !== known)];
      return known.solver;
    }
    const recurs = this.dropped.some((other) => this.isSame(other, key));
    // A factor that served one step only is not worth its memory.
    const spare = this.entries.find((entry) => !entry.recurs) ?? this.entries[MOST_KEPT - 1];
    const isRenewed = spare !== undefined && this.renew(spare.solver, key, spare.key);
    if (spare) {
      this.entries = this.entries.filter((entry) => entry !== spare);
      this.dropped = [spare.key, ...this.dropped].slice(0, MOST_KEPT);
      if (!isRenewed) spare.solver.dispose();
    }
    const solver = isRenewed ? spare.solver : this.make(key);
    this.entries.unshift({ key, solver, recurs });
    return solver;
  }

  dispose(): void {
    for (const { solver } of this.entries.splice(0)) solver.dispose();
  }
}

function isSameCombination(a: Combination, b: Combination): boolean {
  return (
    a.length === b.length &&
    a.every(({ weight, matrix }, j) => matrix === b[j].matrix && isSameWeight(weight, b[j].weight))
  );
}

/** Factorises sums of a model's terms, and reuses the analysis of an old one for a new one with the same terms. */
export class SolverCache extends RecentSolvers<Combination, Solver> {
  constructor(algebra: Algebra, options: SolverOptions) {
    super(
      isSameCombination,
      (parts) => algebra.factorize(algebra.combine(parts), options),
      (solver, parts, former) => {
        if (parts.length !== former.length) return false;
        solver.refactorize(algebra.combine(parts));
        return true;
      },
    );
  }
}
