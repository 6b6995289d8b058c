import type { OptionValue } from "../../support/options.js";
import { SMALLEST_TOLERANCE } from "../../time/grid.js";
import { tooNew } from "../model-file/archive.js";
import { count, flag, list, mapping, name, nullable, number, object, oneOf, text } from "../model-file/manifest.js";
import { ensure, LARGEST_RUN, type ModelReader, storedFormulas } from "../model-file/reader.js";
import type { ModelWriter } from "../model-file/writer.js";
import type { Body, Family } from "../online/family.js";
import { type ProjectionData, type SmallMeasurement, type Stepping, widthOf } from "./data.js";
import { ProjectionEngine } from "./engine.js";
import { PORTABLE_SCHEMES } from "./schemes.js";
import { readSmallModel, storedModel, symbolsOf, writeSmallModel } from "./stored-model.js";

const readSection = object({
  stepping: object({
    scheme: nullable(text),
    options: mapping,
    tolerance: nullable(number),
    isDense: flag,
    accuracy: number,
  }),
  boundary: count,
  answering: storedModel,
  richer: storedModel,
  measurements: list(
    object({ symbol: name, kind: oneOf("linear", "norm", "quadratic", "max", "min"), order: oneOf(0, 1, 2) }),
  ),
  outputs: storedFormulas,
  floors: object({ state: number, outputs: list(number) }),
});

type Section = ReturnType<typeof readSection>;

function write(file: ModelWriter, data: ProjectionData): object {
  const { steps, scheme = null, tolerance = null, ...stepping } = data.stepping;
  const { model, measurements, normRoot } = data.richer;
  if (stepping.isDense) file.put("steps", steps);
  file.put("embedding", data.embedding);
  file.put("normRoot", normRoot);
  return {
    stepping: { scheme, tolerance, ...stepping },
    boundary: model.prescribed.shapes.rows,
    answering: writeSmallModel(file, "answering", data.answering),
    richer: writeSmallModel(file, "richer", model),
    measurements: measurements.map(({ matrix, ...measurement }, k) => {
      file.put(`measurements/${k}`, matrix);
      return measurement;
    }),
    outputs: file.formulas(data.formulas),
    floors: data.floors,
  };
}

function isOptionValue(entry: [string, unknown]): entry is [string, OptionValue] {
  const [, value] = entry;
  return (
    ["string", "number", "boolean"].includes(typeof value) || (Array.isArray(value) && value.every(Number.isFinite))
  );
}

function readStepping({ archive, summary: { times } }: ModelReader, stored: Section["stepping"]): Stepping {
  const { scheme, tolerance, isDense, accuracy } = stored;
  if (scheme !== null && !PORTABLE_SCHEMES.some((known) => known.name === scheme))
    throw tooNew(`takes the scheme ${JSON.stringify(scheme)}`);
  const steps = isDense ? archive.vector("steps", "<f8") : times;
  const ascend = steps.every((time, n) => (n === 0 ? time === 0 : time > steps[n - 1]));
  ensure(ascend && steps[steps.length - 1] >= times[times.length - 1], "its steps do not ascend from 0 to its end");
  ensure(tolerance === null || (isDense && tolerance >= SMALLEST_TOLERANCE), "its step control is not valid");
  ensure(accuracy > 0 && accuracy < 1, "the tolerance of its iteration is not valid");
  const options = Object.entries(stored.options);
  ensure(options.every(isOptionValue), "an option of its scheme is not valid");
  const known = { scheme: scheme ?? undefined, tolerance: tolerance ?? undefined };
  return { ...known, options: Object.fromEntries(options), steps, isDense, accuracy };
}

function read(file: ModelReader): Body {
  const { archive, summary } = file;
  const { times } = summary;
  const { boundary, floors, ...section } = file.section(readSection);
  const pointwise = new Set([...section.answering.sampled, ...section.richer.sampled].flatMap(symbolsOf));
  const expressions = file.expressions([...pointwise, ...section.measurements.map(({ symbol }) => symbol)]);
  const [answering, model] = (["answering", "richer"] as const).map((key) =>
    readSmallModel(file, key, section[key], { boundary, expressions }),
  );
  ensure(answering.size === summary.modes && model.size === summary.certifyingModes, "it miscounts its modes");
  const width = widthOf(model);
  const requireRoom = (rows: number): void =>
    ensure(rows * times.length < LARGEST_RUN, "a query of it would not fit in memory");
  requireRoom(width);
  const measurements = section.measurements.map((stored, k): SmallMeasurement => {
    const isSquare = stored.kind === "norm" || stored.kind === "quadratic";
    const matrix = archive.matrix(`measurements/${k}`, isSquare ? width : undefined, width);
    if (stored.kind === "linear") requireRoom(matrix.rows);
    return { ...stored, matrix };
  });
  const formulas = expressions.formulas(section.outputs);
  const used = formulas.flatMap(({ parts }) => parts.flatMap(({ symbols }) => [...symbols]));
  ensure(!used.some((symbol) => pointwise.has(symbol)), "an output depends on the position");
  const areFloors = [floors.state, ...floors.outputs].every((floor) => floor >= 0);
  ensure(areFloors && floors.outputs.length === formulas.length, "its estimates do not fit its outputs");
  return projectionBody({
    times,
    stepping: readStepping(file, section.stepping),
    formulas,
    answering,
    richer: { model, measurements, normRoot: archive.matrix("normRoot", width, width) },
    embedding: archive.matrix("embedding", width, widthOf(answering)),
    floors,
  });
}

/** Galerkin projections of any model, with errors that are estimated. */
export const projection: Family = { kind: "projection", version: 2, norm: "l2", isStepless: true, read };

export function projectionBody(data: ProjectionData): Body {
  return {
    family: projection,
    stateSize: widthOf(data.answering),
    engine: ({ algebra }) => new ProjectionEngine(data, algebra),
    write: (file) => write(file, data),
  };
}
