import type { Paper } from "./paper.js";
import { dampedBeam } from "./papers/damped-beam.js";

/** Papers that are chiefly about stepping in time and about memory. */
export const SCHEME_PAPERS: readonly Paper[] = [dampedBeam];
