import type { Matrix } from "../../linalg/matrix.js";
import type { System } from "../../time/system.js";

// Costs are counted, not timed, so that a run gives the same numbers every time. The unit is an entry of a long
// vector that the native core reads.

/** An entry in an interpreted loop costs this many. */
const INTERPRETED = 3;
/** What any step costs in calls. */
const OVERHEAD = 10_000;
/** A solve for the basis comes with the products that orthogonalise it. */
const PER_SOLVE = 1.3;
/** The fraction of a full run that may be lost in the hope of a gain, and a loss that nobody notices. */
const STAKE = 0.4;
const NEGLIGIBLE = 5e7;

/** Roughly, from the fill of a nested dissection. */
function fullStep({ model, size }: System, matrix: Matrix, solver: string): number {
  if (matrix.kind === "dense") return 2 * size * size;
  if (matrix.kind === "kronecker")
    return size * (40 + 2 * matrix.weights[0].length) * (solver.includes("GMRES") ? 10 : 1);
  const width = matrix.values.length / size;
  const dimension = model.positions?.rows ?? 2;
  const fill = [4 * width, 2.3 * Math.sqrt(width) * Math.log2(size), 25 * Math.cbrt(size)][dimension - 1];
  return size * (20 + 3 * width + (solver.includes("transform") ? 30 : fill));
}

/** Weighs what a reduced run has cost against the full steps that it has replaced. */
export class Costs {
  private readonly step: number;
  private reduced = 0;
  private replaced = 0;

  constructor(
    private readonly system: System,
    matrix: Matrix,
    solver: string,
  ) {
    this.step = OVERHEAD + fullStep(system, matrix, solver);
  }

  /** Counts a reduced step that multiplied so many numbers. */
  count(work: number): void {
    this.reduced += OVERHEAD + INTERPRETED * work;
    this.replaced++;
  }

  /** Whether the stake is lost, after so many solves and reads of the basis. */
  isLost(solves: number, traffic: number): boolean {
    const stake = NEGLIGIBLE + STAKE * this.system.run.times.length * this.step;
    return this.reduced + traffic + (PER_SOLVE * solves - this.replaced) * this.step > stake;
  }
}
