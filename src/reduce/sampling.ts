import type { Bindings } from "../expression/compile.js";
import type { Parameter } from "../model/parameters.js";
import { InputError } from "../support/errors.js";
import { randomNumbers } from "../support/random.js";

export const SAMPLINGS = ["latin-hypercube", "grid", "random", "k-means"] as const;
export type Sampling = (typeof SAMPLINGS)[number];

/** A range whose ends differ by this factor is sampled evenly in the logarithm. */
const WIDE = 5;
const MOST_CORNERS = 64;

export function isWide({ range: [low, high] }: Parameter): boolean {
  return low * high > 0 && Math.max(high / low, low / high) >= WIDE;
}

/** So many random points are clustered, or more for many clusters. */
const CLUSTERED = 1000;
const MOST_CLUSTERS = 1000;
const MOST_SWEEPS = 200;

/**
 * Lloyd's iteration, started from the first points: the centres of `count` clusters, and the sum of the squared
 * distances from them. An empty cluster keeps its centre.
 */
export function kMeans(
  points: readonly (readonly number[])[],
  count: number,
): { centres: number[][]; inertia: number } {
  const centres = points.slice(0, count).map((point) => [...point]);
  const owners = new Int32Array(points.length).fill(-1);
  for (let sweep = 0; ; sweep++) {
    let [inertia, hasMoved] = [0, false];
    for (const [i, point] of points.entries()) {
      let [nearest, least] = [0, Number.POSITIVE_INFINITY];
      for (let k = 0; k < centres.length; k++) {
        let square = 0;
        for (let axis = 0; axis < point.length; axis++) square += (point[axis] - centres[k][axis]) ** 2;
        if (square < least) [nearest, least] = [k, square];
      }
      hasMoved ||= owners[i] !== nearest;
      owners[i] = nearest;
      inertia += least;
    }
    if (!hasMoved || sweep === MOST_SWEEPS) return { centres, inertia };
    for (const [k, centre] of centres.entries()) {
      const members = points.filter((_, i) => owners[i] === k);
      if (members.length > 0)
        centres[k] = centre.map((_, axis) => members.reduce((sum, point) => sum + point[axis], 0) / members.length);
    }
  }
}

/** Draws points from the box of the parameters' ranges. */
export class Sampler {
  readonly dimension: number;
  private readonly varying: readonly Parameter[];
  private readonly random: () => number;

  constructor(
    private readonly parameters: readonly Parameter[],
    seed: number,
  ) {
    this.varying = parameters.filter(({ range }) => range[0] < range[1]);
    this.dimension = this.varying.length;
    this.random = randomNumbers(seed);
  }

  /** `fraction` places each parameter that varies. Beyond 0 and 1 it gives the ends of the range. */
  private point(fraction: (axis: number) => number, isLogarithmic = true): Bindings {
    const values = Object.fromEntries(this.parameters.map(({ name, range }) => [name, range[0]]));
    for (const [axis, parameter] of this.varying.entries()) {
      const [low, high] = parameter.range;
      const s = fraction(axis);
      const value = isLogarithmic && isWide(parameter) ? low * (high / low) ** s : low + s * (high - low);
      values[parameter.name] = s >= 1 ? high : Math.min(high, Math.max(low, value));
    }
    return values;
  }

  private repeat(count: number, point: (index: number) => Bindings): Bindings[] {
    return Array.from({ length: this.dimension === 0 ? 1 : count }, (_, index) => point(index));
  }

  /** All of them, or a random choice if they are many. */
  corners(): Bindings[] {
    const count = 2 ** this.dimension;
    if (count <= MOST_CORNERS) return this.repeat(count, (index) => this.point((axis) => (index >> axis) & 1));
    return this.repeat(MOST_CORNERS, () => this.point(() => Math.round(this.random())));
  }

  /** `count` points, or for a grid the largest one that has no more. */
  draw(sampling: Sampling, count: number): Bindings[] {
    if (sampling === "random") return this.repeat(count, () => this.point(this.random));
    if (sampling === "k-means") {
      if (count > MOST_CLUSTERS) {
        throw new InputError(`k-means takes at most ${MOST_CLUSTERS} samples, not ${count}`, {
          hint: "Take latin-hypercube.",
        });
      }
      const cloud = Array.from({ length: Math.max(CLUSTERED, 10 * count) }, () => this.varying.map(this.random));
      const { centres } = kMeans(cloud, count);
      return this.repeat(count, (index) => this.point((axis) => centres[index][axis]));
    }
    if (sampling === "grid") {
      const side = Math.floor((count + 0.5) ** (1 / Math.max(1, this.dimension)));
      const place = (index: number, axis: number): number => (Math.floor(index / side ** axis) % side) / (side - 1);
      return this.repeat(side ** this.dimension, (index) =>
        this.point((axis) => (side > 1 ? place(index, axis) : 0.5)),
      );
    }
    const strata = this.varying.map(() => {
      const keys = Array.from({ length: count }, this.random);
      return [...keys.keys()].sort((a, b) => keys[a] - keys[b]);
    });
    return this.repeat(count, (index) => this.point((axis) => (strata[axis][index] + this.random()) / count));
  }

  /** Random points on the edges of the box, where a coefficient passes between the extremes of the others. */
  edges(count: number): Bindings[] {
    return this.repeat(count, (index) =>
      this.point((axis) => (axis === index % this.dimension ? this.random() : Math.round(this.random()))),
    );
  }

  /** Random points on both scales, many of them on or near the faces of the box, where errors tend to be largest. */
  probes(count: number): Bindings[] {
    const nearEnds = (): number => 0.5 - 0.52 * Math.cos(Math.PI * this.random());
    return this.repeat(count, (index) => this.point(nearEnds, index % 4 > 0));
  }
}
