import { storeExpressions } from "../../expression/serialize.js";
import type { Expression } from "../../expression/tree.js";
import type { Facets } from "../../geometry/mesh.js";
import type { DenseMatrix } from "../../linalg/matrix.js";
import type { StepOperator } from "../../linalg/portable-reduced-kernels.js";
import type { Picture } from "../../space/discretization.js";
import type { NpyArray, NpyValues } from "../../support/npy.js";
import type { ReducedData, Signals } from "../online/data.js";
import { writeArchive } from "./archive.js";
import { BOUND_KIND, type Manifest, MODEL_KIND, type StoredPicture } from "./manifest.js";

type Put = (name: string, array: DenseMatrix | NpyValues) => void;

function storePicture({ mesh, fields }: Picture, put: Put): StoredPicture {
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
export function writeModel(data: ReducedData): Uint8Array {
  const { inputs, galerkin, certificate } = data;
  const { stability } = certificate;
  const arrays: Record<string, NpyArray> = {};
  const put: Put = (name, array) => {
    arrays[name] =
      "kind" in array
        ? { shape: [array.rows, array.columns], values: array.values }
        : { shape: [array.length], values: array };
  };
  const putOperator = (name: string, { terms, loads }: StepOperator): void => {
    for (const [q, term] of terms.entries()) put(`${name}/terms/${q}`, term);
    put(`${name}/loads`, loads);
  };
  const expressions: Expression[] = [];
  const position = (expression: Expression): number => expressions.push(expression) - 1;
  const storeSignals = (name: string, { amplitudes, table }: Signals): number[] => {
    put(`tables/${name}`, table);
    return amplitudes.map(position);
  };

  put("times", inputs.times);
  putOperator("galerkin", galerkin);
  put("galerkin/initial", galerkin.initial);
  putOperator("certificate/residual", certificate.residual);
  for (const part of ["noise", "initialErrors", "boundaryNorm"] as const) put(`certificate/${part}`, certificate[part]);
  for (const family of ["mass", "stiffness"] as const) {
    for (const part of ["reference", "lower", "upper"] as const)
      put(`certificate/${family}/${part}`, stability[family][part]);
  }
  for (const [k, { rows, sensitivity }] of data.measurements.entries()) {
    put(`measurements/${k}/rows`, rows);
    put(`measurements/${k}/sensitivity`, sensitivity);
  }
  const fields = data.fields?.();
  if (fields) put("basis", fields.basis);

  const manifest: Manifest = {
    kind: MODEL_KIND,
    title: data.title,
    fingerprint: data.fingerprint,
    unknowns: data.unknowns,
    modes: data.modes,
    certifyingModes: galerkin.height,
    tolerance: data.tolerance,
    bound: Number.isFinite(data.bound) ? data.bound : null,
    certified: data.certified,
    warnings: [...data.warnings],
    offlineSeconds: data.offlineSeconds,
    parameters: inputs.parameters.map(({ name, range, default: value }) => ({
      name,
      range: [...range],
      default: value,
    })),
    scheme: inputs.scheme,
    terms: inputs.weights.map((weight, q) => ({ order: galerkin.orders[q] === 0 ? 0 : 1, weight: position(weight) })),
    load: storeSignals("load", inputs.load),
    prescribed: storeSignals("prescribed", inputs.prescribed),
    initial: storeSignals("initial", inputs.initial),
    measurements: data.measurements.map(({ symbol, kind, order }) => ({ symbol, kind, order: order as 0 | 1 | 2 })),
    outputs: data.formulas.map(({ name, parts, isList }) => ({ name, parts: parts.map(position), isList })),
    expressions: storeExpressions(expressions),
    certificate: { kind: BOUND_KIND, orientation: stability.orientation < 0 ? -1 : 1, isProved: stability.isProved },
    fields: fields ? { picture: fields.picture ? storePicture(fields.picture, put) : null } : null,
  };
  return writeArchive(manifest, arrays);
}
