import type { FieldAtom } from "../../equation/atoms.js";
import type { Bindings } from "../../expression/compile.js";
import { format } from "../../expression/format.js";
import { add, constant, type Expression, isZero, multiply, symbol, ZERO } from "../../expression/tree.js";
import type { SparseMatrix } from "../../linalg/matrix.js";
import type { Measurement } from "../../model/outputs.js";
import { hasMemory } from "../../model/time-operator.js";
import { InputError } from "../../support/errors.js";
import type { FieldSymbol } from "../space.js";
import { splitEntries } from "./forms.js";
import { groupBy, isAllZero, type Setting } from "./setting.js";

type Unnamed<Item> = Item extends unknown ? Omit<Item, "symbol"> : never;

/** A part of a linear functional: coefficient × trial, or a known number if there is no trial. */
export interface FunctionalEntry {
  readonly coefficient: Expression;
  readonly trial?: FieldAtom;
  /** With a trial, the weights on its field's degrees of freedom. Without one, numbers whose sum is the value. */
  weights(coefficient: Expression, bindings: Bindings): Float64Array;
}

function sparseRow(dense: Float64Array): SparseMatrix {
  let count = 0;
  for (let i = 0; i < dense.length; i++) if (dense[i] !== 0) count++;
  const [columnIndex, values] = [new Int32Array(count), new Float64Array(count)];
  for (let i = 0, filled = 0; i < dense.length; i++) {
    if (dense[i] === 0) continue;
    columnIndex[filled] = i;
    values[filled++] = dense[i];
  }
  return { kind: "sparse", rows: 1, columns: dense.length, rowStart: Int32Array.of(0, count), columnIndex, values };
}

const total = (values: Float64Array): number => values.reduce((sum, value) => sum + value, 0);

/** The fields behind the atoms of some expressions, in one state. */
export function fieldSymbols(
  { problem, layout }: Setting,
  expressions: readonly Expression[],
  state: Float64Array,
): FieldSymbol[] {
  const values: Float64Array[] = [];
  return [...new Set(expressions.flatMap(({ symbols }) => [...symbols]))].flatMap((name) => {
    const atom = problem.atoms.get(name);
    if (atom?.kind !== "field") return [];
    values[atom.field] ??= layout.fieldOf(state, atom.field);
    return [{ symbol: name, slot: atom.slot, dofs: values[atom.field] }];
  });
}

/** Collects the measurements that outputs need, and hands out their symbols. */
export class MeasurementList {
  readonly list: Measurement[] = [];

  add(measurement: Unnamed<Measurement>): Expression {
    const name = `measurement ${this.list.length}`;
    this.list.push({ ...measurement, symbol: name });
    return symbol(name);
  }
}

/** Measurements of functions on a space. */
export class Measurements extends MeasurementList {
  constructor(private readonly setting: Setting) {
    super();
  }

  /** A number that is computed from each whole state. */
  general(operands: readonly Expression[], measure: (fields: FieldSymbol[], bindings: Bindings) => number): Expression {
    const description = operands.map(format).join(", ");
    if (
      operands.some((operand) =>
        this.setting.problem.atoms.occurIn(operand, (atom) => atom.kind === "field" && atom.time.order > 0),
      )
    ) {
      throw new InputError(`a time derivative must enter an output linearly, which it does not in ${description}`);
    }
    return this.add({
      kind: "general",
      description,
      measure: (state, bindings) => measure(fieldSymbols(this.setting, operands, state), bindings),
    });
  }

  /** A linear functional, as Σ factor × measurement with the rows worked out once wherever the coefficients split. */
  linear(entries: readonly FunctionalEntry[]): Expression {
    if (entries.some(({ trial }) => trial && hasMemory(trial.time))) {
      throw new InputError("this flux holds a term with caputo, maxwell or delay, which an output cannot take", {
        hint: "Take the gradient over the side, as in integral(k*dx(u), left).",
      });
    }
    const { groups, unsplit } = splitEntries(entries.filter(({ coefficient }) => !isZero(coefficient)));
    const parts = groups.flatMap(({ factor, entries: shapes }) =>
      groupBy(shapes, ({ trial }) => trial?.time.order).map((group) => multiply(factor, this.fixedFunctional(group))),
    );
    return add(
      ...parts,
      ...groupBy(unsplit, ({ trial }) => trial?.time.order).map((group) => this.varyingFunctional(group)),
    );
  }

  private row(entries: readonly FunctionalEntry[], bindings: Bindings): Float64Array {
    const { layout } = this.setting;
    const row = new Float64Array(layout.stateSize);
    for (const { trial, coefficient, weights } of entries)
      if (trial) layout.addField(row, trial.field, weights(coefficient, bindings));
    return row;
  }

  private known(entries: readonly FunctionalEntry[], bindings: Bindings): number {
    return entries.reduce((sum, { coefficient, weights }) => sum + total(weights(coefficient, bindings)), 0);
  }

  private fixedFunctional(entries: readonly FunctionalEntry[]): Expression {
    const { trial } = entries[0];
    if (!trial) return constant(this.known(entries, {}));
    const row = this.row(entries, {});
    return isAllZero(row) ? ZERO : this.add({ kind: "linear", rows: sparseRow(row), order: trial.time.order });
  }

  private varyingFunctional(entries: readonly FunctionalEntry[]): Expression {
    const { trial, coefficient } = entries[0];
    const description = format(coefficient);
    if (!trial)
      return this.add({ kind: "general", description, measure: (_, bindings) => this.known(entries, bindings) });
    if (trial.time.order > 0) {
      throw new InputError(
        `in an output, the coefficient of a time derivative must split into space × time, which ${description} does not`,
      );
    }
    const measure = (state: Float64Array, bindings: Bindings): number =>
      this.row(entries, bindings).reduce((sum, weight, i) => sum + weight * state[i], 0);
    return this.add({ kind: "general", description, measure });
  }
}
