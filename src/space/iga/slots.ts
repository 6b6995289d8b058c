import { BILAPLACIAN } from "../../equation/atoms.js";
import type { SampledMap } from "../../geometry/nurbs/map.js";
import type { Orders } from "../../geometry/nurbs/tensor.js";
import { type Slot, VALUE } from "../space.js";

/** The bilaplacian is integrated by parts twice, which leaves a Laplacian on both functions. */
export const LAPLACIAN: Slot = BILAPLACIAN;

/** What a slot takes of B / W is a sum of these: a factor at each point, times a derivative of B by the parameters. */
export interface SlotTerm {
  readonly orders: Orders;
  readonly factor: Float64Array;
}

export function addTimes(sums: Float64Array, a: Float64Array, b: Float64Array, scale = 1): void {
  for (let q = 0; q < sums.length; q++) sums[q] += scale * a[q] * b[q];
}

/** Σ scale · a · b, point by point. */
function sumOfProducts(parts: readonly (readonly [scale: number, a: Float64Array, b: Float64Array])[]): Float64Array {
  const sums = new Float64Array(parts[0][1].length);
  for (const [scale, a, b] of parts) addTimes(sums, a, b, scale);
  return sums;
}

export const times = (a: Float64Array, b: Float64Array): Float64Array => sumOfProducts([[1, a, b]]);

/** A differential operator in the parameters: for each derivative, its axes and its factor. */
type Operator = readonly (readonly [axes: readonly number[], factor: Float64Array])[];

const applied = (operator: Operator, derivative: (...axes: number[]) => Float64Array): Float64Array =>
  sumOfProducts(operator.map(([axes, factor]) => [1, factor, derivative(...axes)]));

const partial = ({ metric }: SampledMap, k: number): Operator => metric.inverse.map((row, a) => [[a], row[k]]);

/** A component of ∇W / W. */
function logSlope(map: SampledMap, reciprocal: Float64Array, k: number): Float64Array {
  if (!map.isRational) return new Float64Array(reciprocal.length);
  return times(reciprocal, applied(partial(map, k), map.denominator.bind(map)));
}

/** W Δ(B / W) = ΔB − 2 s·∇B + (2 |s|² − ΔW / W) B with s = ∇W / W. Δ has the first-order part that makes Δx vanish. */
function laplacian(map: SampledMap, reciprocal: Float64Array): Operator {
  const { inverse } = map.metric;
  const axes = [...inverse.keys()];
  const dot = (a: readonly Float64Array[], b: readonly Float64Array[], scale: number): Float64Array =>
    sumOfProducts(axes.map((k) => [scale, a[k], b[k]]));
  const principal: Operator = axes.flatMap((a) =>
    axes.slice(a).map((b) => [[a, b], dot(inverse[a], inverse[b], a === b ? 1 : 2)] as const),
  );
  const slopes = axes.map((k) => logSlope(map, reciprocal, k));
  const ofWeight = map.isRational ? times(reciprocal, applied(principal, map.denominator.bind(map))) : slopes[0];
  // The principal part of coordinate k, plus 2 sₖ.
  const bends = axes.map((k) =>
    sumOfProducts([
      [1, reciprocal, applied(principal, map.numerator.bind(map, k))],
      [-1, ofWeight, map.points[k]],
    ]),
  );
  const first: Operator = axes.map((a) => [[a], dot(inverse[a], bends, -1)]);
  return [...principal, ...first, [[], dot(slopes, bends, 1).map((value, q) => value - ofWeight[q])]];
}

/** Terms that vanish everywhere, as most do on a grid, are left out. */
export function slotTerms(map: SampledMap, slot: Slot): SlotTerm[] {
  const reciprocal = map.weight.map((weight) => 1 / weight);
  const orders = (axes: readonly number[]): Orders => map.points.map((_, a) => axes.filter((b) => a === b).length);
  if (slot === VALUE) return [{ orders: orders([]), factor: reciprocal }];
  const operator: Operator =
    slot === LAPLACIAN
      ? laplacian(map, reciprocal)
      : [...partial(map, slot - 1), [[], logSlope(map, reciprocal, slot - 1).map((slope) => -slope)]];
  return operator
    .filter(([, factor]) => factor.some((value) => value !== 0))
    .map(([axes, factor]) => ({ orders: orders(axes), factor: times(factor, reciprocal) }));
}
