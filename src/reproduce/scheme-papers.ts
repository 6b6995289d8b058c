import type { Paper } from "./paper.js";
import { anomalousDiffusion } from "./papers/anomalous-diffusion.js";
import { convolvedAction } from "./papers/convolved-action.js";
import { dampedBeam } from "./papers/damped-beam.js";
import { hermite } from "./papers/hermite.js";
import { mixedTimeElements } from "./papers/mixed-time-elements.js";
import { nonFourier } from "./papers/non-fourier.js";
import { plates } from "./papers/plates.js";
import { sobolevChebyshev } from "./papers/sobolev-chebyshev.js";
import { timeSlabs } from "./papers/time-slabs.js";
import { twoGrids } from "./papers/two-grids.js";

/** Papers that are chiefly about stepping in time and about memory. */
export const SCHEME_PAPERS: readonly Paper[] = [
  plates,
  mixedTimeElements,
  convolvedAction,
  hermite,
  timeSlabs,
  anomalousDiffusion,
  dampedBeam,
  nonFourier,
  twoGrids,
  sobolevChebyshev,
];
