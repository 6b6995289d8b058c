import type { Bindings } from "../expression/compile.js";

/** The input cos(ωt) gives the output amplitude · cos(ωt + phase). Each array has a number for each frequency. */
export interface ResponseCurve {
  amplitude: Float64Array;
  /** In radians, negative for a lag. It starts within ±π, and changes by at most π from one frequency to the next. */
  phase: Float64Array;
}

/** The steady response of the outputs to an input that oscillates with amplitude 1. */
export interface FrequencyResponse {
  /** The number of free unknowns of the full model. */
  unknowns: number;
  parameters: Bindings;
  /** What cos(ωt) stands in for. With none, it multiplies all data, which are constant. */
  inputs: string[];
  /** Angular, ascending. */
  frequencies: Float64Array;
  /** By the name of the output. The entries of a list are `name[0]`, `name[1]` and so on. */
  outputs: Record<string, ResponseCurve>;
  /** For a reduced response: the size of the basis. */
  modes?: number;
  /**
   * For a reduced response: its largest distance from the full one over the largest amplitude. With `accelerate` that
   * is in L², and for a reduced model it is of the worst output.
   */
  bound?: number;
  /** False where `bound` is only an estimate. */
  certified?: boolean;
  /** With `accelerate`: at how many frequencies the full model was solved. */
  fullSolves?: number;
  warnings: string[];
  seconds: { total: number };
}
