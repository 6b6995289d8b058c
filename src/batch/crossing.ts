import type { Problem, Recipe } from "../equation/problem.js";
import { keepingFiles, WriteError } from "../io/files.js";
import { defineProblem } from "../io/problem-file/index.js";
import type { ProblemDefinition } from "../io/problem-file/schema.js";
import { ChronopdeError, InputError, type Place, RunError, SingularMatrixError } from "../support/errors.js";

export function problemOf({ definition, folder, contents }: Recipe): Problem {
  return keepingFiles(() => defineProblem(definition as ProblemDefinition, { folder }), new Map(contents));
}

/** An error as plain data, which can pass between threads and be stored. */
export interface Fault {
  readonly name: string;
  readonly reason: string;
  /** Absent for an error that is not ours. */
  readonly code?: ChronopdeError["code"];
  readonly place?: Place;
  readonly hint?: string;
  readonly stack?: string;
}

export function faultOf(error: unknown): Fault {
  if (error instanceof ChronopdeError) {
    const { name, reason, code, place, hint } = error;
    return { name, reason, code, place, hint };
  }
  const { name, message, stack } = error instanceof Error ? error : new Error(String(error));
  return { name, reason: message, stack };
}

/** A problem that was made from its recipe knows its keys, but not where they stand in the user's file. */
function placeIn(problem: Problem, place: Place | undefined): Place | undefined {
  if (!place || place.file) return place;
  return place.key ? problem.placeOf(...place.key.split(".")) : { file: problem.placeOf().file };
}

/** The error again, as `problem` would have raised it on this thread. */
export function errorOf({ name, reason, code, place, hint, stack }: Fault, problem: Problem): Error {
  if (!code) return Object.assign(new (name === "RangeError" ? RangeError : Error)(reason), { name, stack });
  const general = code === "bad-input" ? InputError : RunError;
  const Class = name === "SingularMatrixError" ? SingularMatrixError : name === "WriteError" ? WriteError : general;
  return Object.assign(new Class(reason, { place: placeIn(problem, place), hint }), { name });
}

/** The memory of all the typed arrays in some plain data. */
export function buffersOf(value: unknown, found = new Set<ArrayBuffer>()): Set<ArrayBuffer> {
  if (ArrayBuffer.isView(value)) {
    if (value.buffer instanceof ArrayBuffer) found.add(value.buffer);
  } else if (typeof value === "object" && value !== null) {
    for (const part of value instanceof Map ? value.values() : Object.values(value)) buffersOf(part, found);
  }
  return found;
}
