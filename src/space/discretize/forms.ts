import type { Atoms, FieldAtom } from "../../equation/atoms.js";
import { isDirac, isSpatial } from "../../equation/symbols.js";
import type { Bindings } from "../../expression/compile.js";
import { format } from "../../expression/format.js";
import { linearParts } from "../../expression/linear.js";
import { separate } from "../../expression/separate.js";
import { type Expression, isZero, negate } from "../../expression/tree.js";
import type { Facets } from "../../geometry/mesh.js";
import { operatorKey, type TimeOperator } from "../../model/time-operator.js";
import { InputError, type Place, withPlace } from "../../support/errors.js";
import { type BilinearIntegral, type Slot, type Space, VALUE } from "../space.js";
import type { Block } from "./layout.js";
import { addPointLoads, requirePointLoads } from "./point-loads.js";
import { groupBy, type Setting } from "./setting.js";

/** ∫ coefficient · (test slot of v) in a field's equation, over the domain or over some facets. */
export interface Entry {
  readonly field: number;
  readonly test: Slot;
  readonly coefficient: Expression;
  readonly facets?: Facets;
  readonly place: Place;
}

export interface OperatorEntry extends Entry {
  readonly trial: FieldAtom;
}

/** What it takes to test forms. */
export type Tests = Pick<Space, "operator" | "load" | "pointRow" | "mesh">;

/** Σ operator entries = Σ load entries. */
export interface LinearForms {
  readonly operator: readonly OperatorEntry[];
  readonly load: readonly Entry[];
}

/** The field atoms of an expression with their coefficients, and what is left. */
export function fieldParts(
  expression: Expression,
  atoms: Atoms,
): { fields: [FieldAtom, Expression][]; known: Expression; nonlinear: Expression } {
  const { coefficients, known, nonlinear } = linearParts(expression, (name) => atoms.get(name)?.kind === "field");
  return {
    fields: [...coefficients].map(([name, coefficient]) => [atoms.get(name) as FieldAtom, coefficient]),
    known,
    nonlinear,
  };
}

/** The whole weak form, flux conditions included, as entries whose coefficients still hold the unknowns. */
export function residualEntries({ problem, space, bind }: Setting): Entry[] {
  const sources = problem.equations.map(({ slots }) => slots[0]);
  withPlace(problem.placeOf("equation"), () => requirePointLoads(space, sources));
  const inside = problem.equations.flatMap(({ slots }, field) => {
    const unknown = problem.unknowns.findIndex(({ fields }) => fields.includes(field));
    return slots.map((slot, test) => ({
      field,
      test,
      coefficient: bind(slot),
      place: problem.placeOf("equation", unknown),
    }));
  });
  const outside = problem.conditions
    .filter(({ kind }) => kind === "flux")
    .map(({ field, expression, facets, place }) => ({
      field,
      test: VALUE,
      coefficient: negate(bind(expression)),
      facets,
      place,
    }));
  return [...inside, ...outside].filter(({ coefficient }) => !isZero(coefficient));
}

/** The linear forms, and the entries with what is left on the operator's side. */
export function sortedForms(entries: readonly Entry[], atoms: Atoms): LinearForms & { nonlinear: readonly Entry[] } {
  const [operator, load, others]: [OperatorEntry[], Entry[], Entry[]] = [[], [], []];
  for (const entry of entries) {
    const { fields, known, nonlinear } = fieldParts(entry.coefficient, atoms);
    operator.push(...fields.map(([trial, coefficient]) => ({ ...entry, trial, coefficient })));
    if (!isZero(known)) load.push({ ...entry, coefficient: negate(known) });
    if (!isZero(nonlinear)) others.push({ ...entry, coefficient: nonlinear });
  }
  return { operator, load, nonlinear: others };
}

export function nonlinearRefusal({ coefficient, place }: Entry): InputError {
  return new InputError(`the term ${format(coefficient)} is nonlinear, and this method is for linear equations`, {
    place,
    hint: "Take one of the methods fe, fve, fd, iga and chebyshev.",
  });
}

/** For what cannot take nonlinear terms. */
export function linearForms(entries: readonly Entry[], atoms: Atoms): LinearForms {
  const { nonlinear, ...forms } = sortedForms(entries, atoms);
  if (nonlinear.length > 0) throw nonlinearRefusal(nonlinear[0]);
  return forms;
}

export interface SplitEntries<Item> {
  /** Entries whose coefficients depend on space alone, gathered by the factor that was taken out of them. */
  readonly groups: readonly { readonly factor: Expression; readonly entries: readonly Item[] }[];
  /** Entries with what did not split. */
  readonly unsplit: readonly Item[];
}

export function splitEntries<Item extends { readonly coefficient: Expression }>(
  entries: readonly Item[],
  isOfShape: (name: string) => boolean = isSpatial,
): SplitEntries<Item> {
  const separated = entries.map((entry) => ({ entry, ...separate(entry.coefficient, isOfShape) }));
  const products = separated.flatMap(({ entry, products }) =>
    products.map(({ factor, shape }) => ({ factor, entry: { ...entry, coefficient: shape } })),
  );
  return {
    groups: groupBy(products, ({ factor }) => factor.key).map((group) => ({
      factor: group[0].factor,
      entries: group.map(({ entry }) => entry),
    })),
    unsplit: separated
      .filter(({ remainder }) => !isZero(remainder))
      .map(({ entry, remainder }) => ({ ...entry, coefficient: remainder })),
  };
}

export function byTimeOperator(entries: readonly OperatorEntry[]): { time: TimeOperator; entries: OperatorEntry[] }[] {
  return groupBy(entries, ({ trial }) => operatorKey(trial.time)).map((group) => ({
    time: group[0].trial.time,
    entries: group,
  }));
}

function integralsOf(entries: readonly OperatorEntry[]): BilinearIntegral[] {
  return groupBy(entries, ({ facets }) => facets).map((group) => ({
    facets: group[0].facets,
    entries: group.map(({ test, trial, coefficient }) => ({ test, trial: trial.slot, coefficient })),
  }));
}

export function assembleBlocks(space: Tests, entries: readonly OperatorEntry[], bindings?: Bindings): Block[] {
  return groupBy(entries, ({ field, trial }) => `${field} ${trial.field}`).map((group) => ({
    row: group[0].field,
    column: group[0].trial.field,
    matrix: withPlace(group[0].place, () => space.operator(integralsOf(group), bindings)),
  }));
}

/** The load of entries that belong to one field's equation. */
export function assembleLoad(space: Tests, entries: readonly Entry[], bindings?: Bindings): Float64Array {
  const parts = entries.map((entry) => ({ ...entry, ...linearParts(entry.coefficient, isDirac) }));
  const integrals = groupBy(parts, ({ facets }) => facets).map((group) => ({
    facets: group[0].facets,
    entries: group.map(({ test, known }) => ({ slot: test, coefficient: known })),
  }));
  return withPlace(entries[0].place, () => {
    const load = space.load(integrals, bindings);
    for (const { coefficients } of parts) addPointLoads(load, space, coefficients, bindings);
    return load;
  });
}
