import { dot } from "../../linalg/vector.js";
import { singularSystem } from "./least-squares.js";

/** All in the unit box of the parameters. */
export interface Uncertainty {
  readonly deviations: number[];
  readonly correlations: number[][];
  /** Sets of axes that the data cannot tell apart. */
  readonly groups: number[][];
}

/** Slopes this far below the largest are the error of their differences. */
const NEGLIGIBLE = 1e-7;
/** With a standard error of this much of the range, two of them each way cover it all. */
const VAGUE = 0.25;
const LEAST_SHARE = 0.1;
const STRONG_CORRELATION = 0.999;

function merged(sets: readonly number[][]): number[][] {
  let groups: number[][] = [];
  for (const set of sets) {
    const meets = (group: number[]): boolean => group.some((axis) => set.includes(axis));
    const union = [...new Set([...set, ...groups.filter(meets).flat()])].sort((a, b) => a - b);
    groups = [...groups.filter((group) => !meets(group)), union];
  }
  return groups;
}

/** From the covariance (Jᵀ J)⁻¹, for the slopes J of residuals that have a variance of 1. */
export function uncertaintyOf(slopes: readonly Float64Array[]): Uncertainty {
  const { directions, images } = singularSystem(slopes);
  const values = images.map((image) => Math.sqrt(dot(image, image)));
  const floor = NEGLIGIBLE * Math.max(...values) || 1e-100;
  const axes = [...slopes.keys()];
  const isNull = (k: number): boolean => values[k] <= floor;
  // A direction that the data do not see is known only to about the error of the slopes, so small shares in it are none.
  const share = (k: number, axis: number): number =>
    isNull(k) && Math.abs(directions[k][axis]) < 1e-4 ? 0 : directions[k][axis] / Math.max(floor, values[k]);
  const covariance = (i: number, j: number): number => axes.reduce((sum, k) => sum + share(k, i) * share(k, j), 0);
  const correlations = axes.map((i) =>
    axes.map((j) => covariance(i, j) / Math.sqrt(covariance(i, i)) / Math.sqrt(covariance(j, j))),
  );
  const weak = axes.filter((k) => isNull(k) || 1 / values[k] > VAGUE);
  return {
    deviations: axes.map((axis) =>
      axes.some((k) => isNull(k) && share(k, axis) !== 0)
        ? Number.POSITIVE_INFINITY
        : Math.sqrt(covariance(axis, axis)),
    ),
    correlations,
    groups: merged([
      ...weak.map((k) => axes.filter((axis) => Math.abs(directions[k][axis]) >= LEAST_SHARE)),
      ...axes
        .map((i) => axes.filter((j) => Math.abs(correlations[i][j]) > STRONG_CORRELATION))
        .filter((set) => set.length > 1),
    ]),
  };
}
