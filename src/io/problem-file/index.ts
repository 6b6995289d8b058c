import { dirname, resolve } from "node:path";
import type { Problem, Recipe } from "../../equation/problem.js";
import { Scope } from "../../equation/scope.js";
import { samplingBindings } from "../../equation/signs.js";
import { bindParameters } from "../../model/parameters.js";
import { ACCELERATE_OPTIONS } from "../../reduce/accelerate/options.js";
import { INVERSE_OPTIONS } from "../../study/inverse/options.js";
import { NONLINEAR_OPTIONS } from "../../time/nonlinear/options.js";
import { keepingFiles, readText } from "../files.js";
import { readBoundary } from "./boundary.js";
import { checkDefinitions, declareNames, readParameters } from "./definitions.js";
import { keyLocator, type Locator, parseYaml } from "./document.js";
import { outlineDomain, readMesh } from "./domain.js";
import { readFields } from "./fields.js";
import { fingerprintOf } from "./fingerprint.js";
import { checkKind, readMatrices, settleLengths } from "./matrices.js";
import { applyOverrides } from "./overrides.js";
import { readEquations, readExact, readInitial, readOutputs } from "./physics.js";
import { listOf, type Origin, Reader } from "./reader.js";
import type { ProblemData, ProblemDefinition } from "./schema.js";
import { readOptions, readReduce, readSolver, readSpace, readTime } from "./settings.js";
import { Signals } from "./signals.js";
import { validate } from "./validate.js";

export interface LoadOptions {
  /** Values for parameters, definitions, or any key by its path, such as `"time.steps"`. A null removes the key. */
  set?: Readonly<Record<string, unknown>>;
}

export interface DefineOptions extends LoadOptions {
  /** What relative paths start from; the working folder by default. */
  folder?: string;
}

function scopeOf({ unknowns = ["u"], matrices }: ProblemData, dimension: number, locate: Locator): Scope {
  const isList = typeof unknowns === "string" || Array.isArray(unknowns);
  const declared = isList
    ? listOf(unknowns).map((name, index) => ({ name, isVector: false, place: locate(["unknowns", index]) }))
    : Object.entries(unknowns).map(([name, kind]) => ({
        name,
        isVector: kind === "vector" && dimension > 0,
        place: locate(["unknowns", name], "key"),
      }));
  return new Scope(dimension, declared, Boolean(matrices));
}

function buildProblem(data: ProblemData, origin: Origin, contents: Recipe["contents"]): Problem {
  checkKind(data, origin);
  const outline = data.domain ? outlineDomain(data, origin) : undefined;
  const scope = scopeOf(data, outline?.dimension ?? 0, origin.locate);
  const { atoms, unknowns, arrays } = scope;
  const reader = new Reader(origin, scope);
  const signals = new Signals(reader);
  declareNames(
    reader,
    data,
    new Set([...(outline?.meshFromFile?.regions.keys() ?? []), ...Object.keys(data.regions ?? {})]),
    signals,
  );
  const parameters = readParameters(reader, data);
  const time = readTime(reader, data);
  const space = readSpace(reader, data);
  const openMesh = outline && readMesh(reader, data, outline);
  atoms.gridLines = openMesh?.gridLines;
  if (arrays) readMatrices(reader, data, arrays);
  checkDefinitions(reader, data, openMesh);
  reader.warnings.push(...signals.warnings(time?.times.at(-1) ?? 0));
  atoms.writtenTimeOrder = 0;
  const equations = readEquations(reader, data, {
    mesh: openMesh,
    atoms,
    bindings: samplingBindings(bindParameters(parameters), time?.times),
  });
  const { writtenTimeOrder } = atoms;
  const { conditions = [], mesh = undefined } = openMesh ? readBoundary(reader, data, openMesh) : {};
  if (conditions.some(({ kind, field }) => kind === "flux" && equations[field].hasOuterFactor)) {
    reader.warnings.push(
      "The factor in front of div(…) is part of the flux. If the flux conditions mean only what is inside it, divide the equation by that factor.",
    );
  }
  const initial = readInitial(reader, data, atoms.timeOrderOf(equations.flatMap(({ slots }) => slots)));
  const exact = readExact(reader, data);
  if (arrays) settleLengths(reader, equations, arrays);
  const problem = {
    title: String(data.title ?? ""),
    warnings: reader.warnings,
    files: origin.files,
    hasFields: mesh !== undefined,
    ...{ parameters, mesh, arrays, unknowns, atoms, equations, conditions, space, time },
    writtenTimeOrder,
    initial,
    exact,
    outputs: readOutputs(reader, data, mesh),
    fields: readFields(reader, data.fields),
    solver: readSolver(reader, data),
    reduce: readReduce(reader, data),
    nonlinear: readOptions(reader, data.nonlinear ?? {}, NONLINEAR_OPTIONS, "nonlinear"),
    accelerate: data.accelerate ? readOptions(reader, data.accelerate, ACCELERATE_OPTIONS, "accelerate") : undefined,
    inverse: readOptions(reader, data.inverse ?? {}, INVERSE_OPTIONS, "inverse"),
    recipe: { definition: data, folder: resolve(origin.folder), contents },
    revised: (set: LoadOptions["set"]) =>
      keepingFiles(() => problemFrom(data, { ...origin, files: [...origin.files] }, { set }), new Map(contents)),
    placeOf: (...path: (string | number)[]) => origin.locate(path),
  };
  let fingerprint: string | undefined;
  return {
    ...problem,
    get fingerprint() {
      fingerprint ??= fingerprintOf(problem);
      return fingerprint;
    },
  };
}

function problemFrom(raw: unknown, origin: Origin, { set = {} }: LoadOptions): Problem {
  const { data, locate } = applyOverrides(raw, origin.locate, set);
  return keepingFiles((contents) => buildProblem(validate(data, locate), { ...origin, locate }, contents));
}

/** A problem from the keys that a problem file has. */
export function defineProblem(definition: ProblemDefinition, options: DefineOptions = {}): Problem {
  return problemFrom(definition, { locate: keyLocator, folder: options.folder ?? ".", files: [] }, options);
}

/** Reads a problem file, in YAML or JSON. */
export async function loadProblem(path: string, options: LoadOptions = {}): Promise<Problem> {
  const { data, locate } = parseYaml(readText(path), path);
  return problemFrom(data, { locate, folder: dirname(path), files: [path] }, options);
}
