import type { Paper } from "./paper.js";
import { degenerateDiffusion } from "./papers/degenerate-diffusion.js";
import { delayedWaves } from "./papers/delayed-waves.js";
import { frequencyDomain } from "./papers/frequency-domain.js";
import { groundwater } from "./papers/groundwater.js";
import { incompressibleSolid } from "./papers/incompressible-solid.js";
import { naturalConvection } from "./papers/natural-convection.js";
import { nonlocalDiffusion } from "./papers/nonlocal-diffusion.js";
import { sobolevGrid } from "./papers/sobolev-grid.js";
import { sobolevVolumes } from "./papers/sobolev-volumes.js";
import { splineElasticity } from "./papers/spline-elasticity.js";
import { viscoelasticFlux } from "./papers/viscoelastic-flux.js";
import { viscousFingering } from "./papers/viscous-fingering.js";

/** Papers that are chiefly about a space, a reduced model or a study. */
export const SPACE_PAPERS: readonly Paper[] = [
  viscoelasticFlux,
  sobolevGrid,
  sobolevVolumes,
  naturalConvection,
  incompressibleSolid,
  groundwater,
  frequencyDomain,
  delayedWaves,
  degenerateDiffusion,
  viscousFingering,
  splineElasticity,
  nonlocalDiffusion,
];
