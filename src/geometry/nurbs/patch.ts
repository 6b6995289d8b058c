import { functionCount, refinementMatrix, type SplineBasis } from "./basis.js";
import { applyEach, gather, sideIndices } from "./tensor.js";

/** A NURBS map from a box of parameters. Its control points are numbered with the first direction fastest. */
export interface Patch {
  readonly bases: readonly SplineBasis[];
  /** Each coordinate of the control points, times their weights. */
  readonly net: readonly Float64Array[];
  readonly weights: Float64Array;
}

export const netSizes = ({ bases }: Pick<Patch, "bases">): number[] => bases.map(functionCount);

export const controlPoint = ({ net, weights }: Patch, i: number): number[] => net.map((row) => row[i] / weights[i]);

export const isRational = ({ weights }: Patch): boolean => weights.some((weight) => weight !== weights[0]);

export const distance = (a: readonly number[], b: readonly number[]): number =>
  Math.hypot(...a.map((x, axis) => x - b[axis]));

/** The range of the control points along each axis, which holds the whole patch. */
export function boundsOf({ net, weights }: Patch): [number, number][] {
  return net.map((row) => {
    const coordinates = row.map((x, i) => x / weights[i]);
    return [coordinates.reduce((a, b) => Math.min(a, b)), coordinates.reduce((a, b) => Math.max(a, b))];
  });
}

export const diameterOf = (patch: Patch): number => Math.hypot(...boundsOf(patch).map(([low, high]) => high - low));

/** The same map in bases that hold its own. */
export function refinePatch(patch: Patch, bases: readonly SplineBasis[]): Patch {
  const matrices = bases.map((basis, axis) => refinementMatrix(patch.bases[axis], basis));
  const weights = applyEach(matrices, patch.weights);
  if (!isRational(patch)) weights.fill(patch.weights[0]);
  return { bases, net: patch.net.map((row) => applyEach(matrices, row)), weights };
}

/** A side, as a patch with one parameter less. */
export function sideOf(patch: Patch, side: number): Patch {
  const indices = sideIndices(netSizes(patch), side);
  return {
    bases: patch.bases.toSpliced(side >> 1, 1),
    net: patch.net.map((row) => gather(row, indices)),
    weights: gather(patch.weights, indices),
  };
}

/** The identity on a box, given by its ends along each axis. */
export function boxPatch(extent: readonly (readonly number[])[]): Patch {
  const weights = new Float64Array(2 ** extent.length).fill(1);
  return {
    bases: extent.map(([low, high]) => ({ degree: 1, knots: Float64Array.of(low, low, high, high) })),
    net: extent.map((ends, axis) => weights.map((_, corner) => ends[(corner >> axis) & 1])),
    weights,
  };
}
