import { spawnSync } from "node:child_process";
import { environmentPython, systemPython } from "./cache.js";
import { benchFile } from "./chronopde.js";
import { cores } from "./hardware.js";
import { type Command, succeeds } from "./process.js";

export type Peer = "FreeFem++" | "DOLFINx" | "scikit-fem" | "NGSolve" | "pyMOR";

const freeFem = "FreeFem++-nw";

function printVersion(python: string, distribution: string): string[] {
  return [python, "-c", `from importlib.metadata import version; print(version("${distribution}"))`];
}

const peers: Record<Peer, { interpreter: string[]; version: string[] }> = {
  "FreeFem++": { interpreter: [freeFem, "-v", "0", "-ns"], version: [freeFem] },
  DOLFINx: { interpreter: [systemPython], version: [systemPython, "-c", "import dolfinx; print(dolfinx.__version__)"] },
  "scikit-fem": { interpreter: [environmentPython], version: printVersion(environmentPython, "scikit-fem") },
  NGSolve: { interpreter: [environmentPython], version: printVersion(environmentPython, "ngsolve") },
  pyMOR: { interpreter: [environmentPython], version: printVersion(environmentPython, "pymor") },
};

function findVersion([program, ...args]: string[]): string | null {
  return spawnSync(program, args, { encoding: "utf8" }).stdout?.match(/\d+(\.\d+)+/)?.[0] ?? null;
}

let versions: Record<string, string | null> | undefined;

/** Each peer's version, or null where it is not installed. */
export function peerVersions(): Record<string, string | null> {
  versions ??= Object.fromEntries(Object.entries(peers).map(([name, { version }]) => [name, findVersion(version)]));
  return versions;
}

export function isInstalled(peer: Peer): boolean {
  return peerVersions()[peer] !== null;
}

/** A script of peers/, run by that peer's interpreter. */
export function peerCommand(peer: Peer, script: string, args: (string | number)[]): Command {
  return { argv: [...peers[peer].interpreter, benchFile(`peers/${script}`), ...args.map(String)] };
}

/** Keeps OpenBLAS from competing for cores that ranks or another thread pool have taken. */
export function withSerialBlas(command: Command): Command {
  return { ...command, env: { ...command.env, OPENBLAS_NUM_THREADS: "1" } };
}

export function onAllRanks(command: Command): Command {
  const { argv, env } = withSerialBlas(command);
  // All ranks share one machine, so Open MPI need not look for a network.
  return { argv, env: { ...env, OMP_NUM_THREADS: "1", OMPI_MCA_pml: "ob1", OMPI_MCA_btl: "self,vader" }, ranks: cores };
}

export function canUseMpi(): boolean {
  return succeeds(["mpirun", "-n", "1", "true"]);
}

export function noMpiNote(peer: Peer): string {
  return `mpirun is missing or will not start (it refuses root), so ${peer} ran on one rank only: the ratios may flatter us.`;
}
