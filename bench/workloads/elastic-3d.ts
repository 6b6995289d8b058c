import { cores } from "../support/hardware.js";
import { type HeatPeer, runHeatContest } from "../support/heat.js";
import { onAllRanks, peerCommand, withSerialBlas } from "../support/peers.js";
import type { Command } from "../support/process.js";
import type { Workload } from "../support/workload.js";

function dolfinx(cells: number | string, solver: string): Command {
  const options = `-ksp_type preonly -pc_type cholesky -pc_factor_mat_solver_type ${solver}`;
  return peerCommand("DOLFINx", "elastic_dolfinx.py", [cells, options]);
}

/** Debian's FreeFem++ does not find its own plugins, and the cube is in one. */
function freeFem(cells: number | string): Command {
  const env = { FF_LOADPATH: process.env.FF_LOADPATH ?? "/usr/lib/freefem++" };
  return { ...peerCommand("FreeFem++", "elastic_3d.edp", [cells]), env };
}

/** The supernodes are large here, so that on one rank the threads of BLAS pay. */
const peers: HeatPeer[] = [
  { peer: "FreeFem++", method: "CHOLMOD", command: freeFem },
  { peer: "DOLFINx", method: "CHOLMOD", command: (cells) => dolfinx(cells, "cholmod") },
  { peer: "DOLFINx", method: "MUMPS", command: (cells) => dolfinx(cells, "mumps") },
  { peer: "DOLFINx", method: `MUMPS, ${cores} ranks`, command: (cells) => onAllRanks(dolfinx(cells, "mumps")) },
  {
    peer: "NGSolve",
    method: `sparse Cholesky, ${cores} threads`,
    command(cells) {
      const { argv, env } = withSerialBlas(peerCommand("NGSolve", "elastic_ngsolve.py", [cells]));
      return { argv, env: { ...env, NGS_NUM_THREADS: String(cores) } };
    },
  },
];

export const workload: Workload = {
  description: "a clamped block, 104 544 unknowns on quadratic tetrahedra, 200 Newmark steps",
  run: ({ quick, repeats }) =>
    runHeatContest({
      problem: "elastic-3d.yaml",
      domain: quick ? 4 : 16,
      peers,
      repeats,
      tolerance: 1e-8,
      targets: { speedUp: { atLeast: 2 } },
    }),
};
