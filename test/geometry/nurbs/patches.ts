import { flatIndex, multiIndex } from "../../../src/geometry/nurbs/tensor.js";

/** A patch as a problem file has it. */
export interface Net {
  name?: string;
  degree?: number[];
  knots: number[][];
  points: number[][];
  weights?: number[];
}

export const LINE = [0, 0, 1, 1];
export const ARC = [0, 0, 0, 1, 1, 1];
const W = Math.SQRT1_2;

export const quadrilateral = (...points: number[][]): Net => ({ knots: [LINE, LINE], points });

export const rectangle = (x0: number, x1: number, y0: number, y1: number): Net =>
  quadrilateral([x0, y0], [x1, y0], [x0, y1], [x1, y1]);

// biome-ignore format: a table
const CIRCLE = [[1, 0], [1, 1], [0, 1], [-1, 1], [-1, 0], [-1, -1], [0, -1], [1, -1], [1, 0]];

/** Some quarters of a ring. The first direction is radial. */
export function ring(inner: number, outer: number, quarters = 1): Net {
  const arc = CIRCLE.slice(0, 2 * quarters + 1);
  const around = [0, ...Array.from({ length: 2 * quarters + 2 }, (_, i) => i >> 1), quarters];
  return {
    knots: [LINE, around],
    points: arc.flatMap((point) => [inner, outer].map((radius) => point.map((x) => radius * x))),
    weights: arc.flatMap((_, i) => (i % 2 ? [W, W] : [1, 1])),
  };
}

/** The unit disc as one smooth patch, whose map is singular at its four corners. */
export const DISC: Net = {
  knots: [ARC, ARC],
  points: [-1, 0, 1].flatMap((j) => [-1, 0, 1].map((i) => [i, j].map((x) => x * ((i + j) % 2 ? 2 * W : W)))),
  weights: [1, W, 1, W, 1, W, 1, W, 1],
};

export function extruded({ knots, points, weights }: Net): Net {
  return {
    knots: [...knots, LINE],
    points: [0, 1].flatMap((z) => points.map((point) => [...point, z])),
    weights: weights && [...weights, ...weights],
  };
}

/** The same patch, whose direction a is the old direction `order[a]`, backwards if bit a of `flips` is set. */
export function turned({ knots, points, weights }: Net, order: readonly number[], flips: number): Net {
  const sizes = knots.map((list) => list.length - list.lastIndexOf(list[0]) - 1);
  const newSizes = order.map((old) => sizes[old]);
  const sources = points.map((_, i) => {
    const indices = multiIndex(i, newSizes).map((k, a) => ((flips >> a) & 1 ? newSizes[a] - 1 - k : k));
    return flatIndex(
      sizes.map((_size, old) => indices[order.indexOf(old)]),
      sizes,
    );
  });
  return {
    knots: order.map((old, a) => ((flips >> a) & 1 ? knots[old].map((x) => -x).reverse() : knots[old])),
    points: sources.map((i) => points[i]),
    weights: weights && sources.map((i) => weights[i]),
  };
}
