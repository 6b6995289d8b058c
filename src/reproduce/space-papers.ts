import type { Paper } from "./paper.js";

/** Papers that are chiefly about a space, a reduced model or a study. */
export const SPACE_PAPERS: readonly Paper[] = [];
