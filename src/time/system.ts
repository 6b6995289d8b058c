import type { Solver, SolverOptions } from "../linalg/algebra.js";
import type { Matrix } from "../linalg/matrix.js";
import { type Model, stateSize, timeOrder } from "../model/model.js";
import { isZeroSource, sourceAdder, timeDerivativeOf } from "../model/source.js";
import { SingularMatrixError } from "../support/errors.js";
import { tangentModel } from "./nonlinear/tangent.js";
import type { Run } from "./scheme.js";
import { SolverCache } from "./solver-cache.js";
import { combination, isTimeInvariant, termsAt, type WeightedTerm } from "./terms.js";

/** About how many solves a factorisation serves under step control. */
const SOLVES_PER_CONTROLLED_STEP_SIZE = 100;

export function solverOptions(model: Model, run: Run): SolverOptions {
  const steps = run.tolerance ? SOLVES_PER_CONTROLLED_STEP_SIZE : run.times.length - 1;
  return { expectedSolves: isTimeInvariant(model) ? steps : 1, positions: model.positions, ...run.solver };
}

/** target += scale · x, over the length of the target. */
export function addScaled(target: Float64Array, scale: number, x: Float64Array): void {
  for (let i = 0; i < target.length; i++) target[i] += scale * x[i];
}

/** A vector with a share of every mode. */
export function chirp(size: number): Float64Array {
  return new Float64Array(size).map((_, i) => Math.sin(1 + (i + 1) ** 2));
}

/** A model for given parameters, as K u + C u′ + M u″ = f. Its matrices go by the order of their time derivative. */
export class System {
  readonly size: number;
  readonly order: number;
  readonly addLoad: ReturnType<typeof sourceAdder>;
  private readonly weighted: (time: number) => WeightedTerm[];
  private readonly isInvariant: boolean;
  private readonly prescribedAdders: ReturnType<typeof sourceAdder>[] = [];
  private readonly prescribed: Float64Array;
  private readonly solvers: SolverCache;
  private terms: WeightedTerm[];
  /** The time of its matrices, which only `moveTo` changes. */
  time = 0;
  private linearized?: System;

  constructor(
    readonly model: Model,
    readonly run: Run,
  ) {
    this.size = model.size;
    this.order = timeOrder(model);
    this.addLoad = sourceAdder(model.load, run.parameters);
    this.weighted = termsAt(model, run.parameters);
    this.isInvariant = isTimeInvariant(model);
    this.terms = this.weighted(0);
    this.prescribed = new Float64Array(model.prescribed.shapes.rows);
    this.solvers = new SolverCache(model.algebra, solverOptions(model, run));
  }

  /** For estimates of scales and limits: the system with its nonlinear terms linearised at the initial state. */
  get tangent(): System {
    const { model, run } = this;
    if (!model.nonlinear) return this;
    this.linearized ??= new System(
      tangentModel(model, run.parameters, (order) => this.initial(order)),
      { ...run, log: undefined },
    );
    return this.linearized;
  }

  /** Takes the matrices of this time from now on. */
  moveTo(time: number): void {
    if (this.isInvariant || time === this.time) return;
    this.terms = this.weighted(time);
    this.time = time;
  }

  newState(): Float64Array {
    return new Float64Array(stateSize(this.model));
  }

  /** The state at t = 0, or its time derivative. */
  initial(order: number): Float64Array {
    const state = this.newState();
    const source = this.model.initial[order];
    if (source) sourceAdder(source, this.run.parameters)(0, state);
    this.prescribe(0, order, state);
    return state;
  }

  private prescribedAt(time: number, order: number): Float64Array {
    if (!this.prescribedAdders[order]) {
      let source = this.model.prescribed;
      for (let k = 0; k < order; k++) source = timeDerivativeOf(source);
      this.prescribedAdders[order] = sourceAdder(source, this.run.parameters);
    }
    this.prescribedAdders[order](time, this.prescribed.fill(0));
    return this.prescribed;
  }

  /** Writes the prescribed values, or an exact time derivative of them, into their part of a state. */
  prescribe(time: number, order: number, state: Float64Array): void {
    state.set(this.prescribedAt(time, order), this.size);
  }

  /** target += scale · matrix · x, where x holds the free unknowns or is a whole state. */
  apply(order: number, x: Float64Array, target: Float64Array, scale: number): void {
    const isWhole = x.length > this.size;
    for (const { time, weight, matrix } of this.terms) {
      if (time.order !== order) continue;
      this.model.algebra.multiply(matrix, isWhole ? x.subarray(0, this.size) : x, target, scale * weight, 1);
    }
    if (isWhole) this.couple(order, x.subarray(this.size), target, scale);
  }

  private couple(order: number, prescribed: Float64Array, target: Float64Array, scale: number): void {
    for (const { time, weight, coupling } of this.terms) {
      if (time.order === order) this.model.algebra.multiply(coupling, prescribed, target, scale * weight, 1);
    }
  }

  /** Adds the load, less the terms in the prescribed values and their exact derivatives. */
  addForce(time: number, target: Float64Array, scale = 1): void {
    this.moveTo(time);
    this.addLoad(time, target, scale);
    if (isZeroSource(this.model.prescribed)) return;
    for (let order = 0; order <= this.order; order++)
      this.couple(order, this.prescribedAt(time, order), target, -scale);
  }

  /** The equations in which none of these time derivatives occurs. */
  rowsWithout(...orders: number[]): number[] {
    // No row that has entries cancels on a chirp.
    const probe = chirp(this.size);
    const image = new Float64Array(this.size);
    for (const order of orders) this.apply(order, probe, image, Math.PI ** order);
    const rows: number[] = [];
    for (let i = 0; i < image.length; i++) if (image[i] === 0) rows.push(i);
    return rows;
  }

  parts(factors: readonly number[]): ReturnType<typeof combination> {
    return combination(this.terms, factors);
  }

  /** Σ factors[order] × the matrix of that order. */
  matrix(factors: readonly number[]): Matrix {
    return this.model.algebra.combine(this.parts(factors));
  }

  /** Solves with `matrix(factors)`, whose factorisation is kept for the steps that follow. */
  solve(factors: readonly number[], vector: Float64Array): void {
    const solver = this.solvers.solverFor(this.parts(factors));
    this.run.log?.solver(solver.method);
    solver.solve(vector);
  }

  /** A solver of its own, which the caller disposes of. */
  factorize(factors: readonly number[], expectedSolves: number): Solver {
    const options = { ...solverOptions(this.model, this.run), expectedSolves };
    return this.model.algebra.factorize(this.matrix(factors), options);
  }

  /** The same for the matrix of the highest derivative, or nothing if that is singular. */
  factorizeMass(expectedSolves: number): Solver | undefined {
    try {
      return this.factorize(this.order === 2 ? [0, 0, 1] : [0, 1], expectedSolves);
    } catch (error) {
      if (error instanceof SingularMatrixError) return undefined;
      throw error;
    }
  }

  dispose(): void {
    this.solvers.dispose();
    this.linearized?.dispose();
  }
}
