import { regionNamed } from "../../equation/measures.js";
import { regionSymbol } from "../../equation/symbols.js";
import { type Value, zipEntries } from "../../equation/value.js";
import { call, symbol, ZERO } from "../../expression/tree.js";
import type { Mesh } from "../../geometry/mesh.js";
import type { Parameter } from "../../model/parameters.js";
import { namesIn, type RawValue, type Reader } from "./reader.js";
import type { ProblemData, SignalData } from "./schema.js";
import { isSignal, type Signals } from "./signals.js";

type ByRegion = Readonly<Record<string, RawValue>>;
type RegionNames = ReadonlySet<string>;

const isByRegion = (raw: RawValue | ByRegion | SignalData): raw is ByRegion =>
  typeof raw === "object" && !Array.isArray(raw) && !isSignal(raw);

/** Where regions overlap, the first holds. The last piece needs no test, since the pieces are known to cover the mesh. */
function readByRegion(reader: Reader, name: string, pieces: ByRegion, regions: RegionNames): Value {
  const keys = Object.keys(pieces).sort((a, b) => Number(a === "rest") - Number(b === "rest"));
  if (keys.length === 0) reader.fail(["define", name], "expected a value for at least one region");
  const values = keys.map((key) => reader.value(pieces[key], ["define", name, key]));
  return values.reduceRight((otherwise, value, i) => {
    const isInside = namesIn(keys[i], regions)
      .map((region) => call("less", ZERO, symbol(regionSymbol(region))))
      .reduce((a, b) => call("or", a, b));
    return reader.at(["define", name, keys[i]], () =>
      zipEntries([value, otherwise], (a, b) => call("if", isInside, a, b)),
    );
  });
}

/** Makes the parameters and definitions known, without reading any of them yet. */
export function declareNames(
  reader: Reader,
  { parameters, define }: ProblemData,
  regions: RegionNames,
  signals: Signals,
): void {
  const { scope, origin } = reader;
  for (const name of Object.keys(parameters ?? {})) {
    scope.declare(name, "a parameter", origin.locate(["parameters", name], "key"), () => symbol(name));
  }
  for (const [name, raw] of Object.entries(define ?? {})) {
    const read = (): Value => {
      if (isSignal(raw)) return signals.read(name, raw);
      return isByRegion(raw) ? readByRegion(reader, name, raw, regions) : reader.value(raw, ["define", name]);
    };
    scope.declare(name, "a definition", origin.locate(["define", name], "key"), read);
  }
}

function checkRegions(reader: Reader, name: string, pieces: ByRegion, mesh: Mesh): void {
  const covered = new Uint8Array(mesh.cellCount);
  for (const key of Object.keys(pieces).filter((region) => region !== "rest")) {
    const sets = reader.at(
      ["define", name, key],
      () => namesIn(key, mesh.regions).map((region) => regionNamed(mesh.regions, region)),
      "key",
    );
    for (const cells of sets) for (const cell of cells) covered[cell] = 1;
  }
  const bare = covered.indexOf(0);
  if (bare < 0 || "rest" in pieces) return;
  const [region] = [...mesh.regions].find(([, cells]) => cells.includes(bare)) ?? [];
  reader.fail(
    ["define", name],
    `${name} has no value in ${region ? `the region "${region}"` : "some cells"}`,
    'Give it one there, or add "rest".',
  );
}

/** Reads every definition, so that a fault shows even in one that nothing uses. */
export function checkDefinitions(reader: Reader, { define }: ProblemData, mesh?: Mesh): void {
  for (const [name, raw] of Object.entries(define ?? {})) {
    if (isByRegion(raw))
      checkRegions(reader, name, raw, mesh ?? reader.fail(["define", name], "values by region need a domain"));
    reader.at(["define", name], () => reader.scope.lookUp(name));
  }
}

export function readParameters(reader: Reader, { parameters }: ProblemData): Parameter[] {
  return Object.entries(parameters ?? {}).map(([name, raw]) => {
    const path = ["parameters", name];
    if (typeof raw !== "object") {
      const value = reader.number(raw, path);
      return { name, range: [value, value], default: value };
    }
    const [ends, rangePath, given] = Array.isArray(raw) ? [raw, path] : [raw.range, [...path, "range"], raw.default];
    const [low, high] = ends.map((end, i) => reader.number(end, [...rangePath, i]));
    if (low > high)
      reader.fail(rangePath, `the range of ${name} runs from ${low} down to ${high}`, `Write [${high}, ${low}].`);
    const value = given === undefined ? (low + high) / 2 : reader.number(given, [...path, "default"]);
    if (value < low || value > high)
      reader.fail([...path, "default"], `the default ${value} lies outside the range [${low}, ${high}]`);
    return { name, range: [low, high], default: value };
  });
}
