import { createHash } from "node:crypto";
import type { Problem } from "../../equation/problem.js";
import { regionSymbol } from "../../equation/symbols.js";
import type { OptionValues } from "../../support/options.js";

/** Options of spaces that are younger than the hash, with their defaults. At those they are left out of it. */
const LATER_DEFAULTS: OptionValues = { weights: "centred", sources: "integrated" };

function hashedOptions(options: OptionValues): OptionValues {
  return Object.fromEntries(Object.entries(options).filter(([name, value]) => value !== LATER_DEFAULTS[name]));
}

/** A hash of all that decides the discrete model. Titles, outputs, defaults and ranges are left out. Model
 * files hold it, so a problem must keep its hash from release to release. */
export function fingerprintOf({
  mesh,
  arrays: known,
  equations,
  conditions,
  initial,
  space,
  time,
}: Omit<Problem, "fingerprint">): string {
  const hash = createHash("sha256");
  const regions = [...(mesh?.regions ?? [])].filter(([name]) =>
    [
      ...equations.flatMap(({ slots }) => slots),
      ...conditions.map(({ expression }) => expression),
      ...initial.flat(),
    ].some(({ symbols }) => symbols.has(regionSymbol(name))),
  );
  // Single precision, since mathematical functions may differ in the last digit between machines.
  const arrays = [
    new Float32Array(mesh?.points ?? []),
    new Float32Array(time?.times ?? []),
    ...(mesh?.blocks ?? []).map(({ nodes }) => nodes),
    ...(known?.matricesIn([...equations.flatMap(({ slots }) => slots), ...initial.flat()]) ?? []).flatMap(
      ({ rowStart, columnIndex, values }) => [rowStart, columnIndex, new Float32Array(values)],
    ),
    ...regions.map(([, cells]) => cells),
    ...conditions.flatMap(({ facets }) => [facets.cells, facets.local]),
  ];
  for (const array of arrays) hash.update(array);
  const description = [
    equations.map(({ slots }) => slots.map(({ key }) => key)),
    conditions.map(({ kind, field, expression, support }) => [support ?? kind, field, expression.key]),
    initial.map((level) => level.map(({ key }) => key)),
    [space.method, hashedOptions(space.options), space.initial, time?.scheme, time?.options],
    ...(mesh?.periodicAxes ?? []),
  ];
  return hash.update(JSON.stringify(description)).digest("hex");
}
