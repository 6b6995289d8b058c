import type { Problem } from "../equation/problem.js";
import type { Bindings } from "../expression/compile.js";
import type { Model } from "../model/model.js";
import type { OutputSeries } from "../model/outputs.js";
import type { Built, ReduceOptions } from "../reduce/offline/reduction.js";
import type { Family, QueryOptions } from "../reduce/online/family.js";
import type { ReducedModel } from "../reduce/reduced-model.js";
import type { Discretization } from "../space/discretization.js";

/** A reduced model's answer that is to be compared with the full model's. */
export interface Trial {
  readonly problem: Problem;
  readonly model: ReducedModel;
  readonly values: Bindings;
  readonly query: QueryOptions;
  /** To be awaited often. */
  pause(): Promise<void>;
}

/** What the full model says of it, in the norm of the family's bounds. */
export interface Truth {
  /** The absolute error at each time. */
  readonly stateErrors: Float64Array;
  /** The largest norm of the full solution. */
  readonly norm: number;
  readonly outputs: OutputSeries["outputs"];
}

/** Builds the models of one family. */
export interface Reducer {
  readonly family: Family;
  /** Why it cannot reduce this model, or nothing if it can. */
  objection(problem: Problem, model: Model, options: ReduceOptions): string | undefined;
  /** The parameters are symbols in the discretization. */
  build(problem: Problem, discretization: Discretization, options: ReduceOptions): Promise<Built>;
  /** For `check`. Default: the full model is stepped by the problem's scheme, and errors are measured in L². */
  truth?(trial: Trial): Promise<Truth>;
}
