import { InputError } from "../support/errors.js";
import { plainField } from "./conditions.js";
import { checkArity, type Dialect } from "./elaborate.js";
import type { Scope } from "./scope.js";
import { entriesOf, type Value } from "./value.js";

/** Adds `energy(u)` for one unknown, and `energy` for all of them, to the language of outputs. */
export function withEnergy(scope: Scope, dialect: Dialect = {}): Dialect {
  const { atoms } = scope;
  const energyOf = (unknown: Value): Value => {
    const operands = entriesOf(unknown);
    if (operands.some((operand) => plainField(operand, atoms) === undefined))
      throw new InputError(`energy takes an unknown, as in energy(${scope.unknowns[0].name})`);
    return atoms.measure({ kind: "energy", operands, where: {}, label: "" });
  };
  if (scope.has("energy")) return dialect;
  return {
    names: new Map(dialect.names).set("energy", energyOf(atoms.fields.map((_, field) => atoms.field(field)))),
    functions: [...(dialect.functions ?? []), "energy"],
    call(syntax, elaborator) {
      const { target, args } = syntax;
      if (target.kind !== "name" || target.name !== "energy") return dialect.call?.(syntax, elaborator);
      checkArity("energy", [1, 1], args.length);
      return energyOf(elaborator.value(args[0]));
    },
  };
}
