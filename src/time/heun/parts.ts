import type { Solver } from "../../linalg/algebra.js";
import { InputError, SingularMatrixError } from "../../support/errors.js";
import { tangentModel } from "../nonlinear/tangent.js";
import { checkStability } from "../stability.js";
import { System } from "../system.js";
import { Block, type Levels, type Part } from "./block.js";
import { gather, scatter, usedColumns } from "./excerpt.js";

export const IMPLICIT_HINT = "Take an implicit scheme, such as bdf2.";

/** The equations and unknowns with a time derivative, and those without. */
export interface Parts {
  readonly differential: Part;
  readonly algebraic: Part;
}

export function partsOf(system: System): Parts {
  const { tangent, size } = system;
  const all = new Int32Array(size).map((_, index) => index);
  const hasRate = new Uint8Array(size).fill(1);
  const lacking = tangent.rowsWithout(1);
  for (const row of lacking) hasRate[row] = 0;
  const evolves = lacking.length > 0 ? usedColumns(system.model.algebra, tangent.matrix([0, 1])) : hasRate;
  const [algebraic, differential] = [0, 1].map((mark) => ({
    rows: all.filter((row) => hasRate[row] === mark),
    columns: all.filter((column) => evolves[column] === mark),
  }));
  if (algebraic.rows.length === algebraic.columns.length) return { differential, algebraic };
  throw new InputError(
    `the scheme heun needs an equation with a time derivative for each unknown with one, but there are ` +
      `${differential.rows.length} for ${differential.columns.length}`,
    { hint: IMPLICIT_HINT },
  );
}

/** Runs `work`, and says what a singular matrix of this order of time derivative means. */
export function explainingSingular(order: 0 | 1, work: () => void): void {
  try {
    work();
  } catch (cause) {
    if (!(cause instanceof SingularMatrixError)) throw cause;
    const reason =
      order === 1
        ? "the mass matrix is singular"
        : "the equations without a time derivative do not determine the unknowns without one";
    throw new InputError(`the scheme heun cannot step: ${reason}`, { hint: IMPLICIT_HINT, cause });
  }
}

/** A linear system whose solves with the mass first eliminate the algebraic unknowns, so that it has finite rates. */
class Eliminated extends System {
  parted?: Parts;
  private now = 0;

  override moveTo(time: number): void {
    this.now = time;
    super.moveTo(time);
  }

  override factorizeMass(expectedSolves: number): Solver | undefined {
    if (!this.parted?.algebraic.rows.length) return super.factorizeMass(expectedSolves);
    const { algebraic, differential } = this.parted;
    const blocks = [new Block(this, algebraic, 0), new Block(this, differential, 1)];
    const [held, rates] = blocks.map(({ part }) => new Float64Array(part.rows.length));
    const spread = new Float64Array(this.size);
    return {
      method: "elimination",
      solve: (vector) => {
        explainingSingular(0, () => blocks[0].solveLinear(this.now, gather(held, vector, algebraic.rows)));
        scatter(spread, held, algebraic.columns);
        this.apply(0, spread, vector, -1);
        explainingSingular(1, () => blocks[1].solveLinear(this.now, gather(rates, vector, differential.rows)));
        scatter(vector.fill(0), rates, differential.columns);
      },
      refactorize() {
        throw new Error("an elimination takes no other matrix");
      },
      dispose() {
        for (const block of blocks) block.dispose();
      },
    };
  }
}

/** Refuses a step that is past the limit for the system linearised at these levels. */
export function checkStep({ model, run }: System, parts: Parts, levels: Levels): void {
  if (parts.differential.rows.length === 0) return;
  const linear = tangentModel(model, run.parameters, (order) => levels[order]);
  const system = new Eliminated(linear, { ...run, log: undefined });
  system.parted = parts;
  checkStability(system, "heun", 2);
}
