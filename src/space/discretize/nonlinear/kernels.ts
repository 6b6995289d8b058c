// Each kernel works on the cells from `first` to `last`. Its array over points starts at the first of those.
import { addon, callNative } from "../../../linalg/addon.js";
import type { Taps } from "../../stations.js";

export interface CellRange {
  readonly pointsPerCell: number;
  readonly measure: Float64Array;
  first: number;
  last: number;
}

/** The addon reads a list of arguments faster than the fields of an object. */
type RangeArguments = [first: number, last: number, pointsPerCell: number, measure: Float64Array];
type TapArguments = [width: number, step: number, dofs: Int32Array, starts: Int32Array, weights: Float64Array];

interface Exports {
  gatherTaps(...given: [...RangeArguments, ...TapArguments, Float64Array, Float64Array]): void;
  scatterTaps(...given: [...RangeArguments, ...TapArguments, Float64Array, number, Float64Array, number]): boolean;
  coupleTaps(
    ...given: [...RangeArguments, ...TapArguments, ...TapArguments, Float64Array, number, Int32Array, Float64Array]
  ): void;
}

const ofRange = (range: CellRange): RangeArguments => [range.first, range.last, range.pointsPerCell, range.measure];
const ofTaps = (taps: Taps): TapArguments => [taps.width, taps.step, taps.dofs, taps.starts, taps.weights];

/** A slot of a function at the points. */
export function gather(range: CellRange, taps: Taps, state: Float64Array, values: Float64Array): void {
  callNative(() => addon<Exports>().gatherTaps(...ofRange(range), ...ofTaps(taps), state, values));
}

/** Adds the integrals of `values` against test functions to the rows below `rows`. False if one is not finite. */
export function scatter(
  range: CellRange,
  taps: Taps,
  values: Float64Array,
  scale: number,
  target: Float64Array,
  rows: number,
): boolean {
  return callNative(() =>
    addon<Exports>().scatterTaps(...ofRange(range), ...ofTaps(taps), values, scale, target, rows),
  );
}

/** Adds the cells' matrices of a coefficient between two slots to `sums[places]`. An infinite slope counts as 0. */
export function couple(
  range: CellRange,
  test: Taps,
  trial: Taps,
  values: Float64Array,
  scale: number,
  places: Int32Array,
  sums: Float64Array,
): void {
  callNative(() =>
    addon<Exports>().coupleTaps(...ofRange(range), ...ofTaps(test), ...ofTaps(trial), values, scale, places, sums),
  );
}
