import type { Bindings } from "../expression/compile.js";
import { bindParameters, type Parameter } from "../model/parameters.js";
import { InputError, type Place, withPlace } from "../support/errors.js";
import { streamTable } from "./csv.js";

/** The rows of a table whose header names parameters. One without a column takes its `given` value or its default. */
export async function* streamPoints(
  file: string,
  parameters: readonly Parameter[],
  given: Bindings = {},
): AsyncGenerator<{ values: Bindings; place: Place }> {
  const known = parameters.map(({ name }) => name);
  let keys: string[] | undefined;
  for await (const { names, values: cells, line } of streamTable(file)) {
    const place = { file, line };
    if (!keys) {
      const alike = (name: string): string[] => known.filter((other) => other.toLowerCase() === name.toLowerCase());
      keys = names.map((name) => (alike(name).length === 1 ? alike(name)[0] : name));
      if (keys.length === 0 || new Set(keys).size < keys.length) {
        throw new InputError("a header must name each column once", {
          place,
          hint: `The parameters are ${known.join(", ")}.`,
        });
      }
    }
    const row = Object.fromEntries(keys.map((name, column) => [name, cells[column]]));
    yield { values: withPlace(place, () => bindParameters(parameters, { ...given, ...row })), place };
  }
}
