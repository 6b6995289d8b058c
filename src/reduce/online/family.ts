import type { Bindings } from "../../expression/compile.js";
import type { Expression } from "../../expression/tree.js";
import type { DenseMatrix } from "../../linalg/matrix.js";
import type { ReducedKernels, StepOperator } from "../../linalg/portable-reduced-kernels.js";
import type { Formula, OutputSeries } from "../../model/outputs.js";
import type { Parameter } from "../../model/parameters.js";
import type { Picture } from "../../space/discretization.js";
import type { ModelReader } from "../model-file/reader.js";
import type { ModelWriter } from "../model-file/writer.js";
import type { Inputs, ReducedMeasurement } from "./data.js";

/** An expression in t and the parameters, or samples, which are joined by lines and held beyond their ends. */
export type GivenSignal = string | { readonly times: ArrayLike<number>; readonly values: ArrayLike<number> };

export type Rewrite = (expression: Expression, isInitial?: boolean) => Expression;

export interface QueryOptions {
  /** Answers outside the parameters' ranges too. */
  extrapolate?: boolean;
  /** False skips the bounds, which take most of the time. */
  bounds?: boolean;
  /** Another end time, a whole number of the model's steps from 0. */
  end?: number;
  /** Other courses in time for the signals that were named when the model was made. */
  signals?: Readonly<Record<string, GivenSignal>>;
}

export interface Answer extends OutputSeries {
  times: Float64Array;
  modes: number;
  warnings: string[];
}

export interface BoundedAnswer extends Answer {
  /** The largest error over time, over the largest norm of the full solution, both in the model's `norm`. */
  bound: number;
  /** The absolute error in that norm at each time. */
  stateBounds: Float64Array;
  /** The absolute error of each output, shaped like it. */
  bounds: Record<string, Float64Array>;
  /** False if the three above are only estimates. */
  certified: boolean;
}

/** The reduced states of an answer, a column for each time, which the basis takes to full ones. */
export interface ReducedRun {
  readonly times: Float64Array;
  readonly states: DenseMatrix;
  /** For a model whose norm takes them in. */
  readonly velocities?: DenseMatrix;
}

/** Answers queries. Each gets a value for every parameter, whose range has been checked. */
export interface Engine {
  /** Every array of the result is new. */
  query(values: Bindings, options: QueryOptions): Answer | BoundedAnswer;
  /** The next call may overwrite the result. */
  run(values: Bindings, options: QueryOptions): ReducedRun;
}

/** A linear equation on all modes of a model, with its data and its outputs. */
export interface Projected extends Pick<Inputs, "weights" | "load" | "prescribed"> {
  readonly galerkin: StepOperator;
  readonly measurements: readonly ReducedMeasurement[];
  readonly formulas: readonly Formula[];
}

/** What a model holds that only its family understands. */
export interface Body {
  readonly family: Family;
  /** The length of a reduced state. */
  readonly stateSize: number;
  /** For a family that has a frequency response. */
  readonly projected?: Projected;
  engine(kernels: ReducedKernels): Engine;
  /** Stores the arrays and expressions, and returns the family's section of the manifest. */
  write(file: ModelWriter): object;
  /** The same model with another end time, for a family whose bounds hold there too. */
  endingAt?(end: number): Body;
  /** The same model with each of its expressions rewritten, for a family whose bounds hold for any data. */
  rewritten?(rewrite: Rewrite): Body;
}

/** A kind of reduced model, as far as queries need it: nothing that it imports may use Node or native code. */
export interface Family {
  /** Its name in a model file. */
  readonly kind: string;
  /** The first format version that has it. */
  readonly version: number;
  /** The norm of its tolerance and its bounds. */
  readonly norm: "l2" | "energy";
  /** True if it takes problems without steps, whose times may begin after 0. */
  readonly isStepless?: boolean;
  /** The file may come from anywhere, so this checks everything that a query relies on. */
  read(file: ModelReader): Body;
}

export interface FullBasis {
  /** Takes a reduced state of the answering model to a full state. */
  readonly basis: DenseMatrix;
  readonly picture?: Picture;
}

/** What a model of any family says about itself. */
export interface Summary {
  readonly title: string;
  readonly fingerprint: string;
  readonly unknowns: number;
  readonly modes: number;
  readonly certifyingModes: number;
  readonly tolerance: number;
  readonly bound: number;
  readonly certified: boolean;
  readonly warnings: readonly string[];
  readonly offlineSeconds: number;
  readonly parameters: readonly Parameter[];
  /** Ascending from 0. */
  readonly times: Float64Array;
}

export interface ModelData extends Summary {
  readonly body: Body;
  /** A function, so that a file's largest arrays are decoded only when they are needed. */
  readonly fields?: () => FullBasis;
}
