import { BILAPLACIAN } from "../../equation/atoms.js";
import { isSpatial } from "../../equation/symbols.js";
import { derivative } from "../../expression/derivative.js";
import { AXES, dependsOn, type Expression, multiply, ONE, substitute, TIME } from "../../expression/tree.js";
import { nativeAlgebra } from "../../linalg/native-algebra.js";
import type { Source } from "../../model/source.js";
import { InputError, withPlace } from "../../support/errors.js";
import { type Space, VALUE } from "../space.js";
import { assembleBlocks, type OperatorEntry, residualEntries, sortedForms, type Tests } from "./forms.js";
import type { Setting } from "./setting.js";
import { loadVector, prescribedEntries, prescribedVector, splitSource } from "./sources.js";

const atStart = (expression: Expression): Expression => substitute(expression, { [TIME]: 0 });

function interpolated({ problem, space, layout }: Setting, functions: readonly Expression[]): Source {
  const entries = functions.map((coefficient, field) => ({ coefficient, field }));
  return splitSource(layout.freeCount, entries, (group, bindings) => {
    const vector = new Float64Array(layout.freeCount);
    for (const { field, coefficient } of group) {
      layout.addField(
        vector,
        field,
        withPlace(problem.placeOf("initial"), () => space.interpolate(coefficient, bindings)),
      );
    }
    return vector;
  });
}

/** ∫ u v for one field. */
function massEntry({ problem }: Setting, field: number): OperatorEntry {
  const trial = { kind: "field", field, slot: VALUE, time: { kind: "derivative", order: 0 } } as const;
  return { field, test: VALUE, trial, coefficient: ONE, place: problem.placeOf("initial") };
}

function requireFixed({ problem }: Setting, form: readonly OperatorEntry[], what: string): void {
  if (!form.some(({ coefficient }) => dependsOn(coefficient, (name) => !isSpatial(name)))) return;
  throw new InputError(`${what} that depends on the parameters cannot be reduced`, {
    place: problem.placeOf("space", "initial"),
    hint: 'Take "l2" or "interpolate".',
  });
}

/** The form of each unknown's highest time derivative in its own equation (Luo, 2016), or else the mass. */
function sobolevForm(setting: Setting, operator: readonly OperatorEntry[]): OperatorEntry[] {
  return setting.problem.unknowns.flatMap(({ fields }) => {
    const own = operator.filter(
      ({ field, trial }) => fields.includes(field) && fields.includes(trial.field) && trial.slot < BILAPLACIAN,
    );
    const highest = Math.max(1, ...own.map(({ trial }) => trial.time.order));
    const form = own
      .filter(({ trial }) => trial.time.order === highest)
      .map((entry) => ({ ...entry, coefficient: atStart(entry.coefficient) }));
    requireFixed(setting, form, "a Sobolev projection with a form");
    return form.length > 0 ? form : fields.map((field) => massEntry(setting, field));
  });
}

/** A space's rows, with its own functions to test with. */
function galerkin(space: Space): Tests {
  const { mesh } = space;
  return {
    operator: space.product.bind(space),
    load: space.functional.bind(space),
    pointRow: space.pointRow.bind(space),
    mesh,
  };
}

/** ∫ ∇u · ∇v for one field. */
function laplacianEntries(setting: Setting, field: number): OperatorEntry[] {
  const mass = massEntry(setting, field);
  const slots = Array.from({ length: setting.space.mesh.dimension }, (_, axis) => axis + 1);
  return slots.map((slot) => ({ ...mass, test: slot, trial: { ...mass.trial, slot } }));
}

/**
 * The second-order part of each field's own stiffness, or the Laplacian where that depends on the solution, with the
 * mass added where that alone would be singular.
 */
function ritzForm(setting: Setting, operator: readonly OperatorEntry[]): OperatorEntry[] {
  const { problem } = setting;
  const { nonlinear } = sortedForms(residualEntries(setting), problem.atoms);
  return problem.unknowns.flatMap(({ fields }) => {
    const isNonlinear = nonlinear.some(({ field, test }) => test !== VALUE && fields.includes(field));
    const stiffness = (isNonlinear ? fields.flatMap((field) => laplacianEntries(setting, field)) : operator)
      .filter(
        ({ field, test, trial }) =>
          fields.includes(field) &&
          fields.includes(trial.field) &&
          trial.time.order === 0 &&
          !trial.time.delay &&
          test > 0 &&
          trial.slot > 0,
      )
      .map((entry) => ({ ...entry, coefficient: atStart(entry.coefficient) }));
    requireFixed(setting, stiffness, "a Ritz projection with a stiffness");
    const isHeld = (field: number): boolean =>
      problem.conditions.some((condition) => condition.kind === "value" && condition.field === field);
    return [
      ...stiffness,
      ...fields.filter((field) => stiffness.length === 0 || !isHeld(field)).map((field) => massEntry(setting, field)),
    ];
  });
}

/** The function of the space, with the prescribed values at t = 0, whose error the form does not see. */
function projected(
  setting: Setting,
  form: readonly OperatorEntry[],
  functions: readonly Expression[],
  order: number,
  tests: Tests = setting.space,
): Source {
  const { space, layout } = setting;
  const { matrix, coupling } = layout.operatorBlocks(assembleBlocks(tests, form));
  const loads = form.map((entry) => {
    const { field, slot } = entry.trial;
    const known = slot === VALUE ? functions[field] : derivative(functions[field], AXES[slot - 1]);
    return { ...entry, coefficient: multiply(entry.coefficient, known) };
  });
  const prescribed = prescribedEntries(setting).map((entry) => ({
    ...entry,
    coefficient: atStart(order === 0 ? entry.coefficient : derivative(entry.coefficient, TIME)),
  }));
  return splitSource(layout.freeCount, [...loads, ...prescribed], (group, bindings) => {
    const vector = loadVector(
      { space: tests, layout },
      group.filter((entry) => "field" in entry),
      bindings,
    );
    const values = prescribedVector(
      layout.prescribedCount,
      group.filter((entry) => "addTo" in entry),
      bindings,
    );
    nativeAlgebra.multiply(coupling, values, vector, -1, 1);
    const solver = nativeAlgebra.factorize(matrix, {
      method: "direct",
      positions: layout.freePositions(space.positions),
    });
    try {
      solver.solve(vector);
    } finally {
      solver.dispose();
    }
    return vector;
  });
}

/** The free unknowns at t = 0, then their time derivatives. */
export function initialSources(setting: Setting, operator: readonly OperatorEntry[]): Source[] {
  const { problem, bind } = setting;
  const method = problem.space.initial ?? (setting.space.isModal ? "l2" : "interpolate");
  return problem.initial.map((given, order) => {
    const functions = given.map((expression) => atStart(bind(expression)));
    if (method === "interpolate") return interpolated(setting, functions);
    if (method === "sobolev")
      return projected(setting, sobolevForm(setting, operator), functions, order, galerkin(setting.space));
    const form =
      method === "ritz" ? ritzForm(setting, operator) : functions.map((_, field) => massEntry(setting, field));
    return projected(setting, form, functions, order);
  });
}
