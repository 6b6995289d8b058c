import { TIME } from "../../expression/tree.js";
import type { Solver, SolverOptions } from "../../linalg/algebra.js";
import { column, fromColumns } from "../../linalg/matrix.js";
import type { OperatorBlocks } from "../../model/model.js";
import type { NonlinearTerms } from "../../model/nonlinear.js";
import { isZeroSource } from "../../model/source.js";
import { Iteration } from "../nonlinear/iteration.js";
import { System, solverOptions } from "../system.js";
import { isTimeInvariant } from "../terms.js";
import { excerpt, gather, scatter, soleDiagonal } from "./excerpt.js";

/** Some equations, and as many unknowns that they determine. */
export interface Part {
  readonly rows: Int32Array;
  readonly columns: Int32Array;
}

/** A whole state and its rate. */
export type Levels = readonly [values: Float64Array, rates: Float64Array];

function divider(pivots: Float64Array): Omit<Solver, "refactorize"> {
  return {
    method: "division by the diagonal",
    solve(vector) {
      for (let i = 0; i < pivots.length; i++) vector[i] /= pivots[i];
    },
    dispose() {},
  };
}

/** Some rows of a first-order system, as equations for the values (order 0) or the rates (order 1) of some unknowns. */
export class Block {
  private readonly own: System;
  private readonly options: SolverOptions;
  private readonly restricted?: { columns: Int32Array; terms: NonlinearTerms; operands: Float64Array[] };
  private readonly bindings: Record<string, number>;
  private readonly whole: Float64Array;
  private readonly work: Float64Array;
  private linear?: { time: number; solver: Pick<Solver, "solve" | "dispose"> };
  private iteration?: Iteration;

  constructor(
    private readonly system: System,
    readonly part: Part,
    private readonly order: 0 | 1,
  ) {
    const { model, run, size } = system;
    const { rows, columns } = part;
    const cut = <Blocks extends OperatorBlocks>(blocks: Blocks): Blocks => ({
      ...blocks,
      matrix: excerpt(model.algebra, blocks.matrix, rows),
      coupling: excerpt(model.algebra, blocks.coupling, rows),
    });
    const unsplitTerms = model.unsplitTerms.map((term) => ({
      ...term,
      assemble: (bindings: typeof run.parameters) => cut(term.assemble(bindings)),
    }));
    this.own = rows.length === size ? system : new System({ ...model, terms: model.terms.map(cut), unsplitTerms }, run);
    const { positions } = model;
    this.options = {
      ...solverOptions(model, run),
      positions:
        positions &&
        fromColumns(
          positions.rows,
          Array.from(columns, (index) => column(positions, index)),
        ),
    };
    const some = rows.length < size ? model.nonlinear?.restrict?.(rows) : undefined;
    this.restricted = some && { ...some, operands: some.terms.reads.map(() => new Float64Array(some.columns.length)) };
    this.bindings = { ...run.parameters };
    [this.whole, this.work] = [new Float64Array(size), new Float64Array(rows.length)];
  }

  /** Whether one `sweep` solves the equations. */
  get isLinear(): boolean {
    return !this.system.model.nonlinear?.reads.some(({ order }) => order === this.order);
  }

  /** Overwrites the target. The linear terms in the rates count only `withRates`. */
  residual(time: number, levels: Levels, target: Float64Array, withRates = this.order === 1): Float64Array {
    const { system, own, whole, restricted, bindings } = this;
    const { nonlinear, load } = system.model;
    bindings[TIME] = time;
    if (isZeroSource(load) && (restricted || !nonlinear)) target.fill(0);
    else {
      system.addLoad(time, whole.fill(0), -1);
      if (!restricted) nonlinear?.add(this.operands(levels), bindings, whole, 1);
      gather(target, whole, this.part.rows);
    }
    if (restricted) {
      const { terms, operands, columns } = restricted;
      for (let k = 0; k < operands.length; k++) gather(operands[k], levels[terms.reads[k].order], columns);
      terms.add(operands, bindings, target, 1);
    }
    own.moveTo(time);
    own.apply(0, levels[0], target, 1);
    if (withRates) own.apply(1, levels[1], target, 1);
    return target;
  }

  /** One solve with the linear terms, the nonlinear ones being taken as they stand. */
  sweep(time: number, levels: Levels): void {
    const { work } = this;
    this.solveLinear(time, this.residual(time, levels, work));
    const [unknowns, { columns }] = [levels[this.order], this.part];
    for (let k = 0; k < columns.length; k++) unknowns[columns[k]] -= work[k];
  }

  /** Solves the equations, from the guess that the levels hold. */
  converge(time: number, levels: Levels): void {
    if (this.isLinear) this.sweep(time, levels);
    else this.iterate(time, levels);
  }

  private iterate(time: number, levels: Levels): void {
    const { system, order, part, bindings } = this;
    const { algebra, nonlinear } = system.model;
    const unknowns = levels[order];
    const { expectedSolves: _, ...options } = this.options;
    this.iteration ??= new Iteration(algebra, part.rows.length, system.run, options);
    const x = gather(this.work, unknowns, part.columns);
    this.iteration.solve(
      {
        time,
        key: [],
        fieldStarts: this.fieldStarts(),
        residual: (trial, target) => {
          scatter(unknowns, trial, part.columns);
          this.residual(time, levels, target);
        },
        jacobian: (trial, linearization) => {
          if (!nonlinear) throw new Error("the model has no nonlinear terms");
          scatter(unknowns, trial, part.columns);
          system.moveTo(time);
          const factors = nonlinear.reads.map((read) => Number(read.order === order));
          const { matrix } = nonlinear.linearize(this.operands(levels), factors, bindings, linearization);
          const sum = algebra.combine([{ weight: 1, matrix }, ...system.parts(this.factors)]);
          return excerpt(this.system.model.algebra, sum, part.rows, part.columns);
        },
      },
      x,
    );
    scatter(unknowns, x, part.columns);
  }

  /** Solves with the block of the linear terms. */
  solveLinear(time: number, vector: Float64Array): void {
    const { system, part } = this;
    const { model, run } = system;
    if (!this.linear || (this.linear.time !== time && !isTimeInvariant(model))) {
      this.linear?.solver.dispose();
      this.linear = undefined;
      system.moveTo(time);
      const matrix = excerpt(this.system.model.algebra, system.matrix(this.factors), part.rows, part.columns);
      const pivots = soleDiagonal(matrix);
      const solver = pivots ? divider(pivots) : model.algebra.factorize(matrix, this.options);
      this.linear = { time, solver };
      if (this.order === 0 || part.rows.length === system.size) run.log?.solver(solver.method);
    }
    this.linear.solver.solve(vector);
  }

  dispose(): void {
    this.linear?.solver.dispose();
    this.iteration?.dispose();
  }

  private get factors(): number[] {
    return [1 - this.order, this.order];
  }

  private operands(levels: Levels): Float64Array[] {
    return this.system.model.nonlinear?.reads.map(({ order }) => levels[order]) ?? [];
  }

  private fieldStarts(): number[] | undefined {
    const { columns } = this.part;
    const starts = this.system.model.nonlinear?.fieldStarts?.map((start) =>
      columns.findIndex((index) => index >= start),
    );
    return starts && [...new Set(starts)].filter((start) => start >= 0);
  }
}
