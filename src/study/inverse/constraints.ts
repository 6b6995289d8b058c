import type { Matrix } from "../../linalg/matrix.js";
import { toSparse } from "../../linalg/sparse/build.js";
import { countUp } from "../../space/indices.js";
import { InputError, SingularMatrixError } from "../../support/errors.js";
import type { Run } from "../../time/scheme.js";
import { chirp, type System } from "../../time/system.js";
import { submatrix, TwoWaySolver, times, transposed } from "./operator.js";

const gather = (vector: Float64Array, indices: Int32Array): Float64Array =>
  Float64Array.from(indices, (index) => vector[index]);

function refuse(): never {
  throw new InputError("the equations without a time derivative do not determine the unknowns that have none", {
    hint: "invert takes such unknowns only where they follow from the others at each time, as a flux or a potential does.",
  });
}

/** Unknowns without a time derivative, such as a mixed method's flux, are not sought: they follow from the others. */
export class Constraints {
  /** The free unknowns that have a time derivative. */
  readonly sought: Int32Array;
  private readonly bound?: { rows: Int32Array; columns: Int32Array; stiffness: Matrix; solver: TwoWaySolver };

  constructor(
    private readonly system: System,
    { times: instants }: Run,
  ) {
    const probe = chirp(system.size);
    // A capacity may start from zero, so the mass is read at the end.
    system.moveTo(instants[instants.length - 1]);
    const mass = system.matrix([0, 1]);
    system.moveTo(0);
    const [ofRows, ofColumns] = [mass, transposed(mass)].map((matrix) => times(matrix, probe));
    const all = countUp(system.size);
    this.sought = all.filter((i) => ofColumns[i] !== 0);
    const [rows, columns] = [ofRows, ofColumns].map((image) => all.filter((i) => image[i] === 0));
    if (rows.length !== columns.length) refuse();
    if (rows.length === 0) return;
    const stiffness = toSparse(system.matrix([1]));
    this.bound = { rows, columns, stiffness, solver: new TwoWaySolver(submatrix(stiffness, rows, columns)) };
    try {
      this.bound.solver.solve(new Float64Array(rows.length));
    } catch (error) {
      if (error instanceof SingularMatrixError) refuse();
      throw error;
    }
  }

  restrict(state: Float64Array): Float64Array {
    return this.bound ? gather(state, this.sought) : state.slice(0, this.system.size);
  }

  /** The free unknowns, with zeros for those that are not sought. */
  extend(values: Float64Array): Float64Array {
    if (!this.bound) return values;
    const free = new Float64Array(this.system.size);
    for (const [k, index] of this.sought.entries()) free[index] = values[k];
    return free;
  }

  /** The free unknowns that meet the constraints at t = 0, under the model's data there or under none. */
  complete(values: Float64Array, isForced = false): Float64Array {
    const free = this.extend(values);
    if (!this.bound) return free;
    const { rows, columns, stiffness, solver } = this.bound;
    const defect = times(stiffness, free);
    if (isForced) this.system.addForce(0, defect, -1);
    for (const [k, value] of solver.solve(gather(defect, rows)).entries()) free[columns[k]] = -value;
    return free;
  }

  /** The transpose of `complete` under no data. */
  collect(free: Float64Array): Float64Array {
    if (!this.bound) return free;
    const { rows, columns, stiffness, solver } = this.bound;
    const multiplier = new Float64Array(free.length);
    for (const [k, value] of solver.solve(gather(free, columns), true).entries()) multiplier[rows[k]] = value;
    const reaction = times(transposed(stiffness), multiplier);
    return Float64Array.from(this.sought, (index) => free[index] - reaction[index]);
  }

  dispose(): void {
    this.bound?.solver.dispose();
  }
}
