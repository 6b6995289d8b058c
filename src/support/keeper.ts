import { InputError } from "./errors.js";

/** What one part of a run must know to go on. Its layout is a stored format: see docs/checkpoints.md. */
export interface Part<Numbers = Float64Array> {
  readonly arrays: readonly Numbers[];
  readonly words?: readonly string[];
}

/** Where the parts of a run register for checkpoints. */
export interface Keeper {
  readonly isResumed: boolean;
  /** `describe` is called at each checkpoint. Returns what it gave at the one that the run resumes from. */
  keep(name: string, describe: () => Part<ArrayLike<number>>): Part | undefined;
  /** Tells that the run cannot continue from the middle. */
  forgo(): void;
}

/** A keeper as the loop that drives a run sees it. */
export interface Checkpoint extends Keeper {
  has(name: string): boolean;
  /** For wherever all parts are in step. Saves if that is due or the run has been aborted, and tells whether it has. */
  offer(): boolean;
}

/** The part that holds a scheme's state. A run without it cannot be continued. */
export const STEPS = "steps";

export function misfit(name: string): InputError {
  return new InputError(`the checkpoint's "${name}" does not fit this run`, {
    hint: "Resume with the options of the run that wrote it, or start afresh.",
  });
}

/** As `Keeper.keep`, for a part that a resumed run cannot do without. */
export function keepPart(
  keeper: Keeper | undefined,
  ...[name, describe]: Parameters<Keeper["keep"]>
): Part | undefined {
  const part = keeper?.keep(name, describe);
  if (keeper?.isResumed && !part) throw misfit(name);
  return part;
}

/** For arrays of fixed lengths. True if they have been filled from a checkpoint. */
export function keepInPlace(keeper: Keeper | undefined, name: string, arrays: () => readonly Float64Array[]): boolean {
  const saved = keepPart(keeper, name, () => ({ arrays: arrays() }))?.arrays;
  if (!saved) return false;
  const targets = arrays();
  if (saved.length !== targets.length || saved.some(({ length }, k) => length !== targets[k].length))
    throw misfit(name);
  for (const [k, target] of targets.entries()) target.set(saved[k]);
  return true;
}
