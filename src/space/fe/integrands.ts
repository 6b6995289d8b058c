import type { Bindings } from "../../expression/compile.js";
import { add, type Expression, isZero, ZERO } from "../../expression/tree.js";
import type { CellGroup } from "../cell-groups.js";
import { checkSlot, regionsIn, sampler, specialize } from "../coefficients.js";
import type { BilinearIntegral, Support } from "../space.js";
import type { Integrand, SlotPair } from "./local-arrays.js";
import type { Testing } from "./tabulation.js";

/** An integral as assembly takes it, whether it was written with expressions or as a function. */
export interface Form {
  readonly support: Support;
  /** The regions across whose borders the integrand changes. */
  readonly regions: readonly string[];
  /** Absent where the test functions are the space's own. */
  readonly testing?: Testing;
  integrandOn(group: CellGroup): Integrand;
}

/** Joins the integrals that have the same support, so that it is swept once and a symmetric sum is seen to be so. */
export function formsOf(integrals: readonly BilinearIntegral[], bindings: Bindings, dimension: number): Form[] {
  const bySupport = new Map<
    unknown,
    { support: Support; terms: Map<string, SlotPair & { coefficient: Expression }> }
  >();
  for (const support of integrals) {
    const identity = support.facets ?? support.cells;
    const terms = bySupport.get(identity)?.terms ?? new Map();
    bySupport.set(identity, { support, terms });
    for (const { test, trial, coefficient } of support.entries) {
      checkSlot(Math.max(test, trial), dimension);
      const key = `${test} ${trial}`;
      terms.set(key, { test, trial, coefficient: add(terms.get(key)?.coefficient ?? ZERO, coefficient) });
    }
  }
  return [...bySupport.values()].map(({ support, terms }) => ({
    support,
    regions: regionsIn([...terms.values()].map(({ coefficient }) => coefficient)),
    integrandOn({ regions }: CellGroup): Integrand {
      const pairs = [...terms.values()]
        .map((term) => ({ ...term, coefficient: specialize(term.coefficient, bindings, regions, dimension) }))
        .filter(({ coefficient }) => !isZero(coefficient));
      const coefficients = pairs.map(({ coefficient }) => coefficient);
      const varies = coefficients.some(({ kind }) => kind !== "constant");
      return { pairs, varies, sampler: (batch) => sampler(coefficients, batch) };
    },
  }));
}
