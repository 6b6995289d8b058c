import type { SolverOptions } from "../../linalg/algebra.js";
import type { Matrix } from "../../linalg/matrix.js";
import { ShiftedSolver } from "../../linalg/sparse/shifted.js";
import { RunError } from "../../support/errors.js";
import type { TimeSymbol } from "./symbols.js";
import { type Shift, sidesOf, type TransformedSystem, weightsOf } from "./system.js";

/** Solves a transformed system, in full or on an orthonormal basis. */
export interface Resolvent {
  /** The linear solver, in words. */
  readonly method: string;
  /** The coordinates of each solution, complex. */
  solve(shifts: readonly Shift[]): Float64Array[];
  /** The free unknowns from real coordinates. */
  expand(coordinates: Float64Array): Float64Array;
}

/** Solves for the columns of some matrices, or for any other right-hand sides. */
export class DirectResolvent implements Resolvent {
  /** How many systems have been solved. */
  solves = 0;
  private readonly solver: ShiftedSolver;

  constructor(
    private readonly system: {
      readonly size: number;
      readonly groups: readonly { readonly symbol: TimeSymbol; readonly matrix: Matrix }[];
      readonly columns: readonly Float64Array[];
    },
    options?: SolverOptions,
  ) {
    this.solver = new ShiftedSolver(
      system.groups.map(({ matrix }) => matrix),
      options,
    );
  }

  get method(): string {
    return this.solver.method;
  }

  solve(shifts: readonly Shift[], sides = sidesOf(this.system.columns, this.system.size, shifts)): Float64Array[] {
    const { size, groups } = this.system;
    this.solver.solve(weightsOf(groups, shifts), sides);
    this.solves += shifts.length;
    for (let i = 0; i < sides.length; i++) {
      if (!Number.isFinite(sides[i]))
        throw new RunError("the transform of the solution is not finite", { hint: "Look for data that overflow." });
    }
    return shifts.map((_, k) => sides.subarray(2 * k * size, 2 * (k + 1) * size));
  }

  expand(coordinates: Float64Array): Float64Array {
    return coordinates;
  }
}

export function fullResolvent(system: TransformedSystem, options?: SolverOptions): DirectResolvent {
  // A complex factorisation costs as much as many real solves, so it deserves a good ordering.
  return new DirectResolvent(system, { expectedSolves: 1000, positions: system.model.positions, ...options });
}
