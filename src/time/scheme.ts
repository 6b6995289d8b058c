import type { Bindings } from "../expression/compile.js";
import type { SolverOptions } from "../linalg/algebra.js";
import type { Model } from "../model/model.js";
import type { Projection, Rates } from "../model/recorder.js";
import type { Keeper } from "../support/keeper.js";
import type { OptionSpecs, OptionValues } from "../support/options.js";
import type { Stepper } from "./stepper.js";
import type { System } from "./system.js";
import type { GivenTransform } from "./transform/pulses.js";

export interface State extends Rates {
  readonly time: number;
  /** The free unknowns, then the prescribed ones. The array is reused: copy what must outlive the step. */
  readonly values: Float64Array;
  /** The free unknowns halfway through the last step, for a scheme that is a parabola over each step. */
  readonly middle?: Float64Array;
  /** For a state in a small basis. Reading its `values` or its rates expands them, which this spares the outputs. */
  readonly projection?: Projection;
}

/** What a run has found out about itself, which becomes part of the solution. */
export interface RunSummary {
  /** With `accelerate`: the size of the basis. */
  modes?: number;
  /** With `accelerate`: the relative distance to the full discrete model, at most. */
  bound?: number;
  /** False where `bound` is only an estimate. */
  certified?: boolean;
  /** With `accelerate` and a scheme without steps: at how many nodes the full model was solved. */
  fullSolves?: number;
  /** Of a scheme without steps: how many nodes its rules have. */
  nodes?: number;
  /** Of a scheme without steps: an estimate of the error in time, relative to the largest norm of the solution. */
  inversionEstimate?: number;
}

/** What a scheme needs beside the model. */
export interface Run {
  /** Ascending, from 0. */
  readonly times: Float64Array;
  /** With a tolerance the scheme picks its own steps up to the last of `times`. */
  readonly tolerance?: number;
  /** The times to report at, from 0, in place of every step. */
  readonly points?: Float64Array;
  /** The highest time derivative that the caller will read, for schemes in which that costs extra. */
  readonly rates?: number;
  /** True if no initial data were given, though a space may have fitted some to the prescribed values. */
  readonly startsAtRest?: boolean;
  /** Fourier transforms of signals, as the user gives them. */
  readonly transforms?: readonly GivenTransform[];
  readonly parameters: Bindings;
  readonly options: OptionValues;
  readonly solver?: SolverOptions;
  /** The values of `NONLINEAR_OPTIONS`. */
  readonly nonlinear?: OptionValues;
  /** For checkpoints, which are taken while a state is out. A resumed run yields only the states after that one. */
  readonly keeper?: Keeper;
  /** Receives what the user should know, the linear solver's name, and parts of the summary. */
  readonly log?: { warn(message: string): void; solver(method: string): void; summary?(part: RunSummary): void };
}

/**
 * One step of a one-leg multistep scheme: the equation holds at the time `at`, with du/dt replaced by
 * Σ rate[k] · uₙ₊₁₋ₖ and u by Σ value[k] · uₙ₊₁₋ₖ. The two lists have one length, and cover prescribed values too.
 */
export interface Stencil {
  readonly at: number;
  readonly rate: readonly number[];
  readonly value: readonly number[];
}

/** The stencil of the step from times[n] to times[n + 1]. */
export type MultistepRule = (times: Float64Array, n: number) => Stencil;

/** A member of the registry behind `time.scheme`. */
export interface Scheme {
  readonly name: string;
  readonly options: OptionSpecs;
  /** The order in time of the equations that it is for. */
  readonly equationOrder: number;
  /** True for a scheme whose free unknowns trail moving prescribed values by O(h²), which a reaction magnifies. */
  readonly trailsBoundary?: boolean;
  /** True for a scheme that takes only steps of one length. */
  readonly needsEvenSteps?: boolean;
  /** True for a scheme that inverts a transform. It reports at the given points alone, and is never a default. */
  readonly isStepless?: boolean;
  /** Why the scheme cannot run this model, or nothing if it can. */
  objection(model: Model): string | undefined;
  /** Yields the state at each time, the initial one first. Leaving the loop early frees the factorisations. */
  states(model: Model, run: Run): Generator<State, void>;
  /** The bare steps, with no check of their stability, for analysing the scheme itself. */
  stepper?(system: System): Stepper;
}
