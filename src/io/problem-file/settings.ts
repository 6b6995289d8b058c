import type { Problem, ReduceSettings, SpaceSettings, TimeSettings } from "../../equation/problem.js";
import { SPACE_METHODS, spaceMethodNamed } from "../../space/methods.js";
import { type OptionSpecs, type OptionValues, resolveOptions, unusedOptions } from "../../support/options.js";
import { evenTimes, gradedTimes, MOST_STEPS, SMALLEST_TOLERANCE } from "../../time/grid.js";
import { SCHEMES } from "../../time/schemes.js";
import { readGrading } from "./domain.js";
import type { Reader } from "./reader.js";
import type { ProblemData } from "./schema.js";
import { readTransforms } from "./transforms.js";

type TimeData = NonNullable<ProblemData["time"]>;

export function readSpace(reader: Reader, { space }: ProblemData): SpaceSettings {
  const method = spaceMethodNamed(space?.method ?? SPACE_METHODS[0].name);
  const given = reader.options(space ?? {}, SPACE_METHODS, "space");
  reader.warnings.push(...unusedOptions(method.options, given, `the method ${method.name}`));
  const options = resolveOptions(method.options, given, (name) => reader.origin.locate(["space", name]));
  return { method: method.name, options, initial: space?.initial };
}

function listedTimes(reader: Reader, points: NonNullable<TimeData["points"]>): Float64Array {
  const times = points.map((point, index) => reader.number(point, ["time", "points", index]));
  const fault = times.findIndex((time, index) => (index === 0 ? time < 0 : time <= times[index - 1]));
  if (fault >= 0) reader.fail(["time", "points", fault], "the times must ascend, from 0 or later");
  return Float64Array.from(times[0] > 0 ? [0, ...times] : times);
}

function stepsOfLength(reader: Reader, end: number, step: number): number {
  const steps = Math.max(1, Math.ceil((end / step) * (1 - 1e-9)));
  if (Math.abs(steps * step - end) > 1e-9 * end) {
    reader.warnings.push(
      `The step ${step} does not divide the end time ${end}, so ${steps} steps of ${(end / steps).toPrecision(6)} are taken.`,
    );
  }
  return steps;
}

function readTimes(reader: Reader, data: TimeData): Pick<TimeSettings, "times" | "points" | "tolerance"> {
  const { end, steps, step } = data;
  const points = data.points && listedTimes(reader, data.points);
  const given = [steps, step, data.tolerance].filter((other) => other !== undefined).length;
  if (data.grading !== undefined && steps === undefined)
    reader.fail(
      ["time", "grading"],
      'a grading needs "end" and "steps"',
      "For example: time: {end: 1, steps: 100, grading: 3}",
    );
  if (points && end === undefined && given === 0) return { times: points };
  if (end === undefined || given !== 1) {
    reader.fail(
      ["time"],
      'the times need "end" with either "steps" or "step" or "tolerance", or else "points" alone',
      "For example: time: {end: 1, steps: 100}",
    );
  }
  const last = reader.positive(end, ["time", "end"]);
  if (points?.some((point) => point > last)) reader.fail(["time", "points"], `the points pass the end time ${last}`);
  const tolerance = fraction(reader, data.tolerance, "time");
  if (tolerance !== undefined) {
    if (tolerance < SMALLEST_TOLERANCE) {
      reader.fail(
        ["time", "tolerance"],
        `rounding hides errors below ${SMALLEST_TOLERANCE}`,
        "Take a larger tolerance.",
      );
    }
    return { times: evenTimes(last, 1), points, tolerance };
  }
  const count =
    step === undefined
      ? reader.count(steps ?? 0, ["time", "steps"])
      : stepsOfLength(reader, last, reader.positive(step, ["time", "step"]));
  if (count > MOST_STEPS)
    reader.fail(["time"], `this makes ${count} steps, and the limit is ${MOST_STEPS}`, "Take longer steps.");
  if (data.grading === undefined) return { times: evenTimes(last, count), points };
  const path = ["time", "grading"];
  const map = readGrading(reader, data.grading, path);
  return { times: reader.at(path, () => gradedTimes(last, count, map)), points };
}

/** Without steps, t = 0 is reported only if it is asked for, and a tolerance may stand beside any times. */
function readSteplessTimes(reader: Reader, data: TimeData): ReturnType<typeof readTimes> {
  const { tolerance } =
    data.tolerance === undefined ? { tolerance: undefined } : readTimes(reader, { end: 1, tolerance: data.tolerance });
  const isOpen = data.end !== undefined && data.steps === undefined && data.step === undefined;
  const { times, points = times } = readTimes(reader, { ...data, tolerance: undefined, ...(isOpen && { steps: 1 }) });
  if (!data.points) return { times, tolerance };
  const startsLater = reader.number(data.points[0], ["time", "points", 0]) > 0;
  return { times: points, points: points.slice(Number(startsLater)), tolerance };
}

export function readTime(reader: Reader, { time }: ProblemData): TimeSettings | undefined {
  if (!time) return undefined;
  const isStepless = SCHEMES.some(({ name, isStepless }) => isStepless && name === time.scheme);
  return {
    ...(isStepless ? readSteplessTimes : readTimes)(reader, time),
    scheme: time.scheme,
    options: reader.options(time, SCHEMES, "time"),
    transforms: time.transforms && readTransforms(reader, time.transforms),
  };
}

function fraction(reader: Reader, raw: number | string | undefined, section: string): number | undefined {
  if (raw === undefined) return undefined;
  const tolerance = reader.positive(raw, [section, "tolerance"]);
  return tolerance < 1
    ? tolerance
    : reader.fail([section, "tolerance"], `a tolerance is relative, so it must be below 1, but is ${tolerance}`);
}

/** A section that has only options. */
export function readOptions(
  reader: Reader,
  section: Readonly<Record<string, unknown>>,
  options: OptionSpecs,
  key: string,
): OptionValues {
  return resolveOptions(options, reader.options(section, [{ options }], key), (name) =>
    reader.origin.locate([key, name]),
  );
}

export function readSolver(reader: Reader, { solver }: ProblemData): Problem["solver"] {
  return { method: solver?.method, tolerance: fraction(reader, solver?.tolerance, "solver") };
}

export function readReduce(reader: Reader, { reduce }: ProblemData): ReduceSettings {
  const count = (key: "samples" | "modes" | "stride"): number | undefined =>
    reduce?.[key] === undefined ? undefined : reader.count(reduce[key], ["reduce", key]);
  return {
    ...reduce,
    deim: reduce?.deim ?? undefined,
    tolerance: fraction(reader, reduce?.tolerance, "reduce"),
    samples: count("samples"),
    modes: count("modes"),
    stride: count("stride"),
    cutoff: reduce?.cutoff === undefined ? undefined : reader.positive(reduce.cutoff, ["reduce", "cutoff"]),
    window: reduce?.window && [
      reader.number(reduce.window[0], ["reduce", "window", 0]),
      reader.number(reduce.window[1], ["reduce", "window", 1]),
    ],
  };
}
