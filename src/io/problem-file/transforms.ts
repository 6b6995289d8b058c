import { asScalar } from "../../equation/value.js";
import { type Expression, symbol, TIME } from "../../expression/tree.js";
import type { GivenTransform } from "../../time/transform/pulses.js";
import type { RawScalar, Reader } from "./reader.js";

/** The user's Fourier transforms: for each signal, the real and the imaginary part in terms of omega. */
export function readTransforms(
  reader: Reader,
  given: Readonly<Record<string, readonly RawScalar[]>>,
): GivenTransform[] {
  const names = new Map([["omega", symbol(TIME)]]);
  return Object.entries(given).map(([text, parts]) => {
    const path = ["time", "transforms", text];
    const [signal, real, imaginary] = [text, ...parts].map((raw, k): Expression => {
      const value = reader.at(path, () => asScalar(reader.value(raw, path, k > 0 ? { names } : undefined), "this"));
      if ([...value.symbols].some((name) => ["x", "y", "z"].includes(name) || reader.scope.atoms.has(name)))
        reader.fail(path, "a signal and its transform cannot depend on the place or the unknowns");
      return value;
    });
    return { signal, real, imaginary };
  });
}
