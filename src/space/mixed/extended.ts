import { type Atom, Atoms, type FieldAtom, type FluxAtom } from "../../equation/atoms.js";
import type { Problem } from "../../equation/problem.js";
import { format } from "../../expression/format.js";
import { type Expression, replace, substitute, TIME } from "../../expression/tree.js";
import { hasMemory } from "../../model/time-operator.js";
import { InputError } from "../../support/errors.js";
import { StateLayout } from "../discretize/layout.js";
import type { Setting } from "../discretize/setting.js";

export const atStart = (expression: Expression): Expression => substitute(expression, { [TIME]: 0 });

export const inTime = (order: number): FieldAtom["time"] => ({ kind: "derivative", order });

/** A problem's atoms, and those of the fields that a method adds after its own. The problem's table stays as it is. */
export class ExtendedAtoms extends Atoms {
  override readonly has = (name: string): boolean => this.get(name) !== undefined;

  constructor(
    private readonly given: Atoms,
    added: readonly string[],
  ) {
    super([...given.fields, ...added]);
  }

  override get(name: string): Atom | undefined {
    return super.get(name) ?? this.given.get(name);
  }
}

/** The setting of a rewritten problem, in which every field has all the functions of the space. */
export function extendedSetting(setting: Setting, changes: Pick<Problem, "atoms"> & Partial<Problem>): Setting {
  const layout = new StateLayout(
    setting.space.size,
    changes.atoms.fields.map(() => []),
  );
  return { ...setting, layout, problem: Object.create(setting.problem, Object.getOwnPropertyDescriptors(changes)) };
}

/** What a mixed method puts in place of an atom, if anything. */
export type Reading = (atom: FieldAtom | FluxAtom) => Expression | undefined;

/** An expression with its atoms read anew, inside measures too. An energy covers the added fields. */
export function reread(expression: Expression, atoms: Atoms, reading: Reading): Expression {
  return replace(expression, (part) => {
    const atom = part.kind === "symbol" ? atoms.get(part.name) : undefined;
    if (!atom || atom.kind === "divergence") return undefined;
    if (atom.kind === "field" && hasMemory(atom.time) && reading(atom))
      throw new InputError(`this method cannot measure ${format(part)}`);
    if (atom.kind === "field" || atom.kind === "flux") return reading(atom);
    const operands =
      atom.kind === "energy"
        ? atoms.fields.map((_, field) => atoms.field(field))
        : atom.operands.map((operand) => reread(operand, atoms, reading));
    return atoms.measure({ ...atom, operands });
  });
}

/** The outputs and the derived fields. In an output, a field outside a measure is its nodal values, and stays so. */
export function rereadResults({ outputs, fields }: Problem, atoms: Atoms, reading: Reading): Partial<Problem> {
  const anew = (expression: Expression): Expression => reread(expression, atoms, reading);
  const inMeasures = (part: Expression): Expression | undefined =>
    part.kind === "symbol" && atoms.get(part.name)?.kind !== "field" ? anew(part) : undefined;
  return {
    outputs: outputs.map((each) => ({ ...each, entries: each.entries.map((entry) => replace(entry, inMeasures)) })),
    fields: fields?.map((each) => ({ ...each, components: each.components.map(anew) })),
  };
}
