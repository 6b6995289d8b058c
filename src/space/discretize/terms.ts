import { format } from "../../expression/format.js";
import type { Model, Term, UnsplitTerm } from "../../model/model.js";
import { VALUE } from "../space.js";
import { assembleBlocks, byTimeOperator, type OperatorEntry, splitEntries } from "./forms.js";
import { isAllZero, type Setting } from "./setting.js";

/** Parts the reactions from the rest. Robin conditions and equations without a time derivative have none. */
function byReaction(operator: readonly OperatorEntry[]): { entries: OperatorEntry[]; isReaction: boolean }[] {
  const evolving = new Set(operator.filter(({ trial }) => trial.time.order > 0).map(({ field }) => field));
  const reacts = ({ field, test, trial, facets }: OperatorEntry): boolean =>
    evolving.has(field) && test === VALUE && trial.slot === VALUE && trial.time.order === 0 && !facets;
  return [false, true].map((isReaction) => ({
    entries: operator.filter((entry) => reacts(entry) === isReaction),
    isReaction,
  }));
}

/** A term for each time operator and each factor that the coefficients split into. */
export function assembleTerms(
  { problem, space, layout }: Setting,
  operator: readonly OperatorEntry[],
): Pick<Model, "terms" | "unsplitTerms"> {
  const [terms, unsplitTerms]: [Term[], UnsplitTerm[]] = [[], []];
  const parts = problem.time?.scheme === "imex-euler" ? byReaction(operator) : [{ entries: operator }];
  const kinds = parts.flatMap((part) => byTimeOperator(part.entries).map((group) => ({ ...part, ...group })));
  for (const { entries, ...kind } of kinds) {
    const { groups, unsplit } = splitEntries(entries);
    for (const { factor, entries: shapes } of groups) {
      const blocks = assembleBlocks(space, shapes);
      // Products of coefficients by region include some for regions that do not overlap.
      if (blocks.every(({ matrix }) => isAllZero(matrix.values))) continue;
      terms.push({ ...kind, weight: factor, ...layout.operatorBlocks(blocks) });
    }
    if (unsplit.length === 0) continue;
    unsplitTerms.push({
      ...kind,
      description: format(unsplit[0].coefficient),
      assemble: (bindings) => layout.operatorBlocks(assembleBlocks(space, unsplit, bindings)),
    });
  }
  return { terms, unsplitTerms };
}
