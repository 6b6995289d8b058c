import type { Algebra, Solver, SolverOptions } from "../../linalg/algebra.js";
import type { Matrix } from "../../linalg/matrix.js";
import { type Pattern, samePattern } from "../../linalg/sparse/matrix.js";

/** Step control takes steps of two lengths in turn. */
const MOST_KEPT = 2;
/** A Jacobian whose weights differ by less than this fraction is worth trying. */
const NEAR = 0.2;

/** A factorised Jacobian. */
export interface Factor {
  readonly solver: Solver;
  readonly key: readonly number[];
  readonly pattern?: Pattern;
  /** The iterations that it has cost beyond those of a new one. */
  surplus: number;
}

/** The last few Jacobians of a run, each known by the weights that its equations had. */
export class Factors {
  private kept: Factor[] = [];

  constructor(
    private readonly algebra: Algebra,
    private readonly options: SolverOptions,
  ) {}

  find(key: readonly number[]): Factor | undefined {
    const factor = this.kept.find(
      (other) =>
        other.key.length === key.length &&
        key.every((weight, k) => Math.abs(weight - other.key[k]) <= NEAR * Math.abs(weight)),
    );
    if (factor && factor !== this.kept[0]) this.kept.reverse();
    return factor;
  }

  /** Factorises a matrix in the place of the one with this key, or of the oldest, and with its analysis. */
  renew(key: readonly number[], matrix: Matrix): Factor {
    const spare = this.find(key) ?? this.kept[MOST_KEPT - 1];
    this.kept = this.kept.filter((factor) => factor !== spare);
    const pattern = matrix.kind === "sparse" ? { ...matrix, values: undefined } : undefined;
    let solver: Solver | undefined;
    try {
      if (spare?.pattern && pattern && samePattern(spare.pattern, pattern)) {
        spare.solver.refactorize(matrix);
        solver = spare.solver;
      }
    } finally {
      if (!solver) spare?.solver.dispose();
    }
    solver ??= this.algebra.factorize(matrix, this.options);
    this.kept.unshift({ solver, key, pattern, surplus: 0 });
    return this.kept[0];
  }

  dispose(): void {
    for (const { solver } of this.kept.splice(0)) solver.dispose();
  }
}
