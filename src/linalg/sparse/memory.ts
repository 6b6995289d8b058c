import { InputError } from "../../support/errors.js";
import { native } from "./kernels.js";

export class TooLargeError extends InputError {}

/** Asking the system costs more than a factorisation this small. */
const NEGLIGIBLE_BYTES = 4e6;

function inWords(bytes: number): string {
  return bytes < 1e9 ? `${Number((bytes / 1e6).toPrecision(2))} MB` : `${(bytes / 1e9).toFixed(1)} GB`;
}

function availableFor(bytes: number, limit = Infinity): number {
  return Math.min(bytes < NEGLIGIBLE_BYTES ? Infinity : native((kernels) => kernels.availableMemory()), limit);
}

export function fitsInMemory(bytes: number, limit?: number): boolean {
  return bytes <= availableFor(bytes, limit);
}

/** Refuses `what` before it is allocated if it would not fit in the machine, the cgroup or the caller's `limit`. */
export function requireMemory(what: string, bytes: number, limit: number | undefined, hint: string): void {
  const available = availableFor(bytes, limit);
  if (bytes > available) {
    throw new TooLargeError(`${what} needs about ${inWords(bytes)} of memory, but ${inWords(available)} is available`, {
      hint,
    });
  }
}
