import { formatPoint } from "../../geometry/extent.js";
import type { KnotSpans } from "../../geometry/nurbs/span-mesh.js";
import { latticeOn, type Stations, stationsOn } from "../../geometry/nurbs/tensor.js";
import { InputError } from "../../support/errors.js";
import { gaussLegendre } from "../../support/gauss-legendre.js";
import { Block } from "./block.js";
import { pieces, type SpanBox } from "./boxes.js";
import type { SplineFunctions } from "./functions.js";

/** A block with the spans that it lies on. */
export interface Placed {
  readonly block: Block;
  readonly box: SpanBox;
}

export interface Quadrature extends Placed {
  readonly measure: Float64Array;
}

/** With about this many points, the arrays of a block stay in cache. */
const POINTS = 2 ** 14;
/** The fraction of a span by which nodes keep off the boundary for derivatives, which a collapsed side does not have. */
const INSET = 1e-7;

function remembered<T>(known: Map<string, T>, { patch, starts, counts, side }: SpanBox, make: () => T): T {
  const key = `${patch} ${starts} ${counts} ${side}`;
  const value = known.get(key) ?? make();
  known.set(key, value);
  return value;
}

/** Puts points on boxes of spans, and keeps the blocks that result. */
export class Blocks {
  private readonly quadratures = new Map<string, Omit<Quadrature, "box">>();
  private readonly lattices = [new Map<string, Block>(), new Map<string, Block>()];

  constructor(
    private readonly spans: KnotSpans,
    private readonly functions: SplineFunctions,
    private readonly degree: number,
  ) {}

  /** Degree + 2 Gauss points a direction and span. */
  gauss(boxes: readonly SpanBox[]): Quadrature[] {
    return this.cut(boxes, this.degree + 2).map((box) => ({
      ...remembered(this.quadratures, box, () => this.quadrature(box)),
      box,
    }));
  }

  /** Each span cut evenly into `parts`, which must be the same in every call. */
  nodes(boxes: readonly SpanBox[], parts: number, isInset: boolean): Placed[] {
    const place = (breaks: Float64Array): Stations => latticeOn(breaks, parts);
    const inset = ({ at, within }: Stations): Stations => ({
      at: at.map((x, q) => x + INSET * (within[q] - x)),
      within,
    });
    return this.cut(boxes, parts).map((box) => ({
      block: remembered(this.lattices[Number(isInset)], box, () => {
        const stations = this.stations(box, place);
        return new Block(this.functions.patches[box.patch], isInset ? stations.map(inset) : stations, box.side);
      }),
      box,
    }));
  }

  private cut(boxes: readonly SpanBox[], perSpan: number): SpanBox[] {
    return boxes.flatMap((box) => pieces(box, POINTS / perSpan ** box.counts.length));
  }

  private breaks({ patch, starts, counts }: SpanBox): Float64Array[] {
    return this.spans.breaks[patch].map((all, axis) => all.subarray(starts[axis], starts[axis] + counts[axis] + 1));
  }

  private stations(box: SpanBox, place: (breaks: Float64Array) => Stations): Stations[] {
    const { side = -1 } = box;
    return this.breaks(box).map((breaks, axis) =>
      axis === side >> 1 ? stationsOn(breaks, [side & 1]) : place(breaks),
    );
  }

  private quadrature(box: SpanBox): Omit<Quadrature, "box"> {
    const { points, weights } = gaussLegendre(this.degree + 2);
    const stations = this.stations(box, (breaks) => stationsOn(breaks, points));
    const block = new Block(this.functions.patches[box.patch], stations, box.side);
    const { label, orientation } = this.spans.patches[box.patch];
    const folded = block.map.metric.determinant.findIndex((value) => !(value * orientation > 0));
    if (folded >= 0) {
      throw new InputError(`${label} is flat or folds over at the point ${formatPoint(block.map.point(folded))}`, {
        hint: "Check the control points near there.",
      });
    }
    const rules = this.breaks(box).map((breaks, axis) =>
      axis === (box.side ?? -1) >> 1
        ? Float64Array.of(1)
        : stations[axis].at.map((_, q) => {
            const span = Math.floor(q / weights.length);
            return weights[q % weights.length] * (breaks[span + 1] - breaks[span]);
          }),
    );
    return { block, measure: block.measure(rules) };
  }
}
