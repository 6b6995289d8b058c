import { ZERO } from "../../../expression/tree.js";
import { denseMatrix, type SparseMatrix } from "../../../linalg/matrix.js";
import { symmetricPart } from "../../../linalg/sparse/combine.js";
import { diagonal, withValues } from "../../../linalg/sparse/matrix.js";
import type { Model } from "../../../model/model.js";
import { timeDerivativeOf, zeroSource } from "../../../model/source.js";
import type { Discretization } from "../../../space/discretization.js";
import { secondFieldOf } from "../../../space/mixed/second-field.js";
import type { Inputs, Signals } from "../../online/data.js";
import type { WaveInputs } from "../../online/waves/data.js";
import { instantsOf, type WaveRule } from "../../online/waves/rule.js";
import { sideBySide } from "../../orthonormal-set.js";
import { type FullParts, fullParts, regrouped, split } from "../full-order.js";
import { type Interpolation, shifted } from "../interpolation.js";

/** The field of each free unknown, 0 or 1, and whether the second is a multiplier. */
export interface FieldSplit {
  readonly fields: Int32Array;
  readonly hasConstraint: boolean;
}

export interface FullWaves extends FullParts, FieldSplit {
  readonly rule: WaveRule;
  readonly inputs: WaveInputs;
}

export function fieldSplit(discretization: Discretization): FieldSplit {
  const fields = new Int32Array(discretization.model.size);
  const second = secondFieldOf(discretization);
  for (const index of second?.indices ?? []) fields[index] = 1;
  return { fields, hasConstraint: second?.isMultiplier === true && fields.includes(1) };
}

/** A matrix without its entries between two fields, and with a multiplier's rows negated. */
export function withinFields(matrix: SparseMatrix, { fields, hasConstraint }: FieldSplit): SparseMatrix {
  if (!fields.includes(1)) return matrix;
  const { rows, rowStart, columnIndex } = matrix;
  const values = matrix.values.slice();
  for (let i = 0; i < rows; i++) {
    const sign = hasConstraint && fields[i] === 1 ? -1 : 1;
    for (let k = rowStart[i]; k < rowStart[i + 1]; k++) values[k] *= fields[columnIndex[k]] === fields[i] ? sign : 0;
  }
  return withValues(matrix, values);
}

/** What a term adds to the energy norm. */
export const energyPart = (matrix: SparseMatrix, split: FieldSplit): SparseMatrix =>
  symmetricPart(withinFields(matrix, split));

/** The sign that makes the mass positive. */
export function orientationOf({ orders, terms }: Pick<FullParts, "orders" | "terms">, weights: Float64Array): number {
  const traces = terms.map(({ matrix }, q) =>
    orders[q] === 2 ? weights[q] * diagonal(matrix).reduce((a, b) => a + b) : 0,
  );
  return traces.reduce((a, b) => a + b) < 0 ? -1 : 1;
}

/** The boundary shapes that the prescribed values and their two derivatives share, and the amplitudes of each. */
function boundaryOf({ prescribed }: Model, rule: WaveRule, interpolation: Interpolation) {
  const rate = timeDerivativeOf(prescribed);
  const none = zeroSource(prescribed.shapes.rows);
  const sources = [prescribed, rate, timeDerivativeOf(rate)];
  const spans = sources.map(({ unsplit }, order) =>
    split({ ...none, unsplit }, instantsOf(rule, order), "the boundary value", interpolation),
  );
  const signals = sources.map(({ amplitudes }, order): Signals => {
    const { length } = instantsOf(rule, order);
    const parts = spans.map(({ signals: own }, k) => {
      const count = own.amplitudes.length;
      if (k !== order) return { amplitudes: own.amplitudes.map(() => ZERO), table: denseMatrix(length, count) };
      // The tables of the three lie side by side, so an interpolant needs one too.
      const ones = denseMatrix(length, count, new Float64Array(length * count).fill(1));
      return own.table.columns < count ? { ...own, table: ones } : own;
    });
    return {
      amplitudes: [...amplitudes, ...parts.flatMap((part) => part.amplitudes)],
      table: sideBySide(
        parts.map(({ table }) => table),
        length,
      ),
    };
  });
  const blocks = [prescribed.shapes, ...spans.map(({ shapes }) => shapes)];
  const before = (k: number): number => blocks.slice(0, k + 1).reduce((sum, { columns }) => sum + columns, 0);
  return { signals, shapes: sideBySide(blocks), doubts: spans.flatMap(({ doubts }, k) => shifted(doubts, before(k))) };
}

export function fullWaves(
  discretization: Discretization,
  rule: WaveRule,
  scheme: Inputs["scheme"],
  interpolation: Interpolation,
): FullWaves {
  const { model } = discretization;
  const load = split(model.load, rule.instants, "the source", interpolation);
  const boundary = boundaryOf(model, rule, interpolation);
  const [displacement, velocity] = [0, 1].map((order) =>
    split(model.initial[order] ?? zeroSource(model.size), Float64Array.of(0), "the initial value", interpolation),
  );
  const terms = regrouped(model.terms);
  return {
    ...fullParts(model, terms, discretization.l2Product()),
    ...fieldSplit(discretization),
    rule,
    inputs: {
      times: rule.times,
      scheme,
      weights: terms.map(({ weight }) => weight),
      load: load.signals,
      prescribed: boundary.signals,
      displacement: displacement.signals,
      velocity: velocity.signals,
    },
    loads: load.shapes,
    boundary: boundary.shapes,
    initial: sideBySide([displacement.shapes, velocity.shapes]),
    doubts: {
      loads: load.doubts,
      boundary: boundary.doubts,
      initial: [...displacement.doubts, ...shifted(velocity.doubts, displacement.shapes.columns)],
    },
  };
}
