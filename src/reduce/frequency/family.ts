import { type DenseMatrix, denseMatrix } from "../../linalg/matrix.js";
import { kernelArguments, type TimeOperator } from "../../model/time-operator.js";
import { type Complex, complex } from "../../time/transform/complex.js";
import type { Archive } from "../model-file/archive.js";
import { count, expression, flag, list, nullable, number, object, oneOf } from "../model-file/manifest.js";
import { readMeasurements, storedMeasurements, writeMeasurements } from "../model-file/measurements.js";
import { readOperator, readRanges, writeOperator, writeRanges } from "../model-file/operators.js";
import { ensure, LARGEST_RUN, type ModelReader, type StoredExpressions, storedFormulas } from "../model-file/reader.js";
import type { ModelWriter } from "../model-file/writer.js";
import type { Body, Family } from "../online/family.js";
import type { FrequencyData, Inputs, Stability, Window } from "./data.js";
import { FrequencyEngine } from "./engine.js";

const readSection = object({
  scheme: oneOf("fourier", "contour"),
  terms: list(
    object({
      order: oneOf(0, 1, 2),
      kernel: list(expression),
      delay: nullable(expression),
      weight: expression,
      piece: count,
      ratio: number,
    }),
  ),
  load: list(expression),
  prescribed: list(expression),
  initial: list(object({ order: oneOf(0, 1), amplitude: expression })),
  transforms: list(object({ signal: expression, real: expression, imaginary: expression })),
  windows: list(object({ count, enclosure: nullable(object({ vertex: number, angle: number, decay: number })) })),
  allowance: number,
  measurements: storedMeasurements,
  outputs: storedFormulas,
  certificate: object({ embedding: number, doubt: number, isProved: flag }),
});

type Section = ReturnType<typeof readSection>;

function pairsOf(columns: readonly (readonly Complex[])[], length: number): DenseMatrix {
  const values = Float64Array.from(columns.flat().flatMap(({ re, im }) => [re, im]));
  return denseMatrix(2 * length, columns.length, values);
}

function fromPairs({ rows, columns, values }: DenseMatrix): Complex[][] {
  return Array.from({ length: columns }, (_, k) =>
    Array.from({ length: rows / 2 }, (_, i) => complex(values[k * rows + 2 * i], values[k * rows + 2 * i + 1])),
  );
}

function write(data: FrequencyData, file: ModelWriter): Section {
  const { inputs, windows, stability } = data;
  const { embedding, doubt, isProved } = stability;
  const store = file.expression.bind(file);
  writeOperator(file, "galerkin", data.galerkin);
  writeOperator(file, "certificate/residual", data.residual);
  writeRanges(file, "certificate/pieces", stability.ranges);
  file.put("certificate/skews", stability.skews);
  file.put("certificate/noise", data.noise);
  file.put("certificate/normRoot", data.normRoot);
  for (const [w, { rule }] of windows.entries()) {
    const nodes = rule.map(({ z, weight }) => [z, weight]);
    file.put(`windows/${w}`, pairsOf(nodes, 2));
  }
  const spectra = inputs.scheme === "fourier" ? windows[0].rule.map(({ z }) => inputs.spectra.at(z.im)) : [];
  file.put("spectra", pairsOf(spectra, inputs.spectra.count));
  return {
    scheme: inputs.scheme,
    terms: inputs.terms.map(({ time, weight }, q) => ({
      order: time.order as 0 | 1 | 2,
      kernel: time.kernel ? kernelArguments(time.kernel).map(store) : [],
      delay: time.delay ? store(time.delay) : null,
      weight: store(weight),
      piece: stability.pieces[q],
      ratio: stability.ratios[q],
    })),
    load: inputs.load.map(store),
    prescribed: inputs.prescribed.map(store),
    initial: inputs.initial.map(({ order, amplitude }) => ({ order: order as 0 | 1, amplitude: store(amplitude) })),
    transforms: inputs.transforms.map(({ signal, real, imaginary }) => ({
      signal: store(signal),
      real: store(real),
      imaginary: store(imaginary),
    })),
    windows: windows.map(({ count, enclosure = null }) => ({ count, enclosure })),
    allowance: data.allowance,
    measurements: writeMeasurements(file, data.measurements) as Section["measurements"],
    outputs: file.formulas(data.formulas) as Section["outputs"],
    certificate: { embedding, doubt, isProved },
  };
}

function readWindows({ archive, summary }: ModelReader, section: Section, height: number): Window[] {
  const { times } = summary;
  const isContour = section.scheme === "contour";
  const covered = section.windows.reduce((sum, window) => sum + window.count, 0);
  ensure(
    covered === times.length - Number(isContour && times[0] === 0) && (isContour || section.windows.length === 1),
    "its windows do not cover its times",
  );
  return section.windows.map(({ count, enclosure }, w) => {
    const nodes = archive.matrix(`windows/${w}`, 4);
    ensure(count > 0 && nodes.columns > 0 && isContour === (enclosure !== null), `window ${w} is not valid`);
    ensure(2 * nodes.columns * Math.max(count, height) < LARGEST_RUN, "a query of it would not fit in memory");
    return { count, rule: fromPairs(nodes).map(([z, weight]) => ({ z, weight })), enclosure: enclosure ?? undefined };
  });
}

function readSpectra(archive: Archive, section: Section, windows: readonly Window[]): Inputs["spectra"] {
  const rule = section.scheme === "fourier" ? windows[0].rule : [];
  const table = archive.matrix("spectra", undefined, rule.length);
  ensure(table.rows % 2 === 0 && table.rows <= 2 * section.load.length, "spectra.npy does not fit the loads");
  const known = new Map(fromPairs(table).map((values, k) => [rule[k].z.im, values]));
  return { count: table.rows / 2, at: (frequency) => known.get(frequency) ?? [] };
}

function readOperatorInTime({ order, kernel, delay }: Section["terms"][0], stored: StoredExpressions): TimeOperator {
  ensure(kernel.length <= 2, "a term has no valid kernel");
  const [first, second] = kernel.map((position) => stored.input(position));
  return {
    kind: "derivative",
    order,
    kernel: second ? { kind: "maxwell", tau: first, beta: second } : first && { kind: "caputo", alpha: first },
    delay: delay === null ? undefined : stored.input(delay),
  };
}

function readStability(archive: Archive, { terms, certificate }: Section): Stability {
  const skews = archive.vector("certificate/skews", "<f8");
  ensure(
    terms.every(({ piece }) => piece < skews.length),
    "a term has no piece",
  );
  const ranges = readRanges(archive, "certificate/pieces", skews.length + 1);
  ensure(
    certificate.embedding > 0 && [certificate.doubt, ...skews].every((value) => value >= 0),
    "its certificate has a constant of the wrong sign",
  );
  const [pieces, ratios] = [terms.map(({ piece }) => piece), terms.map(({ ratio }) => ratio)];
  return { ...certificate, skews, ranges, pieces: Int32Array.from(pieces), ratios: Float64Array.from(ratios) };
}

function read(file: ModelReader): FrequencyData {
  const { archive } = file;
  const { times, modes, certifyingModes } = file.summary;
  const section = file.section(readSection);
  const { terms, load, prescribed, initial, allowance } = section;
  const stored = file.expressions(section.measurements.map(({ symbol }) => symbol));
  const input = stored.input.bind(stored);
  const width = certifyingModes + initial.length + prescribed.length;
  const shape = { orders: new Int32Array(terms.length), width, loads: load.length };
  const residual = readOperator(archive, "certificate/residual", shape);
  const noise = archive.vector("certificate/noise", "<f8", terms.length * width + load.length);
  ensure(allowance >= 0 && noise.every((error) => error >= 0), "it holds a negative error");
  ensure(width * times.length < LARGEST_RUN, "a query of it would not fit in memory");
  const windows = readWindows(file, section, Math.max(width, residual.height, load.length));
  return {
    modes,
    inputs: {
      scheme: section.scheme,
      times,
      terms: terms.map((term) => ({ time: readOperatorInTime(term, stored), weight: input(term.weight) })),
      load: load.map(input),
      spectra: readSpectra(archive, section, windows),
      prescribed: prescribed.map(input),
      initial: initial.map(({ order, amplitude }) => ({ order, amplitude: input(amplitude) })),
      transforms: section.transforms.map(({ signal, real, imaginary }) => ({
        signal: input(signal),
        real: input(real),
        imaginary: input(imaginary),
      })),
    },
    windows,
    allowance,
    galerkin: readOperator(archive, "galerkin", shape, certifyingModes),
    residual,
    noise,
    normRoot: archive.matrix("certificate/normRoot", width, width),
    stability: readStability(archive, section),
    measurements: readMeasurements(file, section.measurements, width),
    formulas: stored.formulas(section.outputs),
  };
}

export function frequencyBody(data: FrequencyData): Body {
  return {
    family: frequency,
    stateSize: data.modes + data.galerkin.width - data.galerkin.height,
    engine: ({ algebra }) => new FrequencyEngine(data, algebra),
    write: (file) => write(data, file),
  };
}

/** Linear, time-invariant models under the schemes fourier and contour. */
export const frequency: Family = {
  kind: "linear-frequency",
  version: 2,
  norm: "l2",
  isStepless: true,
  read: (file) => frequencyBody(read(file)),
};
