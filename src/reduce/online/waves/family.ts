import type { OptionValues } from "../../../support/options.js";
import { expression, flag, list, mapping, number, object, oneOf, text } from "../../model-file/manifest.js";
import { readMeasurements, storedMeasurements, writeMeasurements } from "../../model-file/measurements.js";
import { readOperator, readRanges, writeOperator, writeRanges } from "../../model-file/operators.js";
import { ensure, LARGEST_RUN, type ModelReader, storedFormulas } from "../../model-file/reader.js";
import type { ModelWriter } from "../../model-file/writer.js";
import { signalsUpTo, timesUpTo } from "../end-time.js";
import type { Body, Family, Rewrite } from "../family.js";
import { rewriteFormulas, rewriteSignals } from "../rewrite.js";
import type { WaveData } from "./data.js";
import { WaveEngine } from "./engine.js";
import { instantsOf, type WaveRule, waveRule } from "./rule.js";

const readSection = object({
  scheme: object({ name: text, options: mapping }),
  terms: list(object({ order: oneOf(0, 1, 2), weight: expression })),
  load: list(expression),
  prescribed: list(list(expression)),
  displacement: list(expression),
  velocity: list(expression),
  measurements: storedMeasurements,
  outputs: storedFormulas,
  constants: object({
    rate: number,
    orientation: oneOf(1, -1),
    stiffest: number,
    diagonal: (value, path) =>
      value === undefined ? undefined : object({ energy: number, mass: number })(value, path),
    settles: flag,
    hasMassRanges: flag,
    hasDampingRanges: flag,
    hasSymmetricDamping: flag,
    hasConstraint: flag,
    isProved: flag,
  }),
});

function ruleOf(inputs: Parameters<typeof waveRule>[0]): WaveRule {
  const rule = waveRule(inputs);
  ensure(typeof rule !== "string", `its scheme is not valid, as ${rule}`);
  return rule;
}

function read(file: ModelReader): WaveData {
  const { archive } = file;
  const { times, modes, certifyingModes } = file.summary;
  const section = file.section(readSection);
  const { terms, load, prescribed, constants } = section;
  const scheme = { ...section.scheme, options: section.scheme.options as OptionValues };
  const rule = ruleOf({ times, scheme });
  ensure(
    prescribed.length === 3 && prescribed.every(({ length }) => length === prescribed[0].length),
    "its prescribed values lack a derivative",
  );
  ensure(constants.rate > 0 && constants.rate * rule.step <= 1 + 1e-9, "its rate does not fit its step");
  ensure(
    !constants.diagonal || (constants.diagonal.energy > 0 && constants.diagonal.mass > 0),
    "it holds a negative constant",
  );
  const width = certifyingModes + prescribed[0].length;
  ensure((3 * width + load.length) * rule.instants.length < LARGEST_RUN, "a query of it would not fit in memory");
  const shape = { orders: Int32Array.from(terms, ({ order }) => order), width, loads: load.length };
  const shapes = section.displacement.length + section.velocity.length;
  const noise = archive.vector("certificate/noise", "<f8", terms.length * width + load.length);
  const initialErrors = archive.matrix("certificate/initialErrors", terms.length + 1, shapes);
  const sizes = archive.vector("sizes", "<f8", width);
  ensure(
    [noise, initialErrors.values, sizes].every((errors) => errors.every((error) => error >= 0)),
    "it holds a negative error",
  );
  const [energy, mass] = ["energy", "mass"].map((name) => readRanges(archive, `certificate/${name}`, terms.length));
  const expressions = file.expressions(section.measurements.map(({ symbol }) => symbol));
  return {
    modes,
    inputs: {
      times,
      scheme,
      weights: terms.map(({ weight }) => expressions.input(weight)),
      load: expressions.signals("load", load, rule.instants.length),
      prescribed: prescribed.map((positions, order) =>
        expressions.signals(`prescribed/${order}`, positions, instantsOf(rule, order).length),
      ),
      displacement: expressions.signals("displacement", section.displacement, 1),
      velocity: expressions.signals("velocity", section.velocity, 1),
    },
    galerkin: {
      ...readOperator(archive, "galerkin", shape, certifyingModes),
      initial: archive.matrix("galerkin/initial", certifyingModes, shapes),
      fields: archive.vector("galerkin/fields", "<i4", certifyingModes),
    },
    certificate: {
      constants: { ...constants, energy, mass },
      residual: readOperator(archive, "certificate/residual", shape),
      noise,
      initialErrors,
    },
    measurements: readMeasurements(file, section.measurements, width),
    formulas: expressions.formulas(section.outputs),
    sizes,
  };
}

function write({ inputs, galerkin, certificate, measurements, formulas, sizes }: WaveData, file: ModelWriter): object {
  const { energy, mass, ...constants } = certificate.constants;
  writeOperator(file, "galerkin", galerkin);
  file.put("galerkin/initial", galerkin.initial);
  file.put("galerkin/fields", galerkin.fields);
  writeOperator(file, "certificate/residual", certificate.residual);
  file.put("certificate/noise", certificate.noise);
  file.put("certificate/initialErrors", certificate.initialErrors);
  writeRanges(file, "certificate/energy", energy);
  writeRanges(file, "certificate/mass", mass);
  file.put("sizes", sizes);
  return {
    scheme: inputs.scheme,
    terms: inputs.weights.map((weight, q) => ({ order: galerkin.orders[q], weight: file.expression(weight) })),
    load: file.signals("load", inputs.load),
    prescribed: inputs.prescribed.map((signals, order) => file.signals(`prescribed/${order}`, signals)),
    displacement: file.signals("displacement", inputs.displacement),
    velocity: file.signals("velocity", inputs.velocity),
    measurements: writeMeasurements(file, measurements),
    outputs: file.formulas(formulas),
    constants,
  };
}

function endingAt(data: WaveData, end: number): WaveData {
  const { inputs } = data;
  const times = timesUpTo(inputs.times, end, 3 * data.galerkin.width + inputs.load.amplitudes.length);
  const rule = ruleOf({ ...inputs, times });
  const load = signalsUpTo(inputs.load, rule.instants.length);
  const prescribed = inputs.prescribed.map((signals, order) => signalsUpTo(signals, instantsOf(rule, order).length));
  return { ...data, inputs: { ...inputs, times, load, prescribed } };
}

function rewritten(data: WaveData, rewrite: Rewrite): WaveData {
  const { inputs } = data;
  const changes = {
    weights: inputs.weights.map((weight) => rewrite(weight)),
    load: rewriteSignals(inputs.load, rewrite),
    prescribed: inputs.prescribed.map((signals) => rewriteSignals(signals, rewrite)),
    displacement: rewriteSignals(inputs.displacement, rewrite, true),
    velocity: rewriteSignals(inputs.velocity, rewrite, true),
  };
  return { ...data, inputs: { ...inputs, ...changes }, formulas: rewriteFormulas(data.formulas, rewrite) };
}

export function secondOrderBody(data: WaveData): Body {
  return {
    family: secondOrder,
    stateSize: data.modes + data.galerkin.width - data.galerkin.height,
    projected: { ...data, ...data.inputs, prescribed: data.inputs.prescribed[0] },
    engine: ({ algebra }) => new WaveEngine(data, ruleOf(data.inputs), algebra),
    write: (file) => write(data, file),
    endingAt: (end) => secondOrderBody(endingAt(data, end)),
    rewritten: (rewrite) => secondOrderBody(rewritten(data, rewrite)),
  };
}

/** Linear models of second order in time. */
export const secondOrder: Family = {
  kind: "linear-second-order",
  version: 2,
  norm: "energy",
  read: (file) => secondOrderBody(read(file)),
};
