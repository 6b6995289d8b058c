import type { Formula } from "../../model/outputs.js";
import type { Signals } from "./data.js";
import type { Rewrite } from "./family.js";

export function rewriteSignals({ amplitudes, table }: Signals, rewrite: Rewrite, isInitial = false): Signals {
  return { amplitudes: amplitudes.map((amplitude) => rewrite(amplitude, isInitial)), table };
}

export function rewriteFormulas(formulas: readonly Formula[], rewrite: Rewrite): Formula[] {
  return formulas.map((formula) => ({ ...formula, parts: formula.parts.map((part) => rewrite(part)) }));
}
