import { InputError } from "../../support/errors.js";
import { unionOfFacets } from "../facets.js";
import { checkCellCount } from "../limits.js";
import type { Facets, Mesh } from "../mesh.js";
import { referenceCells } from "../reference-cell.js";
import { breaksOf, subdivided } from "./basis.js";
import type { OrientedPatch } from "./check.js";
import { describeSide, type PatchSide } from "./interfaces.js";
import { SampledMap } from "./map.js";
import { type Multipatch, type NurbsGeometry, outerSides } from "./multipatch.js";
import { type Numbering, numberAcross } from "./numbering.js";
import { flatIndex, latticeOn, multiIndex, product, sideIndices } from "./tensor.js";

/** Patches cut into spans, which are numbered patch by patch with the first direction fastest. */
export interface KnotSpans extends Multipatch {
  /** For each patch and direction, the ends of the spans. They include the patch's own knots. */
  readonly breaks: readonly (readonly Float64Array[])[];
}

const SHAPES = ["interval", "quadrilateral", "hexahedron"] as const;

export const spanCounts = (breaks: readonly Float64Array[]): number[] => breaks.map(({ length }) => length - 1);

/** The number of each patch's first span, and then the number of all spans. */
export function firstSpans({ breaks }: KnotSpans): number[] {
  const firsts = [0];
  for (const ofPatch of breaks) firsts.push(firsts[firsts.length - 1] + product(spanCounts(ofPatch)));
  return firsts;
}

/** Where a reference point lies in a span. The cells of a left-handed patch are mirrored, to be positively oriented. */
const inSpan = ({ orientation }: OrientedPatch, point: readonly number[]): readonly number[] =>
  orientation > 0 ? point : point.with(0, 1 - point[0]);

/** For each side of a span in this patch, its number among the facets of the cell. */
export function facetsOfSides(patch: OrientedPatch): number[] {
  const { facets, vertices } = referenceCells[SHAPES[patch.bases.length - 1]];
  return facets.map((_, side) =>
    facets.findIndex((facet) => facet.every((vertex) => inSpan(patch, vertices[vertex])[side >> 1] === (side & 1))),
  );
}

function facetsOn(spans: KnotSpans, sides: readonly PatchSide[]): Facets {
  const firsts = firstSpans(spans);
  return unionOfFacets(
    sides.map(({ patch, side }) => {
      const cells = sideIndices(spanCounts(spans.breaks[patch]), side).map((span) => firsts[patch] + span);
      return { cells, local: new Uint8Array(cells.length).fill(facetsOfSides(spans.patches[patch])[side]) };
    }),
  );
}

/** Numbers a lattice of points on each patch. A cell cannot have a vertex twice, so a collapsed side keeps its points. */
export function numberPoints({ interfaces }: Multipatch, sizes: readonly (readonly number[])[]): Numbering {
  return numberAcross({ interfaces, collapsed: [] }, sizes);
}

/** A cell of order 2 for each span, with its points on the exact map and numbered by `numberPoints`. */
export function spanMesh(spans: KnotSpans): Mesh {
  const { patches, breaks } = spans;
  const cell = referenceCells[SHAPES[breaks[0].length - 1]];
  const { shape, dimension } = cell;
  const firsts = firstSpans(spans);
  const count = firsts[patches.length];
  const sizes = breaks.map((ofPatch) => spanCounts(ofPatch).map((n) => 2 * n + 1));
  const lattice = numberPoints(spans, sizes);
  const points = new Float64Array(lattice.count * dimension);
  const nodes = new Int32Array(count * cell.points.length);
  patches.forEach((patch, p) => {
    const numbers = lattice.numbers[p];
    const stations = breaks[p].map((ends) => latticeOn(ends, 2));
    new SampledMap(patch, stations).points.forEach((x, axis) => {
      for (let q = 0; q < x.length; q++) points[numbers[q] * dimension + axis] = x[q];
    });
    const offsets = cell.points.map((point) => 2 * flatIndex(inSpan(patch, point), sizes[p]));
    const counts = spanCounts(breaks[p]);
    for (let span = firsts[p], k = span * offsets.length; span < firsts[p + 1]; span++) {
      const origin = 2 * flatIndex(multiIndex(span - firsts[p], counts), sizes[p]);
      for (const offset of offsets) nodes[k++] = numbers[origin + offset];
    }
  });
  const blocks = [{ shape, order: 2, count, nodes } as const];
  const boundary = facetsOn(spans, outerSides(spans));
  return { dimension, points, blocks, cellCount: count, regions: new Map(), sides: new Map(), boundary };
}

function checkConforming({ patches, interfaces, breaks }: KnotSpans): void {
  for (const { first, second, alignment } of interfaces) {
    const [own, other] = [first, second].map(({ patch, side }) => spanCounts(breaks[patch]).toSpliced(side >> 1, 1));
    const fault = alignment.findIndex(({ axis }, a) => own[a] !== other[axis]);
    if (fault < 0) continue;
    throw new InputError(
      `${describeSide(patches, first)} would have ${own[fault]} cells where ${describeSide(patches, second)} has ${other[alignment[fault].axis]}`,
      { hint: "These patches are turned against each other, so give their directions the same number of cells." },
    );
  }
}

/**
 * The mesh of a geometry's spans. Those between its own knots are cut evenly until none is longer than a share of
 * 1/`cells` of its direction, and the results are then halved some `times`.
 */
export function nurbsMesh(geometry: NurbsGeometry, cells: readonly number[], times = 0): Mesh {
  const { patches, interfaces, collapsed } = geometry;
  // The allowance is for knots such as 0.3333334.
  const partsOf = (length: number, axis: number): number =>
    Math.max(1, Math.ceil(length * cells[axis] - 1e-3)) * 2 ** times;
  const coarse = patches.map(({ bases }) => bases.map(breaksOf));
  const countAlong = (ends: Float64Array, axis: number): number =>
    ends.subarray(1).reduce((sum, end, i) => sum + partsOf(end - ends[i], axis), 0);
  checkCellCount(
    coarse.reduce((sum, ofPatch) => sum + product(ofPatch.map(countAlong)), 0),
    "Use fewer cells.",
  );
  const breaks = coarse.map((ofPatch) =>
    ofPatch.map((ends, axis) => subdivided(ends, (length) => partsOf(length, axis))),
  );
  const spans = { patches, interfaces, collapsed, breaks };
  checkConforming(spans);
  const firsts = firstSpans(spans);
  const cellsOf = (patch: number): number[] =>
    Array.from({ length: firsts[patch + 1] - firsts[patch] }, (_, i) => firsts[patch] + i);
  const isWhole = ({ patch, side }: PatchSide): boolean =>
    !collapsed.some((other) => other.patch === patch && other.side === side);
  const sides = [...geometry.sides].map(([name, ends]) => [name, facetsOn(spans, ends.filter(isWhole))] as const);
  return {
    ...spanMesh(spans),
    regions: new Map(
      [...geometry.regions].map(([name, list]) => [name, Int32Array.from(list.flatMap(cellsOf)).sort()]),
    ),
    sides: new Map(sides.filter(([, facets]) => facets.cells.length > 0)),
    spans,
  };
}
