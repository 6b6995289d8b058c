import type { OptionSpecs } from "../../support/options.js";

/** The keys of `inverse`. */
export const INVERSE_OPTIONS: OptionSpecs = {
  method: { kind: "choice", choices: ["cg", "landweber"], description: "The iteration." },
  relaxation: { kind: "number", min: 0, description: "The step of Landweber's iteration." },
  iterations: { kind: "integer", min: 1, description: "The most iterations." },
  noise: { kind: "number", min: 0, description: "The noise in the data, at which the iteration stops." },
};
