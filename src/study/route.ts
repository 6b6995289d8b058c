import type { Problem } from "../equation/problem.js";
import type { Discretization } from "../space/discretization.js";
import type { Run, Scheme, State } from "../time/scheme.js";

export interface Journey {
  readonly problem: Problem;
  readonly discretization: Discretization;
  readonly scheme: Scheme;
  readonly run: Run;
  readonly signal?: AbortSignal;
}

/** A way to a run's states that takes more than a scheme sees. It gives nothing for a problem that does not ask for it. */
export type Route = (journey: Journey) => Iterable<State> | AsyncIterable<State> | undefined;
