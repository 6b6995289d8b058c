import type { OptionValues } from "../../support/options.js";
import { type Archive, tooNew } from "../model-file/archive.js";
import { expression, flag, list, mapping, object, oneOf, text } from "../model-file/manifest.js";
import { readMeasurements, storedMeasurements, writeMeasurements } from "../model-file/measurements.js";
import { readOperator, readRanges, writeOperator, writeRanges } from "../model-file/operators.js";
import { ensure, LARGEST_RUN, type ModelReader, storedFormulas } from "../model-file/reader.js";
import type { ModelWriter } from "../model-file/writer.js";
import type { Certificate, FirstOrderData, Ranges } from "./data.js";
import { signalsUpTo, timesUpTo } from "./end-time.js";
import { FirstOrderEngine } from "./engine.js";
import type { Body, Family, Rewrite } from "./family.js";
import { rewriteFormulas, rewriteSignals } from "./rewrite.js";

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

const shapeOf = ({ terms, load }: Section, width: number): Parameters<typeof readOperator>[2] => ({
  orders: Int32Array.from(terms, ({ order }) => order),
  width,
  loads: load.length,
});

function readCertificate(archive: Archive, section: Section, width: number): Certificate {
  const residual = readOperator(archive, "certificate/residual", shapeOf(section, width));
  const { orders, loads } = residual;
  const ranges = (family: string, order: number): Ranges => {
    const length = orders.filter((other) => other === order).length + 1;
    const stored = readRanges(archive, `certificate/${family}`, length);
    ensure(stored.upper[length - 1] > 0, `certificate/${family}/upper.npy must end with a positive number`);
    return stored;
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
    ...readOperator(archive, "galerkin", shapeOf(section, width), certifyingModes),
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
  writeOperator(file, "galerkin", galerkin);
  file.put("galerkin/initial", galerkin.initial);
  writeOperator(file, "certificate/residual", certificate.residual);
  for (const part of ["noise", "initialErrors", "boundaryNorm"] as const)
    file.put(`certificate/${part}`, certificate[part]);
  for (const family of ["mass", "stiffness"] as const) writeRanges(file, `certificate/${family}`, stability[family]);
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

function endingAt(data: FirstOrderData, end: number): FirstOrderData {
  const { inputs } = data;
  const times = timesUpTo(inputs.times, end, data.galerkin.width + inputs.load.amplitudes.length);
  const load = signalsUpTo(inputs.load, times.length - (inputs.scheme.name === "steady" ? 0 : 1));
  return { ...data, inputs: { ...inputs, times, load, prescribed: signalsUpTo(inputs.prescribed, times.length) } };
}

function rewritten(data: FirstOrderData, rewrite: Rewrite): FirstOrderData {
  const { inputs } = data;
  const changes = {
    weights: inputs.weights.map((weight) => rewrite(weight)),
    load: rewriteSignals(inputs.load, rewrite),
    prescribed: rewriteSignals(inputs.prescribed, rewrite),
    initial: rewriteSignals(inputs.initial, rewrite, true),
  };
  return { ...data, inputs: { ...inputs, ...changes }, formulas: rewriteFormulas(data.formulas, rewrite) };
}

export function firstOrderBody(data: FirstOrderData): Body {
  return {
    family: firstOrder,
    stateSize: data.modes + data.inputs.prescribed.amplitudes.length,
    projected: { ...data, ...data.inputs },
    engine: (kernels) => new FirstOrderEngine(data, kernels),
    write: (file) => write(data, file),
    endingAt: (end) => firstOrderBody(endingAt(data, end)),
    rewritten: (rewrite) => firstOrderBody(rewritten(data, rewrite)),
  };
}

/** Linear models that are steady or of first order in time. */
export const firstOrder: Family = {
  kind: "linear-first-order",
  version: 1,
  norm: "l2",
  read: (file) => firstOrderBody(readFirstOrder(file)),
};
