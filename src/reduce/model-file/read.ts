import { restoreExpressions } from "../../expression/serialize.js";
import { type Expression, TIME } from "../../expression/tree.js";
import type { StepOperator } from "../../linalg/portable-reduced-kernels.js";
import type { Parameter } from "../../model/parameters.js";
import type { OptionValues } from "../../support/options.js";
import type {
  Certificate,
  FullBasis,
  Galerkin,
  Inputs,
  Ranges,
  ReducedData,
  ReducedMeasurement,
  Signals,
} from "../online/data.js";
import { Archive, damaged, tooNew } from "./archive.js";
import { BOUND_KIND, type Manifest, MODEL_KIND, readKinds, readManifest } from "./manifest.js";
import { readPicture } from "./read-fields.js";

/** The most numbers that one array of a query may take. */
const LARGEST_RUN = 2 ** 29;

function ensure(holds: boolean, what: string): void {
  if (!holds) throw damaged(what);
}

function readInputs(archive: Archive, manifest: Manifest, expressionAt: (position: number) => Expression): Inputs {
  const times = archive.vector("times", "<f8");
  const { name, options } = manifest.scheme;
  const steps = name === "steady" ? times.length : times.length - 1;
  ensure(
    steps > 0 && times.every((time, n) => (n === 0 ? time === 0 : time > times[n - 1])),
    "its times do not ascend from 0",
  );
  ensure(
    name !== "theta" || (typeof options.theta === "number" && options.theta <= 1),
    "its scheme has no valid theta",
  );
  const parameters = manifest.parameters.map(({ range, ...rest }): Parameter => {
    ensure(range.length === 2 && range[0] <= range[1], `the parameter ${rest.name} has no valid range`);
    return { ...rest, range: [range[0], range[1]] };
  });
  const isInput = (symbol: string): boolean =>
    symbol === TIME || parameters.some((parameter) => parameter.name === symbol);
  const inputAt = (position: number): Expression => {
    const expression = expressionAt(position);
    ensure([...expression.symbols].every(isInput), "a weight or an amplitude depends on an output");
    return expression;
  };
  const signals = (key: "load" | "prescribed" | "initial", rows: number): Signals => {
    const table = archive.matrix(`tables/${key}`, rows);
    ensure(table.columns <= manifest[key].length, `tables/${key}.npy has too many columns`);
    return { amplitudes: manifest[key].map(inputAt), table };
  };
  return {
    parameters,
    times,
    scheme: { name, options: options as OptionValues },
    weights: manifest.terms.map(({ weight }) => inputAt(weight)),
    load: signals("load", steps),
    prescribed: signals("prescribed", times.length),
    initial: signals("initial", 1),
  };
}

function readOperator(archive: Archive, manifest: Manifest, name: string, rows?: number): StepOperator {
  const width = manifest.certifyingModes + manifest.prescribed.length;
  const terms = manifest.terms.map((_, q) => archive.matrix(`${name}/terms/${q}`, rows, width));
  const loads = archive.matrix(`${name}/loads`, rows, manifest.load.length);
  const height = terms.reduce((tallest, term) => Math.max(tallest, term.rows), loads.rows);
  const columns = terms.length * width + loads.columns;
  ensure(
    terms.length > 0 && height <= columns && height * (2 * width + loads.columns) < LARGEST_RUN,
    `${name} has no valid size`,
  );
  return { height, width, orders: Int32Array.from(manifest.terms, ({ order }) => order), terms, loads };
}

function readCertificate(archive: Archive, manifest: Manifest): Certificate {
  const residual = readOperator(archive, manifest, "certificate/residual");
  const { width, orders, loads } = residual;
  const ranges = (family: string, order: number): Ranges => {
    const length = orders.filter((other) => other === order).length + 1;
    const part = (name: string): Float64Array => archive.vector(`certificate/${family}/${name}`, "<f8", length);
    const upper = part("upper");
    ensure(upper[length - 1] > 0, `certificate/${family}/upper.npy must end with a positive number`);
    return { reference: part("reference"), lower: part("lower"), upper };
  };
  const { orientation, isProved } = manifest.certificate;
  const noise = archive.vector("certificate/noise", "<f8", orders.length * width + loads.columns);
  const initialErrors = archive.matrix("certificate/initialErrors", 3, manifest.initial.length);
  ensure(
    [noise, initialErrors.values].every((errors) => errors.every((error) => error >= 0)),
    "it holds a negative error",
  );
  return {
    stability: { orientation, isProved, mass: ranges("mass", 1), stiffness: ranges("stiffness", 0) },
    residual,
    noise,
    initialErrors,
    boundaryNorm: archive.matrix("certificate/boundaryNorm", width, manifest.prescribed.length),
  };
}

function readMeasurements(archive: Archive, manifest: Manifest, width: number): ReducedMeasurement[] {
  return manifest.measurements.map((measurement, k) => {
    const rows = archive.matrix(`measurements/${k}/rows`, undefined, width);
    const isLinear = measurement.kind === "linear";
    ensure(isLinear || (measurement.order === 0 && rows.rows < LARGEST_RUN), `measurement ${k} is not valid`);
    return {
      ...measurement,
      rows,
      sensitivity: archive.matrix(`measurements/${k}/sensitivity`, 3, isLinear ? rows.rows : 1),
    };
  });
}

function lazyFields(archive: Archive, { fields, modes, prescribed, unknowns }: Manifest): ReducedData["fields"] {
  if (!fields) return undefined;
  let known: FullBasis | undefined;
  return () => {
    if (known) return known;
    const basis = archive.matrix("basis", undefined, modes + prescribed.length);
    ensure(basis.rows >= unknowns && basis.rows < LARGEST_RUN, "basis.npy does not fit the number of unknowns");
    known = { basis, picture: fields.picture ? readPicture(archive, fields.picture, basis.rows) : undefined };
    return known;
  };
}

/** The bytes may come from anywhere, so everything that a query relies on is checked. */
export function readModel(bytes: Uint8Array | ArrayBuffer, checksum?: (entry: Uint8Array) => number): ReducedData {
  const archive = new Archive(bytes, checksum);
  const kinds = readKinds(archive.manifest, "model");
  if (kinds.kind !== MODEL_KIND) throw tooNew(`holds a model of the kind ${JSON.stringify(kinds.kind)}`);
  if (kinds.certificate.kind !== BOUND_KIND)
    throw tooNew(`holds a bound of the kind ${JSON.stringify(kinds.certificate.kind)}`);
  const manifest = readManifest(archive.manifest, "model");
  const { title, fingerprint, unknowns, modes, certifyingModes, tolerance, certified, warnings, offlineSeconds } =
    manifest;
  ensure(modes <= certifyingModes, "it answers with more modes than it has");

  const names = [
    TIME,
    ...manifest.parameters.map(({ name }) => name),
    ...manifest.measurements.map(({ symbol }) => symbol),
  ];
  const symbols = new Set(names);
  ensure(symbols.size === names.length, "it uses a name twice");
  const expressions = restoreExpressions(manifest.expressions, (name) => symbols.has(name));
  const expressionAt = (position: number): Expression => {
    ensure(position < expressions.length, `it has no expression ${position}`);
    return expressions[position];
  };
  const inputs = readInputs(archive, manifest, expressionAt);
  const galerkin: Galerkin = {
    ...readOperator(archive, manifest, "galerkin", certifyingModes),
    initial: archive.matrix("galerkin/initial", certifyingModes, manifest.initial.length),
  };
  const measurements = readMeasurements(archive, manifest, galerkin.width);
  const widths = [
    galerkin.width,
    manifest.terms.length,
    manifest.load.length,
    ...measurements.map(({ sensitivity }) => sensitivity.columns),
  ];
  ensure(
    widths.every((width) => width * inputs.times.length < LARGEST_RUN),
    "a query of it would not fit in memory",
  );
  const formulas = manifest.outputs.map((output) => ({ ...output, parts: output.parts.map(expressionAt) }));
  return {
    title,
    fingerprint,
    unknowns,
    modes,
    tolerance,
    bound: manifest.bound ?? Number.POSITIVE_INFINITY,
    certified,
    warnings,
    offlineSeconds,
    inputs,
    galerkin,
    certificate: readCertificate(archive, manifest),
    measurements,
    formulas,
    fields: lazyFields(archive, manifest),
  };
}
