import { boxHolds } from "../box-tree.js";
import { breaksOf } from "./basis.js";
import { SampledMap } from "./map.js";
import { boundsOf, diameterOf, distance, type Patch } from "./patch.js";
import { multiIndex, stationAt, stationsOn } from "./tensor.js";

/** Parameters of a patch, and how far their image is from the point that was sought, in diameters of the patch. */
export interface Preimage {
  readonly parameters: readonly number[];
  readonly miss: number;
}

/** A miss that only rounding causes. */
export const EXACT = 1e-11;

/** Newton's method, with steps that are shortened until they help and that never leave the patch. */
function approach(patch: Patch, diameter: number, point: readonly number[], start: readonly number[]): Preimage {
  const visit = (parameters: readonly number[]): Preimage & { map: SampledMap } => {
    const map = new SampledMap(patch, parameters.map(stationAt));
    return { parameters, map, miss: distance(map.point(0), point) / diameter };
  };
  let best = visit(start);
  for (let iteration = 0, length = 1; iteration < 60 && length > 0.01 && best.miss > 1e-15; iteration++) {
    const { parameters, map } = best;
    const next = patch.bases.map(({ knots }, a) => {
      const step = point.reduce((sum, x, k) => sum + map.metric.inverse[a][k][0] * (x - map.points[k][0]), 0);
      return Math.min(Math.max(parameters[a] + length * (step || 0), knots[0]), knots[knots.length - 1]);
    });
    const trial = visit(next);
    if (trial.miss < 0.999 * best.miss) [best, length] = [trial, 1];
    else length /= 4;
  }
  return best;
}

/** The inverse of a patch's map. It gives nothing for a point that misses the patch by more than `reach`. */
export function inverseOf(patch: Patch, reach: number, starts = 6): (point: readonly number[]) => Preimage | undefined {
  const diameter = diameterOf(patch);
  const box = boundsOf(patch).flatMap(([low, high]) => [low - reach * diameter, high + reach * diameter]);
  const stations = patch.bases.map((basis) => stationsOn(breaksOf(basis), [1 / 6, 1 / 2, 5 / 6]));
  const sizes = stations.map(({ at }) => at.length);
  let seeds: SampledMap | undefined;
  return (point) => {
    if (!boxHolds(box, 0, point)) return undefined;
    seeds ??= new SampledMap(patch, stations);
    const squares = new Float64Array(seeds.weight.length);
    seeds.points.forEach((x, k) => {
      for (let q = 0; q < x.length; q++) squares[q] += (x[q] - point[k]) ** 2;
    });
    let best: Preimage | undefined;
    for (let attempt = 0; attempt < starts && !(best && best.miss <= EXACT); attempt++) {
      const nearest = squares.reduce((least, square, q) => (square < squares[least] ? q : least), 0);
      squares[nearest] = Number.POSITIVE_INFINITY;
      const start = multiIndex(nearest, sizes).map((i, axis) => stations[axis].at[i]);
      const found = approach(patch, diameter, point, start);
      if (found.miss <= (best?.miss ?? reach)) best = found;
    }
    return best;
  };
}
