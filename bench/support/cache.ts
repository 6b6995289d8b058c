import { homedir } from "node:os";
import { join, resolve } from "node:path";

/** Where the peers' Python environment, the generated meshes and the results live: outside the package. */
export const cacheFolder: string = resolve(
  process.env.CHRONOPDE_BENCH_CACHE || join(process.env.XDG_CACHE_HOME || join(homedir(), ".cache"), "chronopde-bench"),
);

export const environmentFolder: string = join(cacheFolder, "venv");

/** The interpreter that has the peers from PyPI. */
export const environmentPython: string = join(environmentFolder, "bin", "python");

/** The interpreter that Debian's DOLFINx is built for. */
export const systemPython = "/usr/bin/python3";
