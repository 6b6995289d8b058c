import type { OptionSpecs } from "../../support/options.js";

/** The keys of `nonlinear`. */
export const NONLINEAR_OPTIONS: OptionSpecs = {
  method: {
    kind: "choice",
    choices: ["newton", "picard", "two-grid"],
    description: "How a step's equations are solved.",
  },
  coarse: { kind: "integer", min: 1, description: "For two grids: the cells of the coarse one along each axis." },
  correction: {
    kind: "choice",
    choices: ["newton", "frozen"],
    description: "For two grids: the linear step on the fine one.",
  },
};
