import type { Mesh } from "../../geometry/mesh.js";
import { subdivided } from "../../geometry/nurbs/basis.js";
import type { Numbering } from "../../geometry/nurbs/numbering.js";
import { firstSpans, numberPoints, spanCounts, spanMesh } from "../../geometry/nurbs/span-mesh.js";
import { boxIndices } from "../../geometry/nurbs/tensor.js";
import type { SparseMatrix } from "../../linalg/matrix.js";
import { regionsIn } from "../coefficients.js";
import { type Merge, type Space, type Support, VALUE } from "../space.js";
import type { Blocks, Placed } from "./blocks.js";
import type { SpanBox, SpanFinder } from "./boxes.js";
import type { SplineFunctions } from "./functions.js";
import { rowsAt } from "./rows.js";
import type { Sampler } from "./sampler.js";

/** By dimension: a picture with fewer cells than this gets more to each span. */
const SMOOTH_CELLS = [64, 256, 512];

const MERGES: Readonly<Record<Merge, (merged: number, value: number, count: number) => number>> = {
  mean: (merged, value, count) => merged + (value - merged) / count,
  max: (merged, value) => Math.max(merged, value),
  min: (merged, value) => Math.min(merged, value),
};

/** The evenly spaced points in each span at which functions are drawn, and over which their extremes are taken. */
export class Lattice {
  /** Into how many cells of order 2 a span is cut, along each direction. */
  private readonly parts: number;
  private numbering?: Numbering;

  constructor(
    private readonly finder: SpanFinder,
    private readonly functions: SplineFunctions,
    private readonly blocks: Blocks,
    private readonly sampler: Sampler,
  ) {
    const { bases } = functions.patches[0];
    const shortfall = SMOOTH_CELLS[bases.length - 1] / firstSpans(finder.spans)[functions.patches.length];
    this.parts = Math.ceil(Math.max(bases[0].degree / 2, shortfall ** (1 / bases.length)));
  }

  /** Those of the whole domain are the points of the picture, in their order. */
  nodes(support: Support): ReturnType<Space["nodes"]> {
    const { finder, sampler } = this;
    const boxes = finder.boxes(support, finder.wholeRegions);
    const placed = this.blocks.nodes(boxes, 2 * this.parts, false);
    const { count, numbers } = this.number(placed.map(({ box }) => box));
    const columns = this.functions.positions.columns;
    let rows: SparseMatrix | undefined;
    return {
      get rows() {
        rows ??= valueRows(placed, { count, numbers }, columns);
        return rows;
      },
      tabulate: (expression, bindings = {}, fields = [], merge = "mean") => {
        // This refuses a region that does not consist of whole spans.
        finder.boxes(support, regionsIn([expression]));
        const hasSlope = fields.some(({ symbol, slot }) => slot !== VALUE && expression.symbols.has(symbol));
        const [merged, shares] = [new Float64Array(count), new Int32Array(count)];
        for (const [b, { block, box }] of this.blocks.nodes(boxes, 2 * this.parts, hasSlope).entries()) {
          const [values = new Float64Array(block.size)] = sampler.values(
            [expression],
            block,
            box.regions,
            bindings,
            fields,
          );
          for (let q = 0; q < values.length; q++) {
            const node = numbers[b][q];
            merged[node] = ++shares[node] === 1 ? values[q] : MERGES[merge](merged[node], values[q], shares[node]);
          }
        }
        return merged;
      },
    };
  }

  mesh(): Mesh {
    const { spans } = this.finder;
    const breaks = spans.breaks.map((ofPatch) => ofPatch.map((ends) => subdivided(ends, () => this.parts)));
    return spanMesh({ ...spans, breaks });
  }

  /** Numbers the points of some boxes, in the order that they have in the whole domain. */
  private number(boxes: readonly SpanBox[]): Numbering {
    const { spans } = this.finder;
    const step = 2 * this.parts;
    const sizes = spans.breaks.map((breaks) => spanCounts(breaks).map((count) => step * count + 1));
    this.numbering ??= numberPoints(spans, sizes);
    const all = this.numbering;
    const ranks = new Int32Array(all.count);
    const points = boxes.map(({ patch, starts, counts, side = -1 }) =>
      boxIndices(
        sizes[patch],
        starts.map((span, axis) => step * (side === 2 * axis + 1 ? span + 1 : span)),
        counts.map((count, axis) => (axis === side >> 1 ? 1 : step * count + 1)),
      ).map((i) => all.numbers[patch][i]),
    );
    for (const ofBox of points) for (const point of ofBox) ranks[point] = 1;
    let count = 0;
    for (let point = 0; point < ranks.length; point++) if (ranks[point]) ranks[point] = count++;
    return { count, numbers: points.map((ofBox) => ofBox.map((point) => ranks[point])) };
  }
}

/** A point that several blocks have gets its row from the first. */
function valueRows(placed: readonly Placed[], { count, numbers }: Numbering, columns: number): SparseMatrix {
  const isTaken = new Uint8Array(count);
  const rowOf = numbers.map((ofBlock) =>
    ofBlock.map((node) => {
      const row = isTaken[node] ? -1 : node;
      isTaken[node] = 1;
      return row;
    }),
  );
  const blocks = placed.map(({ block }) => block);
  return rowsAt(blocks, VALUE, [count, columns], (b, q) => rowOf[b][q]);
}
