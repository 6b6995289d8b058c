import { linearParts } from "../expression/linear.js";
import type { SourceText } from "../expression/tokens.js";
import { divide, type Expression, isZero, negate, subtract, symbol } from "../expression/tree.js";
import type { Facets } from "../geometry/mesh.js";
import { hasMemory } from "../model/time-operator.js";
import { InputError, type Place } from "../support/errors.js";
import type { Atoms } from "./atoms.js";
import { checkArity, type Dialect } from "./elaborate.js";
import { refuseDirac } from "./point-loads.js";
import type { Scope } from "./scope.js";
import { NORMALS } from "./symbols.js";
import { entriesOf, mapEntries, type Value, zipEntries } from "./value.js";

/** The conditions on the edge of a beam or plate. Both hold its deflection at zero. */
export const SUPPORTS = ["simply-supported", "clamped"] as const;

/** A field's value or its flux on some facets. A flux may depend on the unknowns, as in a Robin condition. */
export interface Condition {
  readonly kind: "value" | "flux";
  readonly field: number;
  readonly expression: Expression;
  readonly facets: Facets;
  readonly place: Place;
  readonly support?: (typeof SUPPORTS)[number];
}

/** The field that an expression is, with no derivative or factor. */
export function plainField(expression: Expression, atoms: Atoms): number | undefined {
  const atom = expression.kind === "symbol" ? atoms.get(expression.name) : undefined;
  if (atom?.kind !== "field" || hasMemory(atom.time)) return undefined;
  return atom.slot === 0 && atom.time.order === 0 && !atom.through ? atom.field : undefined;
}

/** `flux(value)`, entry by entry. */
export function fluxOf(value: Value, atoms: Atoms, side?: { label: string; facets: Facets }): Value {
  return mapEntries(value, (entry) => {
    const field = plainField(entry, atoms);
    if (field === undefined) throw new InputError(`flux takes an unknown, as in flux(${atoms.fields[0]})`);
    return atoms.flux(field, side);
  });
}

/** The outward unit normal, under the name `normal` unless the problem uses that for something else. */
export function normalName(scope: Scope): Map<string, Value> {
  return new Map(scope.has("normal") ? [] : [["normal", NORMALS.slice(0, scope.dimension).map(symbol)]]);
}

function conditionDialect(scope: Scope): Dialect {
  return {
    names: normalName(scope),
    functions: ["flux"],
    call({ target, args }, elaborator) {
      if (target.kind !== "name" || target.name !== "flux") return undefined;
      checkArity("flux", [1, 1], args.length);
      return fluxOf(elaborator.value(args[0]), scope.atoms);
    },
  };
}

function solveCondition(left: Expression, right: Expression, atoms: Atoms): Omit<Condition, "facets" | "place"> {
  const { coefficients, known, nonlinear } = linearParts(
    subtract(left, right),
    (name) => atoms.get(name)?.kind === "flux",
  );
  const [name, factor] = [...coefficients][0] ?? [];
  const atom = name === undefined ? undefined : atoms.get(name);
  if (atom?.kind === "flux" && coefficients.size === 1 && isZero(nonlinear)) {
    const expression = divide(negate(known), factor);
    if (!atoms.occurIn(expression, (other) => other.kind !== "field"))
      return { kind: "flux", field: atom.field, expression };
  }
  for (const [unknown, expression] of [
    [left, right],
    [right, left],
  ]) {
    const field = plainField(unknown, atoms);
    if (field !== undefined && !atoms.occurIn(expression)) return { kind: "value", field, expression };
  }
  const [u] = atoms.fields;
  throw new InputError("this is neither a value nor a flux condition", {
    hint: `Write ${u} = … with known values, or flux(${u}) = …, which may depend on ${u}. The flux is k ∂${u}/∂n, with n outward.`,
  });
}

/** The conditions that an equation states on some facets, one for each component. */
export function readConditions(source: SourceText, facets: Facets, scope: Scope): Condition[] {
  const sides = scope.readEquation(source, conditionDialect(scope));
  refuseDirac(entriesOf(sides), "in a boundary condition");
  const [lefts, rights] = [0, 1].map((side) => entriesOf(zipEntries(sides, (...pair) => pair[side])));
  return lefts.map((left, i) => ({ ...solveCondition(left, rights[i], scope.atoms), facets, place: source.place(0) }));
}
