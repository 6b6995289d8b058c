import type { Progress } from "../../support/progress.js";
import { blowUp } from "../../time/stepper.js";
import type { Inversion } from "./result.js";

export interface Stopping {
  readonly most: number;
  /** The residual at which the discrepancy principle stops, or 0. */
  readonly level: number;
  /** The time of the data, for messages. */
  readonly end: number;
  pace(progress: Progress): Promise<void>;
}

export interface Iterate extends Pick<Inversion, "stopped" | "residuals" | "relaxation" | "route"> {
  readonly solution: Float64Array;
}

/** A residual this far below the first is rounding. */
export const ROUNDING = 1e-14;

/** Why the iteration stops at iterate `count`, if it does. */
export function reasonToStop(
  { most, level, end }: Stopping,
  count: number,
  residual: number,
  first: number,
): Inversion["stopped"] | undefined {
  if (!Number.isFinite(residual)) throw blowUp(end);
  if (level > 0 && residual <= level) return "discrepancy";
  if (residual <= ROUNDING * first) return "converged";
  return count >= most ? "iterations" : undefined;
}
