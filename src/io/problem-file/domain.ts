import { asCondition } from "../../equation/operators.js";
import { coordinateInputs } from "../../equation/signs.js";
import { asScalar } from "../../equation/value.js";
import { compile, tabulate } from "../../expression/compile.js";
import { AXES, symbol } from "../../expression/tree.js";
import { cellCentres, facetCentres } from "../../geometry/centres.js";
import { selectFacets } from "../../geometry/facets.js";
import { type Grading, grid } from "../../geometry/grid.js";
import type { Mesh } from "../../geometry/mesh.js";
import { nurbsMesh } from "../../geometry/nurbs/span-mesh.js";
import { refine } from "../../geometry/refine.js";
import { scale } from "../../geometry/scale.js";
import { SPACE_METHODS } from "../../space/methods.js";
import { InputError, withPlace } from "../../support/errors.js";
import { readBytes } from "../files.js";
import { parseGmsh } from "../gmsh/parse.js";
import type { KeyPath } from "./document.js";
import { type NurbsOutline, outlineNurbs } from "./nurbs.js";
import { type Origin, pathFrom, type RawScalar, type Reader } from "./reader.js";
import type { ProblemData } from "./schema.js";

type DomainData = NonNullable<ProblemData["domain"]>;

const GRID_KINDS = ["interval", "rectangle", "box"] as const;
const GRID_KEYS = ["shape", "diagonal", "grading", "without"] as const;

/** What can be known of a domain before any expression is read. */
export interface DomainOutline {
  readonly dimension: number;
  readonly meshFromFile?: Mesh;
  readonly nurbs?: NurbsOutline;
}

export function outlineDomain({ domain }: { domain?: DomainData | null }, origin: Origin): DomainOutline {
  const kinds = ([...GRID_KINDS, "mesh", "nurbs"] as const).filter((kind) => domain?.[kind] !== undefined);
  if (!domain || kinds.length !== 1) {
    throw new InputError("the domain needs exactly one of the keys interval, rectangle, box, mesh and nurbs", {
      place: origin.locate(["domain"]),
      hint: "For example: domain: {rectangle: [[0, 1], [0, 1]], cells: 32}",
    });
  }
  const refuse = (keys: readonly (keyof DomainData)[], kind: string, hint: string): void => {
    const stray = keys.find((key) => domain[key] !== undefined);
    if (!stray) return;
    throw new InputError(`"${stray}" is for generated grids, not for ${kind}`, {
      place: origin.locate(["domain", stray], "key"),
      hint,
    });
  };
  if (domain.nurbs !== undefined) {
    refuse(GRID_KEYS, "a NURBS domain", 'A NURBS domain takes "cells", "refine" and "scale".');
    const nurbs = outlineNurbs(domain.nurbs, origin);
    return { dimension: nurbs.dimension, nurbs };
  }
  if (domain.mesh === undefined) return { dimension: domain.interval ? 1 : domain.rectangle ? 2 : 3 };
  refuse(["cells", ...GRID_KEYS], "a mesh file", 'A mesh file takes "refine" and "scale".');
  const path = pathFrom(origin, domain.mesh);
  const meshFromFile = withPlace(origin.locate(["domain", "mesh"]), () => parseGmsh(readBytes(path), path));
  return { dimension: meshFromFile.dimension, meshFromFile };
}

/** A function that marks with 1 the points at which a condition holds. */
function readPredicate(reader: Reader, text: string, path: KeyPath): (points: Float64Array) => Uint8Array {
  const { dimension } = reader.scope;
  const condition = reader.at(path, () => asCondition(reader.value(text, path)));
  const stray = [...condition.symbols].find((name) => !AXES.some((axis) => axis === name));
  if (stray) reader.fail(path, `this condition may depend on the position alone, but depends on ${stray}`);
  return (points) => {
    const truth = tabulate(condition, coordinateInputs(points, dimension), points.length / dimension);
    const fault = truth.findIndex(Number.isNaN);
    if (fault >= 0)
      reader.fail(
        path,
        `this condition has no value at (${points.slice(fault * dimension, (fault + 1) * dimension).join(", ")})`,
      );
    return new Uint8Array(truth);
  };
}

export function readGrading(reader: Reader, raw: RawScalar, path: KeyPath): Grading {
  const map = reader.at(path, () =>
    asScalar(reader.value(raw, path, { names: new Map([["s", symbol("s")]]) }), "a grading"),
  );
  const stray = [...map.symbols].find((name) => name !== "s");
  if (stray) reader.fail(path, `a grading may depend on s alone, but depends on ${stray}`);
  const evaluator = compile([map]);
  return (s) => evaluator.at({ s })[0];
}

function perAxis<T>(raw: RawScalar | RawScalar[], path: KeyPath, read: (item: RawScalar, path: KeyPath) => T): T | T[] {
  return Array.isArray(raw) ? raw.map((item, axis) => read(item, [...path, axis])) : read(raw, path);
}

function readCells(reader: Reader, cells: DomainData["cells"]): number | number[] {
  if (cells === undefined)
    reader.fail(["domain"], 'the key "cells" is missing', "Say how many cells lie along each axis, as in cells: 32.");
  return perAxis(cells, ["domain", "cells"], (item, path) => reader.count(item, path));
}

function readNurbs(reader: Reader, domain: DomainData, nurbs: NurbsOutline, times: number): Mesh {
  const geometry = nurbs.geometry(reader);
  reader.warnings.push(...geometry.warnings);
  const given = readCells(reader, domain.cells);
  const cells = Array.isArray(given) ? given : new Array<number>(nurbs.dimension).fill(given);
  if (cells.length !== nurbs.dimension) {
    reader.fail(
      ["domain", "cells"],
      `cells has ${cells.length} entries, but the patches have ${nurbs.dimension} directions`,
      "Give one for each direction, or a single one for all.",
    );
  }
  return reader.at(["domain", "cells"], () => nurbsMesh(geometry, cells, times));
}

function readGrid(reader: Reader, domain: DomainData): Mesh {
  const { interval, rectangle, box, cells, shape, diagonal, grading, without } = domain;
  const kind = GRID_KINDS[reader.scope.dimension - 1];
  const extent = (interval ? [interval] : (rectangle ?? box ?? [])).map((ends, axis): [number, number] => {
    const path = interval ? ["domain", kind] : ["domain", kind, axis];
    return [reader.number(ends[0], [...path, 0]), reader.number(ends[1], [...path, 1])];
  });
  return grid({
    extent,
    shape,
    diagonal,
    cells: readCells(reader, cells),
    grading:
      grading === undefined
        ? undefined
        : perAxis(grading, ["domain", "grading"], (item, path) => readGrading(reader, item, path)),
    without: without === undefined ? undefined : readPredicate(reader, without, ["domain", "without"]),
  });
}

function markedIndices(marks: Uint8Array): Int32Array {
  const indices = new Int32Array(marks.length);
  let count = 0;
  for (let i = 0; i < marks.length; i++) if (marks[i]) indices[count++] = i;
  return indices.slice(0, count);
}

/** Adds to a mesh's names those that are given by conditions on the centres. */
function withNamed<Part>(
  reader: Reader,
  key: "regions" | "sides",
  conditions: ProblemData[typeof key],
  known: ReadonlyMap<string, Part>,
  centresOf: () => Float64Array,
  select: (marks: Uint8Array) => Part,
): Map<string, Part> {
  const parts = new Map(known);
  let centres: Float64Array | undefined;
  for (const [name, text] of Object.entries(conditions ?? {})) {
    if (name === "rest" || known.has(name)) reader.fail([key, name], `the name "${name}" is taken`, "Choose another.");
    centres ??= centresOf();
    const marks = readPredicate(reader, text, [key, name])(centres);
    if (!marks.includes(1)) {
      const item = key === "regions" ? "cell" : "boundary facet";
      reader.fail(
        [key, name],
        `no ${item} has its centre where this holds`,
        "Widen the condition, or use smaller cells.",
      );
    }
    parts.set(name, select(marks));
  }
  return parts;
}

export function readMesh(reader: Reader, data: ProblemData, { meshFromFile, nurbs }: DomainOutline): Mesh {
  const defaultCells = SPACE_METHODS.find(({ name }) => name === data.space?.method)?.defaultCells;
  const domain = { ...data.domain, cells: data.domain?.cells ?? defaultCells };
  const mesh = reader.at(["domain"], () => {
    const times = reader.count(domain.refine ?? 0, ["domain", "refine"], 0);
    const coarse = nurbs ? readNurbs(reader, domain, nurbs, times) : (meshFromFile ?? readGrid(reader, domain));
    const scaled =
      domain.scale === undefined ? coarse : scale(coarse, reader.positive(domain.scale, ["domain", "scale"]));
    return times > 0 && !nurbs ? refine(scaled, times) : scaled;
  });
  const { boundary } = mesh;
  return {
    ...mesh,
    regions: withNamed(reader, "regions", data.regions, mesh.regions, () => cellCentres(mesh), markedIndices),
    sides: withNamed(
      reader,
      "sides",
      data.sides,
      mesh.sides,
      () => facetCentres(mesh, boundary),
      (marks) => selectFacets(boundary, marks),
    ),
  };
}
