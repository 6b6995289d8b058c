import type { ProblemDefinition } from "chronopde";

export type Reply = { model: Uint8Array } | { failure: string };

/** What the preload script gives the window. */
export interface Solver {
  reduce(definition: ProblemDefinition): Promise<Reply>;
}
