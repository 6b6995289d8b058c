import type { OptionSpecs } from "../../support/options.js";

export const SUM_OPTION: OptionSpecs = {
  sum: {
    kind: "choice",
    choices: ["fast", "direct"],
    description: "How the past of a fractional term is summed: by exponentials, or over all its steps.",
  },
};
