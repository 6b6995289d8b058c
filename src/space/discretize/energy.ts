import type { Atoms, MeasureAtom } from "../../equation/atoms.js";
import { plainField } from "../../equation/conditions.js";
import { format } from "../../expression/format.js";
import { add, type Expression, multiply, scale } from "../../expression/tree.js";
import type { Matrix } from "../../linalg/matrix.js";
import type { TimeOperator } from "../../model/time-operator.js";
import { InputError } from "../../support/errors.js";
import { assembleBlocks, byTimeOperator, residualEntries, sortedForms, splitEntries } from "./forms.js";
import type { MeasurementList } from "./measurements.js";
import type { Setting } from "./setting.js";

/** A term of the equations, with a row and a column for each entry of a state. */
interface StateTerm {
  readonly order: number;
  readonly weight: Expression;
  readonly matrix: Matrix;
}

export function fieldsIn({ operands }: MeasureAtom, atoms: Atoms): Set<number | undefined> {
  return new Set(operands.map((operand) => plainField(operand, atoms)));
}

/** Whether a term counts in the energy. Damping does not, be it fractional. */
export function storesEnergy({ order, kernel, delay }: TimeOperator): boolean {
  if (kernel?.kind !== "maxwell" && !delay) return order !== 1 && !kernel;
  throw new InputError(`the energy of an equation with ${delay ? "delay" : "maxwell"} is no function of its state`, {
    hint: "Write out the part that you mean, such as l2(u)^2.",
  });
}

/** ½ vᵀMv + ½ uᵀKu. */
export function energyOf(terms: readonly StateTerm[], measurements: MeasurementList): Expression {
  if (!terms.some(({ order }) => order === 2)) {
    throw new InputError("the energy is defined for equations with a second time derivative", {
      hint: "For the size of a solution, take l2(…).",
    });
  }
  const parts = terms
    .filter(({ order }) => order !== 1)
    .map(({ order, weight, matrix }) =>
      multiply(weight, measurements.add({ kind: "quadratic", gram: matrix, order: order / 2 })),
    );
  return scale(0.5, add(...parts));
}

export function refuseNonlinearEnergy([term]: readonly Expression[]): void {
  if (!term) return;
  throw new InputError(`the energy is that of a linear equation, and ${format(term)} is not linear`, {
    hint: "Write the energy out, with the potential of that term.",
  });
}

/** Assembled anew, since the model's terms lack the rows of the prescribed unknowns. */
export function stateTerms(setting: Setting, energy: MeasureAtom): StateTerm[] {
  const { problem, space, layout } = setting;
  const fields = fieldsIn(energy, problem.atoms);
  const forms = sortedForms(residualEntries(setting), problem.atoms);
  refuseNonlinearEnergy(forms.nonlinear.filter(({ field }) => fields.has(field)).map(({ coefficient }) => coefficient));
  const operator = forms.operator.filter(
    ({ field, trial }) => fields.has(field) && fields.has(trial.field) && storesEnergy(trial.time),
  );
  return byTimeOperator(operator).flatMap(({ time, entries }) => {
    const { groups, unsplit } = splitEntries(entries);
    if (unsplit.length > 0) {
      throw new InputError(
        `the energy needs coefficients that split into space × time, which ${format(unsplit[0].coefficient)} does not`,
      );
    }
    return groups.map(({ factor, entries: shapes }) => ({
      order: time.order,
      weight: factor,
      matrix: layout.stateMatrix(assembleBlocks(space, shapes)),
    }));
  });
}
