import { format } from "../../expression/format.js";
import type { Model, Term, UnsplitTerm } from "../../model/model.js";
import { assembleBlocks, byTimeOperator, type OperatorEntry, splitEntries } from "./forms.js";
import { isAllZero, type Setting } from "./setting.js";

/** A term for each time operator and each factor that the coefficients split into. */
export function assembleTerms(
  { space, layout }: Setting,
  operator: readonly OperatorEntry[],
): Pick<Model, "terms" | "unsplitTerms"> {
  const [terms, unsplitTerms]: [Term[], UnsplitTerm[]] = [[], []];
  for (const { time, entries } of byTimeOperator(operator)) {
    const { groups, unsplit } = splitEntries(entries);
    for (const { factor, entries: shapes } of groups) {
      const blocks = assembleBlocks(space, shapes);
      // Products of coefficients by region include some for regions that do not overlap.
      if (blocks.every(({ matrix }) => isAllZero(matrix.values))) continue;
      terms.push({ time, weight: factor, ...layout.operatorBlocks(blocks) });
    }
    if (unsplit.length === 0) continue;
    unsplitTerms.push({
      time,
      description: format(unsplit[0].coefficient),
      assemble: (bindings) => layout.operatorBlocks(assembleBlocks(space, unsplit, bindings)),
    });
  }
  return { terms, unsplitTerms };
}
