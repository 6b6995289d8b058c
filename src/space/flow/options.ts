import type { OptionSpecs } from "../../support/options.js";

export const FLOW_OPTIONS: OptionSpecs = {
  stabilization: {
    kind: "number",
    min: 1e-12,
    description: "For a flow: the weight of the pressure's stabilisation. By default 1/max(viscosity, speed × width)",
  },
};
