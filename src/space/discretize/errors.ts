import type { Bindings } from "../../expression/compile.js";
import { derivative } from "../../expression/derivative.js";
import { AXES, add, type Expression, multiply, subtract } from "../../expression/tree.js";
import { withPlace } from "../../support/errors.js";
import type { ErrorNorms } from "../discretization.js";
import { fieldSymbols } from "./measurements.js";
import type { Setting } from "./setting.js";

const sumOfSquares = (entries: readonly Expression[]): Expression =>
  add(...entries.map((entry) => multiply(entry, entry)));

/** A function that gives each unknown's distance from its exact solution. */
export function errorMeter(setting: Setting): (state: Float64Array, bindings: Bindings) => Record<string, ErrorNorms> {
  const { problem, space, bind } = setting;
  const { atoms } = problem;
  const nodes = space.nodes();
  const meters = problem.unknowns.flatMap(({ name, fields }) => {
    const exact = problem.exact.get(name)?.map(bind);
    if (!exact) return [];
    const values = fields.map((field, i) => subtract(atoms.field(field), exact[i]));
    const slopes = fields.flatMap((field, i) =>
      AXES.slice(0, space.mesh.dimension).map((axis, j) =>
        subtract(atoms.field(field, j + 1), derivative(exact[i], axis)),
      ),
    );
    return [
      { name, values, integrands: [sumOfSquares(values), sumOfSquares(slopes)], place: problem.placeOf("exact", name) },
    ];
  });
  return (state, bindings) =>
    Object.fromEntries(
      meters.map(({ name, values, integrands, place }) =>
        withPlace(place, () => {
          const fields = fieldSymbols(setting, integrands, state);
          const [inValue, inSlope] = space.integrate(integrands, fields, bindings);
          const nodal = fields.filter(({ slot }) => slot === 0);
          const largest = values.map((value) =>
            nodes.tabulate(value, bindings, nodal).reduce((most, entry) => Math.max(most, Math.abs(entry)), 0),
          );
          return [name, { l2: Math.sqrt(inValue), h1: Math.sqrt(inValue + inSlope), max: Math.max(...largest) }];
        }),
      ),
    );
}
