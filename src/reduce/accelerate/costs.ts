import type { Matrix } from "../../linalg/matrix.js";
import type { System } from "../../time/system.js";

// Costs are counted, not timed, so that a run gives the same numbers every time. The unit is an entry of a long
// vector that the native core reads.

/** An entry in an interpreted loop costs this many. */
const INTERPRETED = 3;
/** What any step costs in calls. */
const OVERHEAD = 10_000;
/** The fraction of a full run that may be lost in the hope of a gain, and a loss that nobody notices. */
const STAKE = 0.3;
const NEGLIGIBLE = 5e7;

/** A solve and a product with the matrix, roughly: the fill is that of a nested dissection. */
function kernelCosts({ model, size }: System, matrix: Matrix, solver: string): [solve: number, product: number] {
  if (matrix.kind === "dense") return [size * size, size * size];
  if (matrix.kind === "kronecker") {
    const product = size * (20 + matrix.weights[0].length);
    return [solver.includes("GMRES") ? 20 * product : product, product];
  }
  const width = matrix.values.length / size;
  const dimension = model.positions?.rows ?? 2;
  const fill = [4 * width, 2.3 * Math.sqrt(width) * Math.log2(size), 25 * Math.cbrt(size)][dimension - 1];
  return [size * (solver.includes("transform") ? 30 : fill), 3 * size * width];
}

/** Weighs what a reduced run has cost against the full steps that it has replaced. */
export class Costs {
  private readonly step: number;
  /** A solve for the basis, with the products that orthogonalise and measure it. */
  private readonly renewal: number;
  private reduced = 0;
  private replaced = 0;

  constructor(
    private readonly system: System,
    matrix: Matrix,
    solver: string,
  ) {
    const [solve, product] = kernelCosts(system, matrix, solver);
    this.step = OVERHEAD + solve + system.order * product + 20 * system.size;
    this.renewal = this.step + 8 * OVERHEAD + (2 + system.order) * product;
  }

  /** Counts a reduced step that multiplied so many numbers. */
  count(work: number): void {
    this.reduced += OVERHEAD + INTERPRETED * work;
    this.replaced++;
  }

  /** Whether the stake is lost, after so many solves and reads of the basis. */
  isLost(solves: number, traffic: number): boolean {
    const stake = NEGLIGIBLE + STAKE * this.system.run.times.length * this.step;
    return this.reduced + traffic + solves * this.renewal - this.replaced * this.step > stake;
  }
}
