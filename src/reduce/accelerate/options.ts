import type { OptionSpecs } from "../../support/options.js";

/** The keys of `accelerate`. */
export const ACCELERATE_OPTIONS: OptionSpecs = {
  tolerance: { kind: "number", min: 1e-14, max: 1, default: 1e-4, description: "The relative error that is allowed." },
  snapshots: { kind: "integer", min: 1, description: "How many full solves give the first basis." },
  modes: { kind: "integer", min: 1, description: "The size of a frozen basis, or the most modes of one that grows." },
  renew: { kind: "flag", description: "False freezes the first basis." },
  separate: {
    kind: "flag",
    description: "With the scheme fourier: frozen bases for the real and the imaginary parts.",
  },
};

export interface AccelerateSettings {
  readonly tolerance: number;
  readonly snapshots?: number;
  readonly modes?: number;
  readonly renew: boolean;
}
