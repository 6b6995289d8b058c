import { asScalar } from "../../equation/value.js";
import { checkSamples, type Samples, timeRounding } from "../../expression/samples.js";
import { type Expression, multiply, signal } from "../../expression/tree.js";
import { InputError } from "../../support/errors.js";
import { suggest } from "../../support/suggest.js";
import { readText } from "../files.js";
import { parsePeerRecord, readTableRecord } from "../records.js";
import { pathFrom, type Reader } from "./reader.js";
import { type SignalData, signalSchema } from "./schema.js";

export const isSignal = (raw: unknown): raw is SignalData => typeof raw === "object" && raw !== null && "file" in raw;

/** The schema lets a faulty signal pass as a map of regions, so it is checked again here. */
function checkKeys(reader: Reader, name: string, raw: SignalData): void {
  const keys = Object.keys(signalSchema.shape);
  const stray = Object.keys(raw).find((key) => !keys.includes(key));
  if (stray) {
    const place = reader.origin.locate(["define", name, stray], "key");
    throw new InputError(`a signal has no key "${stray}"`, { place, hint: suggest(stray, keys) });
  }
  const [issue] = signalSchema.safeParse(raw).error?.issues ?? [];
  if (issue) reader.fail(["define", name, String(issue.path[0])], `expected ${issue.message}`);
  if (raw.step !== undefined && raw.time !== undefined)
    reader.fail(["define", name, "step"], 'the times come from either "time" or "step"');
}

function gapWarnings(samples: Samples, end: number): string[] {
  const { name, times, values, outside } = samples;
  const last = times.length - 1;
  const short = (value: number): number => Number(value.toPrecision(10));
  const assumed = (k: number): string =>
    `${outside === "zero" ? "it is taken as 0" : `it is held at ${short(values[k])}`}. To choose, set "outside" to hold or zero.`;
  return [
    times[0] > timeRounding(samples) &&
      `The record ${name} starts at t = ${short(times[0])}, after the run does. Until then ${assumed(0)}`,
    times[last] < end - timeRounding(samples) &&
      `The record ${name} ends at t = ${short(times[last])}, before the run does at ${short(end)}. From then on ${assumed(last)}`,
  ].filter((warning) => warning !== false);
}

/** Reads signals as definitions ask for them, and says afterwards which do not cover the run. */
export class Signals {
  private readonly assumed: Samples[] = [];

  constructor(private readonly reader: Reader) {}

  read(name: string, raw: SignalData): Expression {
    const { reader } = this;
    const path = ["define", name];
    checkKeys(reader, name, raw);
    const file = pathFrom(reader.origin, raw.file);
    const isPeer = /\.[avd]t2$/i.test(file);
    const tableKey = (["column", "time", "step"] as const).find((key) => raw[key] !== undefined);
    if (isPeer && tableKey) reader.fail([...path, tableKey], `"${tableKey}" is for tables, not for a PEER record`);
    const step = raw.step === undefined ? undefined : reader.positive(raw.step, [...path, "step"]);
    return reader.at(path, () => {
      const record = isPeer ? parsePeerRecord(readText(file), file) : readTableRecord(file, { ...raw, step });
      const samples = { name, ...record, outside: raw.outside ?? (isPeer ? "zero" : "hold") };
      checkSamples(samples);
      if (!raw.outside) this.assumed.push(samples);
      return multiply(asScalar(reader.value(raw.scale ?? 1, [...path, "scale"]), "a scale"), signal(samples));
    });
  }

  warnings(end: number): string[] {
    return this.assumed.flatMap((samples) => gapWarnings(samples, end));
  }
}
