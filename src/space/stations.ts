import type { Expression } from "../expression/tree.js";
import type { Slot } from "./space.js";

/** How a slot of a function follows, at the points of some cells, from `width` degrees of freedom of each cell. */
export interface Taps {
  readonly width: number;
  readonly dofs: Int32Array;
  /** That of cell c, point q and degree of freedom i is at `starts[c] + q * step + i`. Like cells share theirs. */
  readonly weights: Float64Array;
  readonly starts: Int32Array;
  /** The width, or 0 where all points of a cell have the same weights. */
  readonly step: number;
}

/** Quadrature points, as many in each of some cells. Arrays over them go cell by cell. */
export interface Stations {
  readonly pointsPerCell: number;
  /** What each point stands for. */
  readonly measure: Float64Array;
  /** The test slots that are taken here. */
  readonly tests: readonly Slot[];
  /** An expression as it reads here, with the regions put in. */
  specialize(expression: Expression): Expression;
  coordinate(axis: number): Float64Array;
  /** On facets, unless `specialize` puts it in. */
  normal?(axis: number): Float64Array;
  test(slot: Slot): Taps;
  trial(slot: Slot): Taps;
}

/** A function that works out its result once for each argument. */
export function remembered<Key, Value>(make: (key: Key) => Value): (key: Key) => Value {
  const known = new Map<Key, Value>();
  return (key) => {
    if (!known.has(key)) known.set(key, make(key));
    return known.get(key) as Value;
  };
}

/** Gives taps other numbers for their degrees of freedom. Those that share an array of them still do. */
export function renumbering(numbers: Int32Array): (taps: Taps) => Taps {
  const dofsOf = remembered((dofs: Int32Array) => {
    const result = new Int32Array(dofs.length);
    for (let k = 0; k < dofs.length; k++) result[k] = numbers[dofs[k]];
    return result;
  });
  return (taps) => ({ ...taps, dofs: dofsOf(taps.dofs) });
}

export function renumbered(stations: Stations, numbers: Int32Array): Stations {
  const renumber = renumbering(numbers);
  return {
    ...stations,
    test: (slot) => renumber(stations.test(slot)),
    trial: (slot) => renumber(stations.trial(slot)),
  };
}

/** Taps for cells of one point, with weights of their own. */
export function pointTaps(width: number, dofs: Int32Array, weights: Float64Array, cells = dofs.length / width): Taps {
  return { width, dofs, weights, starts: new Int32Array(cells).map((_, cell) => cell * width), step: 0 };
}
