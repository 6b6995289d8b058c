import { storeExpressions } from "../../expression/serialize.js";
import type { Facets } from "../../geometry/mesh.js";
import type { Picture } from "../../space/discretization.js";
import type { ModelData } from "../online/family.js";
import { writeArchive } from "./archive.js";
import type { Manifest, StoredPicture } from "./manifest.js";
import { ModelWriter } from "./writer.js";

function storePicture({ mesh, fields }: Picture, file: ModelWriter): StoredPicture {
  const put = file.put.bind(file);
  const putFacets = (name: string, { cells, local }: Facets): void => {
    put(`${name}/cells`, cells);
    put(`${name}/local`, local);
  };
  const { dimension, points } = mesh;
  put("mesh/points", { kind: "dense", rows: dimension, columns: points.length / dimension, values: points });
  for (const [k, { nodes }] of mesh.blocks.entries()) put(`mesh/cells/${k}`, nodes);
  for (const [k, cells] of [...mesh.regions.values()].entries()) put(`mesh/regions/${k}`, cells);
  for (const [k, facets] of [...mesh.sides.values()].entries()) putFacets(`mesh/sides/${k}`, facets);
  putFacets("mesh/boundary", mesh.boundary);
  for (const [k, { components }] of fields.entries()) {
    for (const [c, rows] of components.entries()) {
      if (rows.kind === "dense") put(`fields/${k}/${c}`, rows);
      else
        for (const part of ["rowStart", "columnIndex", "values"] as const) put(`fields/${k}/${c}/${part}`, rows[part]);
    }
  }
  return {
    dimension,
    blocks: mesh.blocks.map(({ shape, order, count }) => ({ shape, order, count })),
    regions: [...mesh.regions.keys()],
    sides: [...mesh.sides.keys()],
    unknowns: fields.map(({ name, isVector, components }) => ({
      name,
      isVector,
      components: components.map(({ kind }) => kind),
    })),
  };
}

/** The layout is that of docs/model-file.md. */
export function writeModel({ body, fields: lazyFields, times, ...summary }: ModelData): Uint8Array {
  const file = new ModelWriter();
  file.put("times", times);
  const section = body.write(file);
  const fields = lazyFields?.();
  if (fields) file.put("basis", fields.basis);
  const common: Manifest = {
    ...summary,
    bound: Number.isFinite(summary.bound) ? summary.bound : null,
    warnings: [...summary.warnings],
    parameters: summary.parameters.map(({ name, range, default: value }) => ({
      name,
      range: [...range],
      default: value,
    })),
    fields: fields ? { picture: fields.picture ? storePicture(fields.picture, file) : null } : null,
  };
  const { kind, version } = body.family;
  const manifest = {
    version,
    kind,
    ...common,
    ...(version === 1 ? section : { family: section }),
    expressions: storeExpressions(file.expressions),
  };
  return writeArchive(manifest, file.arrays);
}
