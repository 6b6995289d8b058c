import type { Verdict } from "./converge-trend.js";

export const VERDICTS: Readonly<Record<Verdict, string>> = {
  asymptotic: "the order has settled",
  unsettled: "not yet seen to be asymptotic",
  rounding: "at rounding",
  stalled: "does not converge",
};
