import { acceleratedChecks } from "./accelerate.js";
import { benchFile, chronopde, finalOutput } from "./chronopde.js";
import { cores } from "./hardware.js";
import { canUseMpi, isInstalled, noMpiNote, onAllRanks, type Peer, peerCommand, withSerialBlas } from "./peers.js";
import type { Command, Run } from "./process.js";
import { type Contender, race } from "./race.js";
import { agreement, type Figure, type Findings, ratio, summarize, type Target } from "./workload.js";

/** The cells per side of the unit square or cube, or the stem of a converted mesh. */
export type Domain = number | string;

/** One way for a peer to solve the heat equation. Its last line of output is the final value at the centre. */
export interface HeatPeer {
  peer: Peer;
  method: string;
  command(domain: Domain): Command;
}

export interface HeatContest {
  problem: string;
  domain: Domain;
  peers: HeatPeer[];
  repeats: number;
  /** The relative difference allowed between the answers. */
  tolerance: number;
  targets: { speedUp?: Target; memoryRatio?: Target; megabytes?: Target };
  /** Also runs with `accelerate` at this tolerance, against the same runs of the peers. */
  accelerated?: { tolerance: number; speedUp: Target };
}

/** DOLFINx with these options for PETSc's solver, on one rank or on all. */
export function dolfinx(dimension: number, method: string, options: string, ranks: "one" | "all"): HeatPeer {
  const launch = ranks === "all" ? onAllRanks : withSerialBlas;
  return {
    peer: "DOLFINx",
    method: ranks === "all" ? `${method}, ${cores} ranks` : method,
    command: (domain) => launch(peerCommand("DOLFINx", "heat_dolfinx.py", [dimension, domain, options])),
  };
}

export function ngsolve(dimension: number, method: string): HeatPeer {
  return {
    peer: "NGSolve",
    method: `${method}, ${cores} threads`,
    command: (domain) => {
      const { argv, env } = withSerialBlas(peerCommand("NGSolve", "heat_ngsolve.py", [dimension, domain]));
      return { argv, env: { ...env, NGS_NUM_THREADS: String(cores) } };
    },
  };
}

const cholesky = "-ksp_type preonly -pc_type cholesky";

/** Factorises by supernodes, then converts to plain columns, whose solves make no tiny BLAS calls. */
const columnwise = "-mat_cholmod_final_asis 0 -mat_cholmod_final_super 0 -mat_cholmod_final_resymbol 1";

export const planePeers: HeatPeer[] = [
  { peer: "FreeFem++", method: "CHOLMOD", command: (domain) => peerCommand("FreeFem++", "heat_2d.edp", [domain]) },
  dolfinx(2, "CHOLMOD", `${cholesky} -pc_factor_mat_solver_type cholmod ${columnwise}`, "one"),
  dolfinx(2, "MUMPS", `${cholesky} -pc_factor_mat_solver_type mumps`, "all"),
  {
    peer: "scikit-fem",
    method: "SuperLU",
    command: (domain) => peerCommand("scikit-fem", "heat_2d_skfem.py", [domain]),
  },
  ngsolve(2, "sparse Cholesky"),
];

const warmUpCells = 8;

function ourContender(problem: string, domain: Domain, tolerance?: number): Contender {
  const accelerate = tolerance ? ["--set", `accelerate.tolerance=${tolerance}`] : [];
  const solve = ["solve", benchFile(`problems/${problem}`), "--json", ...accelerate];
  const onGrid = typeof domain === "number";
  return {
    name: tolerance ? "chronopde, accelerated" : "chronopde",
    command: chronopde(solve, onGrid ? { "domain.cells": domain } : { "domain.mesh": `${domain}.msh` }),
    warmUp: chronopde(
      solve,
      onGrid ? { "domain.cells": warmUpCells } : { "domain.mesh": `${domain}.msh`, "time.steps": 1 },
    ),
  };
}

function printedAnswer({ output }: Run): number {
  return Number(output.trim().split("\n").at(-1));
}

/** Races chronopde against the installed peers, and compares it with the fastest. */
export function runHeatContest(contest: HeatContest): Findings {
  const { problem, domain, peers, repeats, tolerance, targets, accelerated } = contest;
  const mpi = canUseMpi();
  const contenders = peers
    .filter(({ peer }) => isInstalled(peer))
    .map(({ peer, method, command }) => ({
      name: `${peer}, ${method}`,
      command: command(domain),
      warmUp: command(warmUpCells),
    }));
  const runnable = contenders.filter(({ command }) => mpi || command.ranks === undefined);
  const second = accelerated ? [ourContender(problem, domain, accelerated.tolerance)] : [];
  const series = race([ourContender(problem, domain), ...second], runnable, repeats);

  const [ours, ...reduced] = series.ours.map(summarize);
  const theirs = series.peers.map(summarize).sort((a, b) => a.seconds.median - b.seconds.median);
  const fastest = theirs.at(0);
  const figures: Figure[] = fastest
    ? [
        { name: `speed-up over ${fastest.name}`, value: ratio(fastest.seconds, ours.seconds), target: targets.speedUp },
        {
          name: "our memory over theirs",
          value: ratio(ours.megabytes, fastest.megabytes),
          target: targets.memoryRatio,
        },
      ]
    : [];
  if (targets.megabytes) figures.push({ name: "our memory in MB", value: ours.megabytes, target: targets.megabytes });

  const answers = series.ours[0].runs.map((run) => finalOutput(run, "centre"));
  const checks = series.peers.map(({ name, runs }) => {
    const pairs = runs.flatMap((run) => answers.map((answer): [number, number] => [answer, printedAnswer(run)]));
    return agreement(`same answer as ${name}`, pairs, tolerance);
  });
  if (accelerated) {
    const { seconds } = reduced[0];
    if (fastest) {
      const name = `accelerated, speed-up over ${fastest.name}`;
      figures.push({ name, value: ratio(fastest.seconds, seconds), target: accelerated.speedUp });
    }
    figures.push({ name: "accelerated, speed-up over our full run", value: ratio(ours.seconds, seconds) });
    checks.push(...acceleratedChecks(series.ours[1].runs[0], series.ours[0].runs[0], "centre", accelerated.tolerance));
  }
  const notes = runnable.length < contenders.length ? [noMpiNote("DOLFINx")] : [];
  if (!fastest) notes.push("No peer is installed. Run: npm run bench:install");
  return { measurements: [ours, ...reduced, ...theirs], figures, checks, notes };
}
