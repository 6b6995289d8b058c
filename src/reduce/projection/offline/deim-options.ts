import { InputError } from "../../../support/errors.js";
import { type OptionSpecs, type OptionValues, resolveOptions } from "../../../support/options.js";
import { suggest } from "../../../support/suggest.js";
import { SELECTIONS, type Selection } from "./points.js";

export interface DeimOptions {
  /** The size of each integrand's basis. Default: what the tolerance takes. */
  readonly modes?: number;
  /** `qr` is Q-DEIM, the default, and `greedy` is the first DEIM. */
  readonly selection?: Selection;
  /** Points for each of those modes. Default: 1.5. */
  readonly oversampling?: number;
}

const SPECS: OptionSpecs = {
  modes: { kind: "integer", min: 1, description: "The size of each integrand's basis." },
  selection: { kind: "choice", choices: SELECTIONS, description: "How the points are chosen." },
  oversampling: { kind: "number", min: 1, max: 10, description: "Points for each mode." },
};

/** The checked options, or nothing if every point is to be kept. */
export function deimOptionsOf(given: boolean | number | DeimOptions = true): DeimOptions | undefined {
  if (typeof given === "boolean") return given ? {} : undefined;
  const options = typeof given === "object" ? { ...given } : { modes: given };
  const unknown = Object.keys(options).find((key) => !Object.hasOwn(SPECS, key));
  if (unknown) throw new InputError(`deim has no option "${unknown}"`, { hint: suggest(unknown, Object.keys(SPECS)) });
  resolveOptions(SPECS, options as OptionValues, (name) => ({ key: `reduce.deim.${name}` }));
  return options;
}
