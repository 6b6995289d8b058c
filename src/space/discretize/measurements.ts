import type { FieldAtom } from "../../equation/atoms.js";
import { memoriesIn, OWN_UNKNOWN } from "../../equation/memory.js";
import type { TimeSettings } from "../../equation/problem.js";
import type { Bindings } from "../../expression/compile.js";
import { format } from "../../expression/format.js";
import { add, constant, type Expression, isZero, multiply, symbol, ZERO } from "../../expression/tree.js";
import type { SparseMatrix } from "../../linalg/matrix.js";
import { convolveSeries } from "../../model/kernel/series.js";
import { checkOperator } from "../../model/memory.js";
import type { Measurement } from "../../model/outputs.js";
import {
  hasMemory,
  kernelArguments,
  mapOperator,
  operatorKey,
  orderOf,
  type TimeOperator,
} from "../../model/time-operator.js";
import { InputError } from "../../support/errors.js";
import type { FieldSymbol } from "../space.js";
import { splitEntries } from "./forms.js";
import { groupBy, isAllZero, type Setting } from "./setting.js";

type Unnamed<Item> = Item extends unknown ? Omit<Item, "symbol"> : never;

/** The schemes that report at a few times only. */
const UNSTEPPED = ["contour", "fourier"];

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

const operatorOf = ({ trial }: FunctionalEntry): string | undefined => trial && operatorKey(trial.time);

/** Refuses an operator with memory in an output, anywhere but in a fixed linear functional. */
export function refuseMemory(times: readonly TimeOperator[]): void {
  if (!times.some(hasMemory)) return;
  throw new InputError("an output can take caputo or maxwell only of one number, such as a point value or a mean", {
    hint: OWN_UNKNOWN,
  });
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

  /** A time operator, whose parameters have values, applied to rows · state. A kernel acts on the recorded values. */
  inTime(rows: SparseMatrix, time: TimeOperator, settings?: TimeSettings): Expression {
    const { order, kernel, delay } = time;
    if (!kernel && !delay) return this.add({ kind: "linear", rows, order });
    if (rows.rows > 1) refuseMemory([time]);
    if (!kernel || delay || order > 0 || orderOf(time) > 1) {
      throw new InputError("an output cannot hold a delay, or a fractional derivative of an order above 1", {
        hint: `In place of a flux, take the integral of the gradient over the side. ${OWN_UNKNOWN}`,
      });
    }
    if (kernelArguments(kernel).some(({ kind }) => kind !== "constant"))
      throw new InputError(`the numbers of ${kernel.kind} in an output cannot be left open as parameters`);
    checkOperator(time);
    if (!settings || settings.points || UNSTEPPED.includes(settings.scheme ?? "")) {
      throw new InputError(`an output that holds ${kernel.kind} needs the solution at every step`, {
        hint: 'Take a scheme that steps, with "end" and "steps" and no "points".',
      });
    }
    return this.add({
      kind: "general",
      description: `a term with ${kernel.kind}`,
      measure: (state) => rows.values.reduce((sum, weight, k) => sum + weight * state[rows.columnIndex[k]], 0),
      overTime: (times, values) => convolveSeries(times, values, kernel),
    });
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
    refuseMemory(memoriesIn(operands, this.setting.problem.atoms));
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
    const { groups, unsplit } = splitEntries(entries.filter(({ coefficient }) => !isZero(coefficient)));
    const parts = groups.flatMap(({ factor, entries: shapes }) =>
      groupBy(shapes, operatorOf).map((group) => multiply(factor, this.fixedFunctional(group))),
    );
    return add(...parts, ...groupBy(unsplit, operatorOf).map((group) => this.varyingFunctional(group)));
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
    const { problem, bind } = this.setting;
    return isAllZero(row) ? ZERO : this.inTime(sparseRow(row), mapOperator(trial.time, bind), problem.time);
  }

  private varyingFunctional(entries: readonly FunctionalEntry[]): Expression {
    const { trial, coefficient } = entries[0];
    const description = format(coefficient);
    if (!trial)
      return this.add({ kind: "general", description, measure: (_, bindings) => this.known(entries, bindings) });
    if (trial.time.order > 0 || hasMemory(trial.time)) {
      throw new InputError(
        `in an output, the coefficient of a time derivative must split into space × time, which ${description} does not`,
      );
    }
    const measure = (state: Float64Array, bindings: Bindings): number =>
      this.row(entries, bindings).reduce((sum, weight, i) => sum + weight * state[i], 0);
    return this.add({ kind: "general", description, measure });
  }
}
