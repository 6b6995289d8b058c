import { isSpatial } from "../../equation/symbols.js";
import type { Bindings } from "../../expression/compile.js";
import { derivative } from "../../expression/derivative.js";
import { format } from "../../expression/format.js";
import { type Expression, isZero, TIME } from "../../expression/tree.js";
import { fromColumns } from "../../linalg/matrix.js";
import type { Source, UnsplitSource } from "../../model/source.js";
import { withPlace } from "../../support/errors.js";
import { assembleLoad, type Entry, splitEntries, type Tests } from "./forms.js";
import { groupBy, isAllZero, type Setting } from "./setting.js";

interface HasCoefficient {
  readonly coefficient: Expression;
}

/** A vector that is linear in the coefficients of some entries. */
type VectorOf<Item> = (entries: readonly Item[], bindings: Bindings) => Float64Array;

function unsplitSource<Item extends HasCoefficient>(entries: readonly Item[], vectorOf: VectorOf<Item>): UnsplitSource {
  return {
    description: format(entries[0].coefficient),
    coefficients: entries.map(({ coefficient }) => coefficient),
    apartFromParameters() {
      const isOfPart = (name: string): boolean => name === TIME || isSpatial(name);
      const { groups, unsplit } = splitEntries(entries, isOfPart);
      if (unsplit.length > 0) return { entangled: [...unsplit[0].coefficient.symbols].find((name) => !isOfPart(name)) };
      return groups.map(({ factor, entries: shapes }) => ({ factor, part: unsplitSource(shapes, vectorOf) }));
    },
    evaluate: (bindings) => vectorOf(entries, bindings),
    timeDerivative: () =>
      unsplitSource(
        entries.map((entry) => ({ ...entry, coefficient: derivative(entry.coefficient, TIME) })),
        vectorOf,
      ),
  };
}

/** Splits the coefficients, and works out the vector of each shape once. */
export function splitSource<Item extends HasCoefficient>(
  size: number,
  entries: readonly Item[],
  vectorOf: VectorOf<Item>,
): Source {
  const { groups, unsplit } = splitEntries(entries.filter(({ coefficient }) => !isZero(coefficient)));
  const columns = groups
    .map(({ factor, entries: shapes }) => ({ factor, vector: vectorOf(shapes, {}) }))
    .filter(({ vector }) => !isAllZero(vector));
  return {
    amplitudes: columns.map(({ factor }) => factor),
    shapes: fromColumns(
      size,
      columns.map(({ vector }) => vector),
    ),
    unsplit: unsplit.length > 0 ? unsplitSource(unsplit, vectorOf) : undefined,
  };
}

/** The load on the free unknowns. */
export function loadVector(
  { space, layout }: Pick<Setting, "layout"> & { readonly space: Tests },
  entries: readonly Entry[],
  bindings: Bindings,
): Float64Array {
  const load = new Float64Array(layout.freeCount);
  for (const group of groupBy(entries, ({ place }) => place)) {
    for (const ofField of groupBy(group, ({ field }) => field))
      layout.addField(load, ofField[0].field, assembleLoad(space, ofField, bindings));
  }
  return load;
}

export function loadSource(setting: Setting, entries: readonly Entry[]): Source {
  return splitSource(setting.layout.freeCount, entries, (group, bindings) => loadVector(setting, group, bindings));
}

/** The value conditions, as entries with a function that adds each one's share to the prescribed unknowns. */
export function prescribedEntries({ problem, space, layout, bind }: Setting): PrescribedEntry[] {
  const taken = new Uint8Array(layout.prescribedCount);
  // The last condition claims its unknowns first.
  return problem.conditions
    .filter(({ kind }) => kind === "value")
    .reverse()
    .map(({ field, facets, expression, place }) => {
      const indices = layout.indicesOf(field);
      const targets = space
        .dofsOn({ facets })
        .map((dof) => (taken[indices[dof] - layout.freeCount] ? -1 : indices[dof] - layout.freeCount));
      for (const target of targets) if (target >= 0) taken[target] = 1;
      return {
        coefficient: bind(expression),
        addTo(prescribed, coefficient, bindings) {
          const values = withPlace(place, () => space.interpolate(coefficient, bindings, facets));
          for (let i = 0; i < targets.length; i++) if (targets[i] >= 0) prescribed[targets[i]] += values[i];
        },
      };
    });
}

export interface PrescribedEntry extends HasCoefficient {
  addTo(prescribed: Float64Array, coefficient: Expression, bindings: Bindings): void;
}

export function prescribedVector(size: number, entries: readonly PrescribedEntry[], bindings: Bindings): Float64Array {
  const prescribed = new Float64Array(size);
  for (const entry of entries) entry.addTo(prescribed, entry.coefficient, bindings);
  return prescribed;
}

export function prescribedSource(setting: Setting): Source {
  const size = setting.layout.prescribedCount;
  return splitSource(size, prescribedEntries(setting), (entries, bindings) =>
    prescribedVector(size, entries, bindings),
  );
}
