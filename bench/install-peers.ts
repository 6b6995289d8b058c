import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { environmentFolder, environmentPython, systemPython } from "./support/cache.js";
import { succeeds } from "./support/process.js";

const debianPackages = ["freefem++", "libfreefem++", "python3-dolfinx", "gmsh", "time", "python3-venv"];
const pythonPackages = ["pymor", "scikit-fem", "ngsolve", "meshio"];

function run([program, ...args]: string[]): void {
  console.error(`$ ${program} ${args.join(" ")}`);
  const { status, error } = spawnSync(program, args, { stdio: "inherit" });
  if (status === 0) return;
  console.error(`${program} failed: ${error?.message ?? `exit status ${status}`}`);
  process.exit(1);
}

function isInstalled(name: string): boolean {
  const { stdout } = spawnSync("dpkg-query", ["--status", name], { encoding: "utf8" });
  return /^Status: install ok installed$/m.test(stdout ?? "");
}

function installDebianPackages(): void {
  const missing = debianPackages.filter((name) => !isInstalled(name));
  if (missing.length === 0) return;
  if (!succeeds(["apt-get", "--version"])) {
    console.error(`There is no apt here. Install these with your own package manager: ${missing.join(", ")}.`);
    return;
  }
  const aptGet = process.getuid?.() === 0 ? ["apt-get"] : ["sudo", "apt-get"];
  run([...aptGet, "update"]);
  run([...aptGet, "install", "--yes", ...missing]);
}

installDebianPackages();
if (!existsSync(environmentPython)) {
  run([existsSync(systemPython) ? systemPython : "python3", "-m", "venv", environmentFolder]);
}
// With mpi4py, pyMOR uses every core, but it no longer starts where MPI itself is missing.
const mpi = succeeds(["mpirun", "--version"]) ? ["mpi4py"] : [];
run([environmentPython, "-m", "pip", "install", "--upgrade", ...pythonPackages, ...mpi]);
console.error(`The Python peers are in ${environmentFolder} (CHRONOPDE_BENCH_CACHE moves them). Next: npm run bench`);
