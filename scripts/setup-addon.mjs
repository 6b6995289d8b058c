import { existsSync, rmSync } from "node:fs";
import { createRequire } from "node:module";
import os from "node:os";
import { join } from "node:path";
import { ask, root, run, SetupError, say } from "./setup-shell.mjs";
import { unlessDone } from "./setup-stamps.mjs";
import { buildTools, install, lacking, libraries, missing } from "./setup-system.mjs";

/** Each job can take half a gigabyte. */
const MOST_JOBS = 8;

/** @returns {string[]} */
function cmakeJs() {
  try {
    return [process.execPath, createRequire(import.meta.url).resolve("cmake-js/bin/cmake-js")];
  } catch {
    throw new SetupError('the npm packages are not installed. Run "npm run setup".');
  }
}

/**
 * CMake alone knows where the libraries may lie, so whether they are missing is learnt from its answer.
 * @param {string} folder
 * @param {string[]} options
 * @returns {boolean} false if a library is missing
 */
function configure(folder, options) {
  say(`$ cmake-js configure ${options.join(" ")}`);
  // The cache would remember libraries that have since moved or gone.
  rmSync(join(root, folder, "CMakeCache.txt"), { force: true });
  const { ok, output } = ask([...cmakeJs(), "configure", ...options]);
  if (ok || output.includes("chronopde needs OpenBLAS")) return ok;
  throw new SetupError(`CMake could not configure the addon:\n${output}`);
}

/**
 * @param {string} addon
 * @returns {{ ok: boolean, output: string }}
 */
function tryLoading(addon) {
  const program = "try { require(process.argv[1]) } catch (error) { console.error(error.message); process.exit(1) }";
  return ask([process.execPath, "-e", program, addon]);
}

/**
 * Builds the addon unless it is up to date, and gives its path.
 * @param {{ mayInstall: boolean, sanitize?: boolean }} choices `mayInstall` allows installing system packages.
 * @returns {string}
 */
export function buildAddon({ mayInstall, sanitize = false }) {
  const folder = sanitize ? join("build", "sanitize") : "build";
  const addon = join(root, folder, "Release", "chronopde.node");
  const options = ["--out", folder, "--log-level", "warn"];
  if (sanitize) options.push("--prefer-gnu", "--CDCHRONOPDE_SANITIZE=ON");
  if (process.env.CHRONOPDE_WERROR === "1") options.push("--CDCHRONOPDE_WERROR=ON");
  // An upgrade of a library can break the addon without changing a source. A sanitized one cannot be loaded plainly.
  const usable = existsSync(addon) && (sanitize || tryLoading(addon).ok);
  const sources = ["native", "CMakeLists.txt", "package-lock.json"];

  unlessDone({ stamp: join(folder, "addon.stamp"), sources, settings: options, usable }, () => {
    const tools = missing(buildTools);
    if (tools.length > 0 && !mayInstall) throw lacking(tools, [libraries]);
    install(tools);
    if (!usable && existsSync(addon)) rmSync(join(root, folder), { recursive: true });
    if (!configure(folder, options)) {
      if (!mayInstall) throw lacking([libraries]);
      install([libraries]);
      if (!configure(folder, options)) {
        throw new SetupError(
          "CMake still finds no OpenBLAS, LAPACKE or SuiteSparse. Set CMAKE_PREFIX_PATH to their prefix.",
        );
      }
    }
    run(["cmake", "--build", folder, "--parallel", String(Math.min(os.availableParallelism(), MOST_JOBS))]);
    if (sanitize) return;
    const { ok, output } = tryLoading(addon);
    if (!ok) throw new SetupError(`the addon was built but does not load: ${output}`);
  });
  return addon;
}
