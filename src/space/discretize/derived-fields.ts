import { InputError, withPlace } from "../../support/errors.js";
import type { Discretization } from "../discretization.js";
import { fieldSymbols } from "./measurements.js";
import { groupBy, type Setting } from "./setting.js";

/** A function that gives the problem's `fields` at the points of the picture, if it has any. */
export function derivedFields(setting: Setting): Discretization["derivedFields"] {
  const { problem, space } = setting;
  const { fields = [] } = problem;
  if (fields.length === 0) return undefined;
  const draw = space.draw?.bind(space);
  if (!draw) {
    throw new InputError(`the method ${problem.space.method} draws the unknowns only`, {
      place: problem.placeOf("fields"),
      hint: 'Take fe, or put values at points under "outputs".',
    });
  }
  return (state, bindings) =>
    fields.map(({ name, components }) => {
      const symbols = fieldSymbols(setting, components, state);
      const width = components.length;
      let values: Float64Array = new Float64Array(0);
      for (const equal of groupBy(components.keys(), (k) => components[k].key)) {
        const part = withPlace(problem.placeOf("fields", name), () => draw(components[equal[0]], bindings, symbols));
        if (values.length === 0) values = new Float64Array(part.length * width);
        for (const k of equal)
          for (let point = 0; point < part.length; point++) values[point * width + k] = part[point];
      }
      return { name, components: width, values };
    });
}
