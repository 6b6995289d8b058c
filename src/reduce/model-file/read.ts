import type { Parameter } from "../../model/parameters.js";
import type { Family, FullBasis, ModelData, Summary } from "../online/family.js";
import { type Archive, tooNew } from "./archive.js";
import { type Manifest, readManifest, text } from "./manifest.js";
import { readPicture } from "./read-fields.js";
import { ensure, LARGEST_RUN, ModelReader } from "./reader.js";

function readSummary(archive: Archive, { fields: _, bound, parameters, ...rest }: Manifest, family: Family): Summary {
  ensure(rest.modes <= rest.certifyingModes, "it answers with more modes than it has");
  const times = archive.vector("times", "<f8");
  ensure(
    (family.isStepless ? times[0] >= 0 : times[0] === 0) && times.every((time, n) => n === 0 || time > times[n - 1]),
    "its times do not ascend from 0",
  );
  return {
    ...rest,
    bound: bound ?? Number.POSITIVE_INFINITY,
    times,
    parameters: parameters.map(({ range, ...parameter }): Parameter => {
      ensure(range.length === 2 && range[0] <= range[1], `the parameter ${parameter.name} has no valid range`);
      return { ...parameter, range: [range[0], range[1]] };
    }),
  };
}

function lazyFields(archive: Archive, { fields, unknowns }: Manifest, stateSize: number): ModelData["fields"] {
  if (!fields) return undefined;
  let known: FullBasis | undefined;
  return () => {
    if (known) return known;
    const basis = archive.matrix("basis", undefined, stateSize);
    ensure(basis.rows >= unknowns && basis.rows < LARGEST_RUN, "basis.npy does not fit the number of unknowns");
    known = { basis, picture: fields.picture ? readPicture(archive, fields.picture, basis.rows) : undefined };
    return known;
  };
}

/** The file may come from anywhere, so everything that a query relies on is checked. */
export function readModel(archive: Archive, families: readonly Family[]): ModelData {
  const kind = text(archive.manifest.kind, "model.kind");
  const family = families.find((candidate) => candidate.kind === kind);
  if (!family) throw tooNew(`holds a model of the kind ${JSON.stringify(kind)}`);
  const manifest = readManifest(archive.manifest, "model");
  const summary = readSummary(archive, manifest, family);
  const body = family.read(new ModelReader(archive, summary));
  return { ...summary, body, fields: lazyFields(archive, manifest, body.stateSize) };
}
