import type { Bindings } from "../expression/compile.js";
import type { SolverOptions } from "../linalg/algebra.js";
import type { Model } from "../model/model.js";
import type { Rates } from "../model/recorder.js";
import type { OptionSpecs, OptionValues } from "../support/options.js";

export interface State extends Rates {
  readonly time: number;
  /** The free unknowns, then the prescribed ones. The array is reused: copy what must outlive the step. */
  readonly values: Float64Array;
}

/** What a scheme needs beside the model. */
export interface Run {
  /** Ascending, from 0. */
  readonly times: Float64Array;
  readonly parameters: Bindings;
  readonly options: OptionValues;
  readonly solver?: SolverOptions;
  /** Receives what the user should know, and the linear solver's name. */
  readonly log?: { warn(message: string): void; solver(method: string): void };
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
  /** Why the scheme cannot run this model, or nothing if it can. */
  objection(model: Model): string | undefined;
  /** Yields the state at each time, the initial one first. Leaving the loop early frees the factorisations. */
  states(model: Model, run: Run): Generator<State, void>;
  /** For a multistep scheme, the rule that defines it, on which error bounds rest. */
  rule?(options: OptionValues): MultistepRule;
}
