import type { OptionSpecs } from "../../support/options.js";

/** The keys of `nonlinear`. */
export const NONLINEAR_OPTIONS: OptionSpecs = {
  method: {
    kind: "choice",
    choices: ["newton", "picard", "two-grid"],
    description: "How a step's equations are solved.",
  },
  tolerance: {
    kind: "number",
    min: 1e-15,
    max: 0.1,
    description: "The estimated error, relative to each unknown, at which an iteration stops: 1e-10 by default.",
  },
  iterations: {
    kind: "integer",
    min: 1,
    description: "The most iterations of one step: by default 50 of Newton's or 200 of Picard's.",
  },
  coarse: {
    kind: "grid",
    description: "For two grids: the cells of the coarse one along each axis, or its .msh file.",
  },
  correction: {
    kind: "choice",
    choices: ["newton", "frozen"],
    description: "For two grids: the linear step on the fine one.",
  },
};
