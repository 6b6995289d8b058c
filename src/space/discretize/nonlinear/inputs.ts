import type { Atoms, FieldAtom } from "../../../equation/atoms.js";
import { format } from "../../../expression/format.js";
import { AXES, type Expression, symbol } from "../../../expression/tree.js";
import { InputError } from "../../../support/errors.js";
import { symbolsIn } from "../../coefficients.js";

/** The symbols of the unknowns in nonlinear terms, each of which must have a value at a point. */
export function atomsIn(expressions: readonly Expression[], atoms: Atoms): { symbol: string; atom: FieldAtom }[] {
  return [...symbolsIn(expressions)].flatMap((name) => {
    const atom = atoms.get(name);
    if (!atom) return [];
    if (atom.kind === "field" && atom.slot <= AXES.length) return [{ symbol: name, atom }];
    throw new InputError(`${format(symbol(name))} cannot stand in a nonlinear term`, {
      hint: "Such a term is a function of the unknowns and their first derivatives in space, point by point or entry by entry.",
    });
  });
}
