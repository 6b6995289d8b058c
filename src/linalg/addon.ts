import { existsSync } from "node:fs";
import { join, resolve } from "node:path";
import {
  type ChronopdeError,
  type ErrorDetails,
  InputError,
  RunError,
  SingularMatrixError,
} from "../support/errors.js";
import { packageFolder } from "../support/package-folder.js";

/** A matrix that a Cholesky factorisation was asked of, and that has none. */
export class NotPositiveDefiniteError extends InputError {}

const errorClasses = new Map<unknown, new (reason: string, details: ErrorDetails) => ChronopdeError>([
  ["bad-argument", InputError],
  ["singular", SingularMatrixError],
  ["not-positive-definite", NotPositiveDefiniteError],
  ["no-convergence", RunError],
  ["out-of-memory", RunError],
  ["internal", RunError],
]);

export function addonPath(): string {
  return resolve(process.env.CHRONOPDE_ADDON || join(packageFolder(), "build", "Release", "chronopde.node"));
}

function loadFailure(path: string, cause: unknown): RunError {
  const platform = `${process.platform}-${process.arch}, Node ${process.versions.node}`;
  const present = existsSync(path);
  const reason = present && cause instanceof Error ? cause.message : `${path} does not exist`;
  const causes = present
    ? "It may have been built on another system, or OpenBLAS, LAPACKE or SuiteSparse has since been removed or upgraded."
    : "It has not been built: install scripts may have been skipped, or a bundler has left it behind.";
  const hint = [
    causes,
    `To build it, run "npm run build:native" in ${packageFolder()}; that names any system package that is missing.`,
    process.env.CHRONOPDE_ADDON
      ? "The path comes from CHRONOPDE_ADDON: correct it or unset it."
      : "If it lies elsewhere, set CHRONOPDE_ADDON to the path of chronopde.node.",
  ].join("\n");
  return new RunError(`the native addon cannot be loaded (${platform}): ${reason}`, { hint, cause });
}

function load(): object {
  const path = addonPath();
  const module = { exports: {} };
  try {
    // Unlike `require`, this is left alone by bundlers.
    process.dlopen(module, path);
  } catch (cause) {
    throw loadFailure(path, cause);
  }
  return module.exports;
}

let loaded: object | undefined;

/**
 * The addon's exports, loaded on first use. Each topic declares the part that it uses as `Exports`, beside its
 * callers, and makes its calls inside `callNative`.
 */
export function addon<Exports extends object>(): Exports {
  loaded ??= load();
  return loaded as Exports;
}

/** Runs calls into the addon, and raises its coded errors as our own classes. */
export function callNative<Result>(work: () => Result): Result {
  try {
    return work();
  } catch (cause) {
    const { code, message } = cause as NodeJS.ErrnoException;
    const ErrorClass = errorClasses.get(code);
    throw ErrorClass ? new ErrorClass(message, { cause }) : cause;
  }
}
