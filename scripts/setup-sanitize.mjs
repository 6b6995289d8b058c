import { isAbsolute } from "node:path";
import { buildAddon } from "./setup-addon.mjs";
import { ask, run, SetupError } from "./setup-shell.mjs";
import { install, sanitizers } from "./setup-system.mjs";

/**
 * GCC answers with the bare name if it has no such library.
 * @param {string} name
 * @returns {string}
 */
function runtime(name) {
  return ask(["g++", `-print-file-name=${name}`]).output;
}

/**
 * Runs tests against an addon built with AddressSanitizer and UBSan. The first finding fails the run.
 * @param {string[]} filters for vitest
 */
export function testSanitized(filters) {
  if (process.platform !== "linux") throw new SetupError("the sanitized tests need Linux and GCC");
  if (!isAbsolute(runtime("libasan.so"))) install([sanitizers]);
  const addon = buildAddon({ mayInstall: true, sanitize: true });
  run(["node", "node_modules/vitest/vitest.mjs", "run", ...(filters.length > 0 ? filters : ["test/linalg"])], {
    CHRONOPDE_ADDON: addon,
    // Node is not instrumented, so the runtime must come first; it needs libstdc++ at hand to intercept exceptions.
    LD_PRELOAD: `${runtime("libasan.so")} ${runtime("libstdc++.so")}`,
    // Node frees little at exit, so its own leaks would drown ours.
    ASAN_OPTIONS: "detect_leaks=0:halt_on_error=1:allocator_may_return_null=1",
    UBSAN_OPTIONS: "halt_on_error=1:print_stacktrace=1",
  });
}
