import type { OptionSpecs } from "../../support/options.js";

/** The keys of `inverse`. */
export const INVERSE_OPTIONS: OptionSpecs = {
  method: { kind: "choice", choices: ["cg", "landweber"], description: "The iteration." },
  relaxation: { kind: "number", min: 0, description: "The step of Landweber's iteration." },
  route: {
    kind: "choice",
    choices: ["lanczos", "literal"],
    description: "Whether Landweber's iterates come from a Lanczos basis, or are computed one by one.",
  },
  iterations: { kind: "integer", min: 1, description: "The most iterations." },
  noise: { kind: "number", min: 0, description: "The L2 norm of the noise in the data, at which the iteration stops." },
  margin: { kind: "number", min: 1, default: 1.01, description: "The residual to stop at, over the noise." },
  guess: { kind: "choice", choices: ["zero", "data"], description: "The first iterate." },
  perturbation: { kind: "number", min: 0, description: "For trials: the relative size of noise to add to the data." },
  seed: { kind: "integer", min: 1, max: 2147483646, default: 1, description: "The seed of that noise." },
};
