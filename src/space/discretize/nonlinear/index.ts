import type { NonlinearTerms } from "../../../model/nonlinear.js";
import type { Entry } from "../forms.js";
import type { Setting } from "../setting.js";
import type { Part } from "./part.js";
import { byReaction, reactionParts } from "./reactions.js";
import { frameOf, termsOf } from "./terms.js";
import { partsOf } from "./weak-form.js";

/** The entries of the weak form that are not linear in the unknowns, as a model's terms. */
export function nonlinearTerms(setting: Setting, entries: readonly Entry[]): NonlinearTerms {
  const { problem, layout, bind } = setting;
  const { freeCount, stateSize } = layout;
  const fieldStarts = [0];
  for (let field = 0; field + 1 < problem.equations.length; field++)
    fieldStarts.push(fieldStarts[field] + layout.indicesOf(field).filter((index) => index < freeCount).length);
  const extent = { rows: freeCount, free: freeCount, columns: stateSize };
  const sumOf = (parts: readonly Part[], [{ coefficient }]: readonly Entry[]): NonlinearTerms => ({
    ...termsOf(parts, extent, frameOf(parts, coefficient, bind)),
    fieldStarts,
  });
  if (problem.time?.scheme !== "imex-euler") return sumOf(partsOf(setting, entries), entries);
  const { reactions, others } = byReaction(setting, entries);
  const [explicit, implicit] = [reactionParts(setting, reactions), partsOf(setting, others)];
  return {
    ...sumOf([...explicit, ...implicit], entries),
    byReaction: {
      reactions: explicit.length > 0 ? sumOf(explicit, reactions) : undefined,
      others: implicit.length > 0 ? sumOf(implicit, others) : undefined,
    },
  };
}
