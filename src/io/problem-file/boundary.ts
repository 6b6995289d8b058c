import { type Condition, readConditions, SUPPORTS } from "../../equation/conditions.js";
import { sideNamed } from "../../equation/measures.js";
import { ZERO } from "../../expression/tree.js";
import { differenceOfFacets, unionOfFacets } from "../../geometry/facets.js";
import { SIDE_NAMES } from "../../geometry/grid.js";
import type { Facets, Mesh } from "../../geometry/mesh.js";
import { InputError } from "../../support/errors.js";
import { suggest } from "../../support/suggest.js";
import type { KeyPath } from "./document.js";
import { listOf, namesIn, type Reader } from "./reader.js";
import type { ProblemData } from "./schema.js";

const PERIODIC = "periodic";

/** One key under `boundary`. */
interface Part {
  readonly key: string;
  readonly names: readonly string[];
  readonly facets: Facets;
  readonly texts: readonly string[];
}

/** The part with `rest` comes first, so that at a corner a named side's value holds. */
function partsOf(reader: Reader, { boundary }: ProblemData, mesh: Mesh): Part[] {
  const entries = Object.entries(boundary ?? {}).map(([key, texts]) => {
    const names = namesIn(key, mesh.sides);
    const sets = reader.at(
      ["boundary", key],
      () => names.filter((name) => name !== "rest").map((name) => sideNamed(mesh, name)),
      "key",
    );
    return { key, names, sets, texts: listOf(texts), hasRest: names.includes("rest") };
  });
  const rest = differenceOfFacets(mesh.boundary, unionOfFacets(entries.flatMap(({ sets }) => sets)));
  return entries
    .sort((a, b) => Number(b.hasRest) - Number(a.hasRest))
    .map(({ sets, hasRest, ...part }) => ({ ...part, facets: unionOfFacets(hasRest ? [...sets, rest] : sets) }));
}

function conditionsOf(reader: Reader, text: string, path: KeyPath, facets: Facets): Condition[] {
  const support = SUPPORTS.find((word) => word === text.trim());
  const place = reader.origin.locate(path);
  if (support)
    return reader.scope.atoms.fields.map((_, field) => ({
      kind: "value",
      field,
      expression: ZERO,
      facets,
      place,
      support,
    }));
  if (text.includes("=")) return reader.at(path, () => readConditions(reader.text(text, path), facets, reader.scope));
  const [u] = reader.scope.atoms.fields;
  throw new InputError(`"${text}" is no condition`, {
    place,
    hint: `Write ${u} = … or flux(${u}) = …. ${suggest(text, [...SUPPORTS, PERIODIC])}`,
  });
}

/** The mesh with the periodic sides joined, so that they are no longer part of its boundary. */
function joined(reader: Reader, parts: readonly Part[], mesh: Mesh): Mesh {
  if (parts.length === 0) return mesh;
  const path = ["boundary", parts[0].key];
  const crowded = parts.find(({ texts }) => texts.length > 1);
  if (crowded) reader.fail(["boundary", crowded.key], "a periodic side takes no other condition");
  if (!mesh.gridLines) reader.fail(path, 'periodic sides need a generated grid, with nothing left out by "without"');
  const periodic = unionOfFacets(parts.map(({ facets }) => facets));
  const pairs = mesh.gridLines.map((_, axis) =>
    unionOfFacets(SIDE_NAMES.slice(2 * axis, 2 * axis + 2).map((name) => sideNamed(mesh, name))),
  );
  const periodicAxes = [...pairs.keys()].filter((axis) => differenceOfFacets(pairs[axis], periodic).cells.length === 0);
  if (differenceOfFacets(periodic, unionOfFacets(periodicAxes.map((axis) => pairs[axis]))).cells.length > 0) {
    reader.fail(
      path,
      "a periodic side needs its opposite side to be periodic too",
      "Name both, as in left, right: periodic",
    );
  }
  return { ...mesh, periodicAxes, boundary: differenceOfFacets(mesh.boundary, periodic) };
}

export function readBoundary(reader: Reader, data: ProblemData, mesh: Mesh): { conditions: Condition[]; mesh: Mesh } {
  const parts = partsOf(reader, data, mesh);
  const periodic = parts.filter(({ texts }) => texts.some((text) => text.trim() === PERIODIC));
  const stated = new Set(
    periodic.flatMap(({ names }) =>
      names.flatMap((name) => reader.scope.atoms.fields.map((field) => `${field} on ${name}`)),
    ),
  );
  const conditions = parts
    .filter((part) => !periodic.includes(part))
    .flatMap(({ key, names, facets, texts }) => {
      const ofPart = texts.flatMap((text, index) => conditionsOf(reader, text, ["boundary", key, index], facets));
      for (const { field, place } of ofPart) {
        for (const subject of names.map((name) => `${reader.scope.atoms.fields[field]} on ${name}`)) {
          if (stated.has(subject))
            throw new InputError(`there are two conditions for ${subject}`, { place, hint: "Keep one." });
          stated.add(subject);
        }
      }
      if (facets.cells.length > 0) return ofPart;
      reader.warnings.push(`The condition on "${key}" has no effect, since that holds no part of the boundary.`);
      return [];
    });
  return { conditions, mesh: joined(reader, periodic, mesh) };
}
