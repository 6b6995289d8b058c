import type { Bindings } from "../expression/compile.js";
import { InputError } from "../support/errors.js";
import { suggest } from "../support/suggest.js";

export interface Parameter {
  readonly name: string;
  /** Both ends belong to the range, and they are equal for a parameter that is held fixed. */
  readonly range: readonly [number, number];
  readonly default: number;
}

/** A value for every parameter: the one given, or else its default. Ranges are not checked. */
export function bindParameters(parameters: readonly Parameter[], given: Bindings = {}): Bindings {
  const values: Record<string, number> = {};
  for (const parameter of parameters) values[parameter.name] = parameter.default;
  for (const name of Object.keys(given)) {
    if (!Object.hasOwn(values, name)) {
      throw new InputError(`there is no parameter "${name}"`, { hint: suggest(name, Object.keys(values)) });
    }
    if (!Number.isFinite(given[name])) {
      throw new InputError(
        `the parameter ${name} must be a finite number, but is ${JSON.stringify(String(given[name]))}`,
      );
    }
    values[name] = given[name];
  }
  return values;
}

/** A warning for each value outside its range. Unless `extrapolate`, the first is refused instead. */
export function rangeFaults(parameters: readonly Parameter[], values: Bindings, extrapolate = false): string[] {
  const warnings: string[] = [];
  for (const { name, range } of parameters) {
    if (values[name] >= range[0] && values[name] <= range[1]) continue;
    const fault = `${name} = ${values[name]} lies outside its range [${range[0]}, ${range[1]}]`;
    if (!extrapolate)
      throw new InputError(fault, { hint: "Reduce over a wider range, or ask to extrapolate (--extrapolate)." });
    warnings.push(`The parameter ${fault}, so the tolerance may not hold.`);
  }
  return warnings;
}
