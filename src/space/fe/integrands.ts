import type { Bindings } from "../../expression/compile.js";
import { add, type Expression, isZero, ZERO } from "../../expression/tree.js";
import { InputError } from "../../support/errors.js";
import type { CellGroup } from "../cell-groups.js";
import { regionsIn, sampler, specialize } from "../coefficients.js";
import type { BilinearIntegral, Slot, Support } from "../space.js";
import type { Integrand, SlotPair } from "./local-arrays.js";

/** An integral as assembly takes it, whether it was written with expressions or as a function. */
export interface Form {
  readonly support: Support;
  /** The regions across whose borders the integrand changes. */
  readonly regions: readonly string[];
  integrandOn(group: CellGroup): Integrand;
}

export function checkSlot(slot: Slot, dimension: number): void {
  if (slot > dimension) throw new InputError(`a ${dimension}D domain has no derivative along ${"xyz"[slot - 1]}`);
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
