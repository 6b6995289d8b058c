import { asTensor, inThreeDimensions } from "../../equation/elasticity.js";
import { memoriesIn, OWN_UNKNOWN } from "../../equation/memory.js";
import type { FieldDefinition } from "../../equation/problem.js";
import { entriesOf } from "../../equation/value.js";
import { isBilaplacian } from "../../equation/weak-form.js";
import type { RawValue, Reader } from "./reader.js";

/** The functions of the solution that are drawn beside the unknowns. */
export function readFields(reader: Reader, fields?: Readonly<Record<string, RawValue>> | null): FieldDefinition[] {
  const { atoms, unknowns, dimension } = reader.scope;
  return Object.entries(fields ?? {}).map(([name, raw]) => {
    const path = ["fields", name];
    if (dimension === 0) reader.fail(path, "a problem without a domain has no fields", 'Put it under "outputs".');
    if (!name.trim()) reader.fail(path, "a field needs a name");
    if (unknowns.some((unknown) => unknown.name === name))
      reader.fail(path, `${name} is an unknown, which is drawn anyway`, "Give the field another name.");
    const value = reader.value(raw, path);
    const isTensor = Array.isArray(value) && Array.isArray(value[0]) && value.length <= 3;
    const components = entriesOf(isTensor ? inThreeDimensions(reader.at(path, () => asTensor(value, "this"))) : value);
    const isOutOfReach = components.some((component) =>
      atoms.occurIn(component, (atom) => atom.kind !== "field" || atom.time.order > 0 || isBilaplacian(atom)),
    );
    if (isOutOfReach) reader.fail(path, "a field can use the unknowns and their first derivatives in space only");
    if (memoriesIn(components, atoms).length > 0)
      reader.fail(path, "a field cannot take caputo, maxwell or delay of an unknown", OWN_UNKNOWN);
    return { name, components };
  });
}
