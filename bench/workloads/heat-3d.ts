import { dolfinx, type HeatPeer, ngsolve, runHeatContest } from "../support/heat.js";
import { canUseMpi } from "../support/peers.js";
import type { Workload } from "../support/workload.js";

/** Each solve starts from the Galerkin projection on the earlier solutions (Fischer, 1998). */
const conjugateGradients = [
  "-ksp_type cg -ksp_rtol 1e-10 -ksp_norm_type unpreconditioned -ksp_error_if_not_converged",
  "-ksp_initial_guess_nonzero -ksp_guess_type fischer -ksp_guess_fischer_model 1,50",
].join(" ");

function incompleteCholesky(ranks: "one" | "all"): HeatPeer {
  return dolfinx(3, "CG with incomplete Cholesky", `${conjugateGradients} -pc_type bjacobi -sub_pc_type icc`, ranks);
}

export const workload: Workload = {
  description: "the unit cube, a million unknowns on trilinear hexahedra, 50 Crank-Nicolson steps",
  run: ({ quick, repeats }) =>
    runHeatContest({
      problem: "heat-3d.yaml",
      domain: quick ? 21 : 101,
      peers: [
        incompleteCholesky("all"),
        ...(canUseMpi() ? [] : [incompleteCholesky("one")]),
        ngsolve(3, "CG with Jacobi"),
      ],
      repeats,
      tolerance: 1e-7,
      targets: { speedUp: { atLeast: 1 }, megabytes: { atMost: 3000 } },
    }),
};
