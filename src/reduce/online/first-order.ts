import type { StepOperator } from "../../linalg/portable-reduced-kernels.js";
import type { OptionValues } from "../../support/options.js";
import { type Archive, tooNew } from "../model-file/archive.js";
import { expression, flag, list, mapping, object, oneOf, text } from "../model-file/manifest.js";
import { readMeasurements, storedMeasurements, writeMeasurements } from "../model-file/measurements.js";
import { ensure, LARGEST_RUN, type ModelReader, storedFormulas } from "../model-file/reader.js";
import type { ModelWriter } from "../model-file/writer.js";
import type { Certificate, FirstOrderData, Ranges } from "./data.js";
import { FirstOrderEngine } from "./engine.js";
import type { Body, Family } from "./family.js";

const BOUND_KIND = "energy-hierarchical";

const readSection = object({
  scheme: object({ name: text, options: mapping }),
  terms: list(object({ order: oneOf(0, 1), weight: expression })),
  load: list(expression),
  prescribed: list(expression),
  initial: list(expression),
  measurements: storedMeasurements,
  outputs: storedFormulas,
  certificate: object({ orientation: oneOf(1, -1), isProved: flag }),
});

type Section = ReturnType<typeof readSection>;

function readOperator(archive: Archive, section: Section, name: string, width: number, rows?: number): StepOperator {
  const terms = section.terms.map((_, q) => archive.matrix(`${name}/terms/${q}`, rows, width));
  const loads = archive.matrix(`${name}/loads`, rows, section.load.length);
  const height = terms.reduce((tallest, term) => Math.max(tallest, term.rows), loads.rows);
  const columns = terms.length * width + loads.columns;
  ensure(
    terms.length > 0 && height <= columns && height * (2 * width + loads.columns) < LARGEST_RUN,
    `${name} has no valid size`,
  );
  return { height, width, orders: Int32Array.from(section.terms, ({ order }) => order), terms, loads };
}

function readCertificate(archive: Archive, section: Section, width: number): Certificate {
  const residual = readOperator(archive, section, "certificate/residual", width);
  const { orders, loads } = residual;
  const ranges = (family: string, order: number): Ranges => {
    const length = orders.filter((other) => other === order).length + 1;
    const part = (name: string): Float64Array => archive.vector(`certificate/${family}/${name}`, "<f8", length);
    const upper = part("upper");
    ensure(upper[length - 1] > 0, `certificate/${family}/upper.npy must end with a positive number`);
    return { reference: part("reference"), lower: part("lower"), upper };
  };
  const noise = archive.vector("certificate/noise", "<f8", orders.length * width + loads.columns);
  const initialErrors = archive.matrix("certificate/initialErrors", 3, section.initial.length);
  ensure(
    [noise, initialErrors.values].every((errors) => errors.every((error) => error >= 0)),
    "it holds a negative error",
  );
  return {
    stability: { ...section.certificate, mass: ranges("mass", 1), stiffness: ranges("stiffness", 0) },
    residual,
    noise,
    initialErrors,
    boundaryNorm: archive.matrix("certificate/boundaryNorm", width, section.prescribed.length),
  };
}

export function readFirstOrder(file: ModelReader): FirstOrderData {
  const { archive } = file;
  const { parameters, times, modes, certifyingModes } = file.summary;
  const { kind } = file.section(object({ certificate: object({ kind: text }) })).certificate;
  if (kind !== BOUND_KIND) throw tooNew(`holds a bound of the kind ${JSON.stringify(kind)}`);
  const section = file.section(readSection);
  const { name, options } = section.scheme;
  const steps = name === "steady" ? times.length : times.length - 1;
  ensure(steps > 0, "its times do not ascend from 0");
  ensure(
    name !== "theta" || (typeof options.theta === "number" && options.theta <= 1),
    "its scheme has no valid theta",
  );
  const expressions = file.expressions(section.measurements.map(({ symbol }) => symbol));
  const width = certifyingModes + section.prescribed.length;
  const galerkin = {
    ...readOperator(archive, section, "galerkin", width, certifyingModes),
    initial: archive.matrix("galerkin/initial", certifyingModes, section.initial.length),
  };
  ensure(
    [width, section.terms.length, section.load.length].every((count) => count * times.length < LARGEST_RUN),
    "a query of it would not fit in memory",
  );
  return {
    modes,
    inputs: {
      parameters,
      times,
      scheme: { name, options: options as OptionValues },
      weights: section.terms.map(({ weight }) => expressions.input(weight)),
      load: expressions.signals("load", section.load, steps),
      prescribed: expressions.signals("prescribed", section.prescribed, times.length),
      initial: expressions.signals("initial", section.initial, 1),
    },
    galerkin,
    certificate: readCertificate(archive, section, width),
    measurements: readMeasurements(file, section.measurements, width),
    formulas: expressions.formulas(section.outputs),
  };
}

function write({ inputs, galerkin, certificate, measurements, formulas }: FirstOrderData, file: ModelWriter): object {
  const { stability } = certificate;
  const putOperator = (name: string, { terms, loads }: StepOperator): void => {
    for (const [q, term] of terms.entries()) file.put(`${name}/terms/${q}`, term);
    file.put(`${name}/loads`, loads);
  };
  putOperator("galerkin", galerkin);
  file.put("galerkin/initial", galerkin.initial);
  putOperator("certificate/residual", certificate.residual);
  for (const part of ["noise", "initialErrors", "boundaryNorm"] as const)
    file.put(`certificate/${part}`, certificate[part]);
  for (const family of ["mass", "stiffness"] as const) {
    for (const part of ["reference", "lower", "upper"] as const)
      file.put(`certificate/${family}/${part}`, stability[family][part]);
  }
  return {
    scheme: inputs.scheme,
    terms: inputs.weights.map((weight, q) => ({ order: galerkin.orders[q], weight: file.expression(weight) })),
    load: file.signals("load", inputs.load),
    prescribed: file.signals("prescribed", inputs.prescribed),
    initial: file.signals("initial", inputs.initial),
    measurements: writeMeasurements(file, measurements),
    outputs: file.formulas(formulas),
    certificate: { kind: BOUND_KIND, orientation: stability.orientation < 0 ? -1 : 1, isProved: stability.isProved },
  };
}

export function firstOrderBody(data: FirstOrderData): Body {
  return {
    family: firstOrder,
    stateSize: data.modes + data.inputs.prescribed.amplitudes.length,
    engine: (kernels) => new FirstOrderEngine(data, kernels),
    write: (file) => write(data, file),
  };
}

/** Linear models that are steady or of first order in time. */
export const firstOrder: Family = {
  kind: "linear-first-order",
  version: 1,
  norm: "l2",
  read: (file) => firstOrderBody(readFirstOrder(file)),
};
