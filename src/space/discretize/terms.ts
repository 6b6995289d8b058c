import { format } from "../../expression/format.js";
import { type Model, sortTerms, type Term, type UnsplitTerm } from "../../model/model.js";
import { hasMemory, mapOperator } from "../../model/time-operator.js";
import { InputError } from "../../support/errors.js";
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
  { problem, space, layout, bind }: Setting,
  operator: readonly OperatorEntry[],
): Pick<Model, "terms" | "unsplitTerms" | "memoryTerms"> {
  const [terms, unsplitTerms]: [Term[], UnsplitTerm[]] = [[], []];
  const parts = problem.time?.scheme === "imex-euler" ? byReaction(operator) : [{ entries: operator }];
  const kinds = parts.flatMap((part) =>
    byTimeOperator(part.entries).map((group) => ({ ...part, ...group, time: mapOperator(group.time, bind) })),
  );
  for (const { entries, ...kind } of kinds) {
    const { groups, unsplit } = splitEntries(entries);
    for (const { factor, entries: shapes } of groups) {
      const blocks = assembleBlocks(space, shapes);
      // Products of coefficients by region include some for regions that do not overlap.
      if (blocks.every(({ matrix }) => isAllZero(matrix.values))) continue;
      terms.push({ ...kind, weight: factor, ...layout.operatorBlocks(blocks) });
    }
    if (unsplit.length === 0) continue;
    if (hasMemory(kind.time)) {
      throw new InputError(`the coefficient ${format(unsplit[0].coefficient)} of a term with memory does not split`, {
        place: unsplit[0].place,
        hint: "Write it as a sum of products of a function of space and a function of time and the parameters.",
      });
    }
    unsplitTerms.push({
      ...kind,
      description: format(unsplit[0].coefficient),
      coefficients: unsplit.map(({ coefficient }) => coefficient),
      assemble: (bindings) => layout.operatorBlocks(assembleBlocks(space, unsplit, bindings)),
    });
  }
  return { ...sortTerms(terms), unsplitTerms };
}
