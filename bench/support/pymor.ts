import { cores } from "./hardware.js";
import { onAllRanks, peerCommand } from "./peers.js";
import { type Point, writePoints } from "./points.js";
import { type Run, scratchFile, toMegabytes } from "./process.js";
import type { Contender } from "./race.js";

/** What the script prints. The last three lists have an entry for each point. */
interface Printed {
  offline: { endedAt: number; kibibytes: number };
  modes: number;
  querySeconds: number[];
  certifiedSeconds: number[];
  errors: number[];
  fullProbes: number[];
  reducedProbes: number[];
}

export interface PymorResult extends Omit<Printed, "offline"> {
  /** From the start of the process to the end of the greedy search, so without the test that follows it. */
  offline: Run;
}

/** pyMOR's reduction of the thermal block, trained on `levels` values of each parameter and tested at the points. */
export function pymorContender(cells: number, levels: number, points: Point[], mpi: boolean): Contender {
  const file = scratchFile("unseen.csv");
  writePoints(file, points);
  const command = peerCommand("pyMOR", "thermal_block_pymor.py", [cells, levels, file]);
  return {
    name: mpi ? `pyMOR, ${cores} ranks` : "pyMOR",
    command: mpi ? onAllRanks(command) : command,
    warmUp: { argv: [command.argv[0], "-c", "import pymor.basic"] },
  };
}

export function readPymor(run: Run): PymorResult {
  const { offline, ...rest } = JSON.parse(run.output.slice(run.output.indexOf('{"offline"'))) as Printed;
  const seconds = offline.endedAt - run.startedAt;
  return { ...rest, offline: { ...run, seconds, megabytes: toMegabytes(offline.kibibytes) } };
}
