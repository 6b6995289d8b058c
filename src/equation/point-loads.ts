import { format } from "../expression/format.js";
import { linearParts } from "../expression/linear.js";
import { dependsOn, type Expression, isZero } from "../expression/tree.js";
import { InputError } from "../support/errors.js";
import { isDirac } from "./symbols.js";

const HINT = "Add it to an equation as a load of its own, with a known factor: … + sin(t)*dirac(0.5, 1).";

/** `where` goes on from "dirac cannot stand". */
export function refuseDirac(expressions: readonly Expression[], where: string): void {
  if (expressions.some((expression) => dependsOn(expression, isDirac)))
    throw new InputError(`dirac cannot stand ${where}`, { hint: HINT });
}

/** Refuses a term in which dirac has no meaning as a load. */
export function checkPointLoads(term: Expression, isUnknown: (name: string) => boolean): void {
  const { coefficients, nonlinear } = linearParts(term, isDirac);
  if (!isZero(nonlinear))
    throw new InputError(`dirac must enter linearly, which it does not in ${format(nonlinear)}`, { hint: HINT });
  if ([...coefficients.values()].some((factor) => dependsOn(factor, isUnknown)))
    throw new InputError("dirac cannot be multiplied by an unknown", { hint: HINT });
}
