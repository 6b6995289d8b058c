import { intervalAt } from "../../geometry/grid-lines.js";

/** The nodes of a grid, numbered with x fastest. */
export class Lattice {
  readonly size: number;
  /** How far apart in number neighbours along each axis are. */
  readonly strides: readonly number[];

  constructor(
    readonly lines: readonly Float64Array[],
    readonly periodicAxes: readonly number[] = [],
  ) {
    const product = (axes: number): number => lines.slice(0, axes).reduce((count, { length }) => count * length, 1);
    this.size = product(lines.length);
    this.strides = lines.map((_, axis) => product(axis));
  }

  /** The grid line along an axis on which a node lies. */
  indexOf(node: number, axis: number): number {
    return ((node / this.strides[axis]) | 0) % this.lines[axis].length;
  }

  /** The distance from a node to the next along an axis. */
  spacing(node: number, axis: number): number {
    const index = this.indexOf(node, axis);
    return this.lines[axis][index + 1] - this.lines[axis][index];
  }

  /** The change in a node's number from some steps along each axis. */
  offset(steps: readonly number[]): number {
    return steps.reduce((sum, step, axis) => sum + step * this.strides[axis], 0);
  }

  /** The steps to the corners of a box that extends along the given axes only. */
  corners(axes: readonly number[]): number[][] {
    return axes.reduce(
      (corners, axis) => corners.flatMap((steps) => [steps, steps.with(axis, 1)]),
      [this.lines.map(() => 0)],
    );
  }
}

/** Weights on grid lines, by index. */
export type LineWeights = readonly (readonly [index: number, weight: number])[];

/** The slope at a line of the parabola through it and its nearest two, or of the chord if there is only one other. */
export function parabolaWeights(lines: Float64Array, index: number): LineWeights {
  if (lines.length === 2) return [0, 1].map((i) => [i, (2 * i - 1) / (lines[1] - lines[0])]);
  const first = Math.max(0, Math.min(index - 1, lines.length - 3));
  return [0, 1, 2].map((k) => {
    const [own, a, b] = [0, 1, 2].map((step) => lines[first + ((k + step) % 3)]);
    return [first + k, (lines[index] - a + (lines[index] - b)) / ((own - a) * (own - b))];
  });
}

/** As `parabolaWeights`, but centred at the ends of a periodic axis too. */
export function slopeWeights(lattice: Lattice, axis: number, index: number): LineWeights {
  const lines = lattice.lines[axis];
  const last = lines.length - 1;
  if (!lattice.periodicAxes.includes(axis) || index % last !== 0) return parabolaWeights(lines, index);
  const across = parabolaWeights(Float64Array.of(lines[last - 1] - lines[last], 0, lines[1] - lines[0]), 1);
  return across.map(([k, weight]) => [[last - 1, index, 1][k], weight]);
}

/** A point this near to a line, as a fraction of the spacing, is on it but for rounding. */
const NEGLIGIBLE = 1e-12;

/** Linear interpolation between the two lines round `x`. */
export function valueWeights(lines: Float64Array, x: number): LineWeights {
  const low = intervalAt(lines, x);
  const fraction = (x - lines[low]) / (lines[low + 1] - lines[low]);
  if (fraction < NEGLIGIBLE || fraction > 1 - NEGLIGIBLE) return [[fraction < 0.5 ? low : low + 1, 1]];
  return [
    [low, 1 - fraction],
    [low + 1, fraction],
  ];
}

/**
 * The slopes of `slopeWeights` at some nodes. With `joined`, which marks the nodes whose edge to the next may be used,
 * the differences are one-sided where the marked edges end.
 */
export function slopesAt(
  lattice: Lattice,
  values: Float64Array,
  axis: number,
  nodes: Int32Array,
  joined?: Uint8Array,
): Float64Array {
  const [lines, stride] = [lattice.lines[axis], lattice.strides[axis]];
  const hasEdge = (node: number, index: number, step: number): boolean =>
    index + step >= 0 && index + step < lines.length - 1 && (!joined || joined[node + step * stride] === 1);
  const slopes = new Float64Array(nodes.length);
  const last = lines.length - 1;
  const seam = lattice.periodicAxes.includes(axis) ? slopeWeights(lattice, axis, 0) : undefined;
  for (let k = 0; k < nodes.length; k++) {
    const index = lattice.indexOf(nodes[k], axis);
    const first = nodes[k] - index * stride;
    if (seam && index % last === 0 && hasEdge(first, 0, 0) && hasEdge(first, 0, last - 1)) {
      for (const [line, weight] of seam) slopes[k] += weight * values[first + line * stride];
      continue;
    }
    let step = hasEdge(nodes[k], index, -1) ? -1 : 0;
    if (step < 0 && !hasEdge(nodes[k], index, 0) && hasEdge(nodes[k], index, -2)) step = -2;
    const i = index + step;
    const node = nodes[k] + step * stride;
    slopes[k] = (values[node + stride] - values[node]) / (lines[i + 1] - lines[i]);
    if (!hasEdge(node, i, 1)) continue;
    const next = (values[node + 2 * stride] - values[node + stride]) / (lines[i + 2] - lines[i + 1]);
    slopes[k] += ((next - slopes[k]) * (2 * lines[index] - lines[i] - lines[i + 1])) / (lines[i + 2] - lines[i]);
  }
  return slopes;
}
