/** Where in the user's input something stands. Lines and columns count from 1. */
export interface Place {
  file?: string;
  line?: number;
  column?: number;
  /** The path of a problem key, such as `time.steps`, or the flag that set it. */
  key?: string;
}

export interface ErrorDetails {
  place?: Place;
  /** What to try, as a sentence. */
  hint?: string;
  cause?: unknown;
}

function describePlace({ file, line, column, key }: Place): string {
  const position = [file, line, column].filter((part) => part !== undefined).join(":");
  return [position, key].filter(Boolean).join(": ");
}

/** Every error that chronopde raises on purpose. The message reads "where: what", then what to try. */
export abstract class ChronopdeError extends Error {
  abstract readonly code: "bad-input" | "run-failed";
  readonly reason: string;
  place?: Place;
  hint?: string;

  constructor(reason: string, details: ErrorDetails = {}) {
    super(reason, details.cause === undefined ? undefined : { cause: details.cause });
    this.name = new.target.name;
    this.reason = reason;
    this.amend(details);
  }

  /** Lets a caller who knows more say where the fault lies or what to try. */
  amend({ place = this.place, hint = this.hint }: ErrorDetails): this {
    this.place = place;
    this.hint = hint;
    const where = place && describePlace(place);
    this.message = `${where ? `${where}: ` : ""}${this.reason}${hint ? `\n${hint}` : ""}`;
    return this;
  }
}

/** Bad input or a refused set-up. The command line exits with status 2. */
export class InputError extends ChronopdeError {
  readonly code = "bad-input";
}

/** A run that failed although its input was acceptable. The command line exits with status 1. */
export class RunError extends ChronopdeError {
  readonly code = "run-failed";
}

/** A matrix that is singular to working precision. */
export class SingularMatrixError extends InputError {}

/** Runs `work`, and attributes to `place` any input error that does not yet say where it arose. */
export function withPlace<T>(place: Place, work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (error instanceof InputError && !error.place) error.amend({ place });
    throw error;
  }
}
