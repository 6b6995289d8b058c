import { cellCentres, facetCentres } from "../../geometry/centres.js";
import { intervalAt } from "../../geometry/grid-lines.js";
import type { Facets, Mesh } from "../../geometry/mesh.js";
import { boxPatch } from "../../geometry/nurbs/patch.js";
import { facetsOfSides, firstSpans, type KnotSpans, spanCounts } from "../../geometry/nurbs/span-mesh.js";
import { boxIndices, flatIndex, multiIndex, product } from "../../geometry/nurbs/tensor.js";
import { InputError } from "../../support/errors.js";
import { named } from "../cell-groups.js";
import type { Support } from "../space.js";

/** A box of spans in a patch, or of their faces on one of its sides. Sum factorisation works on boxes. */
export interface SpanBox {
  readonly patch: number;
  readonly starts: readonly number[];
  readonly counts: readonly number[];
  readonly side?: number;
  /** The regions that hold it, among those that were asked about. */
  readonly regions: readonly string[];
}

const OUTSIDE = -1;

/** A grid as one patch whose parameters are the coordinates. */
function gridSpans(gridLines: readonly Float64Array[]): KnotSpans {
  const patch = boxPatch(gridLines.map((lines) => [lines[0], lines[lines.length - 1]]));
  return {
    patches: [{ ...patch, label: "the grid", orientation: 1 }],
    interfaces: [],
    collapsed: [],
    breaks: [gridLines],
  };
}

/** Covers the labelled entries of a tensor with boxes of one label each. The labels are used up. */
function cover(labels: Int32Array, sizes: readonly number[]): { starts: number[]; counts: number[]; label: number }[] {
  const boxes = [];
  for (let seed = 0; seed < labels.length; seed++) {
    const label = labels[seed];
    if (label === OUTSIDE) continue;
    const starts = multiIndex(seed, sizes);
    const counts = sizes.map(() => 1);
    sizes.forEach((size, axis) => {
      const isAlike = (layer: number): boolean =>
        boxIndices(sizes, starts.with(axis, layer), counts.with(axis, 1)).every((i) => labels[i] === label);
      while (starts[axis] + counts[axis] < size && isAlike(starts[axis] + counts[axis])) counts[axis]++;
    });
    for (const i of boxIndices(sizes, starts, counts)) labels[i] = OUTSIDE;
    boxes.push({ starts, counts, label });
  }
  return boxes;
}

/** Halves a box until no piece has more than `most` spans. */
export function pieces(box: SpanBox, most: number): SpanBox[] {
  const { starts, counts } = box;
  if (product(counts) <= Math.max(most, 1)) return [box];
  const axis = counts.lastIndexOf(Math.max(...counts));
  const half = counts[axis] >> 1;
  return [
    { ...box, counts: counts.with(axis, half) },
    { ...box, starts: starts.with(axis, starts[axis] + half), counts: counts.with(axis, counts[axis] - half) },
  ].flatMap((piece) => pieces(piece, most));
}

/** Finds the spans behind a mesh's cells and facets. A grid's cells may be in any order, or several to a span. */
export class SpanFinder {
  readonly spans: KnotSpans;
  private readonly firsts: readonly number[];
  private readonly spanOfCell: Int32Array;
  private readonly known = new WeakMap<object, Map<string, SpanBox[]>>();
  private whole?: readonly string[];

  constructor(private readonly mesh: Mesh) {
    const { spans, gridLines = [], dimension } = mesh;
    this.spans = spans ?? gridSpans(gridLines);
    this.firsts = firstSpans(this.spans);
    this.spanOfCell = new Int32Array(mesh.cellCount).map((_, cell) => cell);
    if (spans) return;
    const [centres, counts] = [cellCentres(mesh), spanCounts(gridLines)];
    this.spanOfCell = this.spanOfCell.map((cell) =>
      flatIndex(
        gridLines.map((lines, axis) => intervalAt(lines, centres[cell * dimension + axis])),
        counts,
      ),
    );
  }

  /** Boxes that make up a support, none of which crosses the border of any of the regions. */
  boxes(support: Support, regions: readonly string[] = []): readonly SpanBox[] {
    const owner = support.facets ?? support.cells ?? this;
    const byRegions = this.known.get(owner) ?? new Map<string, SpanBox[]>();
    const key = JSON.stringify(regions);
    const boxes = byRegions.get(key) ?? this.split(support, regions);
    this.known.set(owner, byRegions.set(key, boxes));
    return boxes;
  }

  /** The regions that consist of whole spans. */
  get wholeRegions(): readonly string[] {
    this.whole ??= [...this.mesh.regions].filter(([, cells]) => this.count(cells)).map(([name]) => name);
    return this.whole;
  }

  private split({ facets, cells }: Support, regions: readonly string[]): SpanBox[] {
    const members: string[][] = [[]];
    const labels = new Int32Array(this.firsts[this.firsts.length - 1]);
    for (const region of regions) {
      const successors: number[] = [];
      this.mark(named(this.mesh.regions, "region", region)).forEach((isInside, span) => {
        if (!isInside) return;
        successors[labels[span]] ??= members.push([...members[labels[span]], region]) - 1;
        labels[span] = successors[labels[span]];
      });
    }
    const boxesOf = (marks?: Uint8Array, side?: number): SpanBox[] => {
      const kept = labels.map((label, span) => (!marks || marks[span] ? label : OUTSIDE));
      return this.spans.breaks.flatMap((breaks, patch) =>
        cover(kept.subarray(this.firsts[patch], this.firsts[patch + 1]), spanCounts(breaks)).map(
          ({ label, ...range }) => ({ ...range, patch, side, regions: members[label] }),
        ),
      );
    };
    if (!facets) return boxesOf(cells && this.mark(cells));
    const sides = this.sidesOf(facets);
    const perFace = this.mesh.blocks[0].shape === "tetrahedron" ? 2 : 1;
    return [...new Set(sides)].flatMap((side) => {
      const onSide = facets.cells.filter((_, i) => sides[i] === side);
      return boxesOf(this.mark(onSide, perFace), side);
    });
  }

  /** How many of the cells each span has, provided that it is none or all. */
  private count(cells: Int32Array, perSpan?: number): Uint8Array | undefined {
    const counts = new Uint8Array(this.firsts[this.firsts.length - 1]);
    for (const cell of cells) counts[this.spanOfCell[cell]]++;
    const all = perSpan ?? this.mesh.cellCount / counts.length;
    return counts.every((count) => count === 0 || count === all) ? counts : undefined;
  }

  private mark(cells: Int32Array, perSpan?: number): Uint8Array {
    const marks = this.count(cells, perSpan);
    if (marks) return marks;
    throw new InputError("a region or a side divides a box of the grid, which splines take as a whole", {
      hint: "Leave out the grid's shape.",
    });
  }

  private sidesOf(facets: Facets): number[] {
    const { spans, gridLines = [], dimension } = this.mesh;
    if (spans) {
      const tables = spans.patches.map(facetsOfSides);
      const firsts = Float64Array.from(this.firsts);
      return Array.from(facets.cells, (cell, i) => tables[intervalAt(firsts, cell)].indexOf(facets.local[i]));
    }
    const centres = facetCentres(this.mesh, facets);
    const ends = gridLines.flatMap((lines) => [lines[0], lines[lines.length - 1]]);
    return Array.from(facets.cells, (_, i) =>
      ends.findIndex((end, side) => centres[i * dimension + (side >> 1)] === end),
    );
  }
}
