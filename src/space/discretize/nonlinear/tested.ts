import { type Expression, ZERO } from "../../../expression/tree.js";
import { dot } from "../../../linalg/vector.js";
import { hasMemory } from "../../../model/time-operator.js";
import { InputError } from "../../../support/errors.js";
import { countUp, pick } from "../../indices.js";
import type { Entry } from "../forms.js";
import type { MeasurementList } from "../measurements.js";
import type { Setting } from "../setting.js";
import { restrictParts } from "./restrict.js";
import { frameOf, termsOf } from "./terms.js";
import { partsOf } from "./weak-form.js";

/** Nonlinear entries of one field's equation, tested with the function that has the given degrees of freedom. */
export function testedTerms(
  setting: Setting,
  entries: readonly Entry[],
  testFunction: Float64Array,
  measurements: MeasurementList,
): Expression {
  if (entries.length === 0) return ZERO;
  const { layout, bind } = setting;
  const { stateSize } = layout;
  const dofs = countUp(testFunction.length).filter((dof) => testFunction[dof] !== 0);
  const indices = layout.indicesOf(entries[0].field);
  const whole = { rows: stateSize, free: stateSize, columns: stateSize };
  const rows = dofs.map((dof) => indices[dof]);
  const { parts, extent, columns } = restrictParts(partsOf(setting, entries), whole, rows);
  const terms = termsOf(parts, extent, frameOf(parts, entries[0].coefficient, bind));
  const { description, reads } = terms;
  if (reads.some((time) => time.order > 1 || hasMemory(time))) {
    throw new InputError(`the flux cannot be measured beside ${description}, which is nonlinear in dtt or a memory`, {
      hint: "Write the flux out, and take its integral over the side.",
    });
  }
  const [weights, residual] = [pick(testFunction, dofs), new Float64Array(rows.length)];
  return measurements.add({
    kind: "general",
    description,
    order: Math.max(0, ...reads.map(({ order }) => order)),
    measure(state, bindings, rate = state) {
      const operands = reads.map(({ order }) => pick(order === 0 ? state : rate, columns));
      terms.add(operands, bindings, residual.fill(0), 1);
      return dot(weights, residual);
    },
  });
}
