import { specialize } from "../coefficients.js";
import { type Slot, VALUE } from "../space.js";
import { pointTaps, remembered, type Stations, type Taps } from "../stations.js";
import type { ChebyshevAxis } from "./chebyshev-axis.js";
import type { PointGrid } from "./point-grid.js";

/** Nonlinear terms are collocated like the others. A derivative at a node reads the whole line through it. */
export function nodeStations(
  axes: readonly ChebyshevAxis[],
  { dofs, nodes }: { readonly dofs: Int32Array; readonly nodes: PointGrid },
  tests: readonly Slot[],
): Stations {
  const width = axes[0].nodes.points.length;
  const values = pointTaps(1, dofs, new Float64Array(dofs.length).fill(1));
  const lines = remembered((axis: number) => {
    const stride = width ** axis;
    const indices = dofs.map((dof) => Math.floor(dof / stride) % width);
    const neighbours = new Int32Array(dofs.length * width).map((_, k) => {
      const node = Math.floor(k / width);
      return dofs[node] + ((k % width) - indices[node]) * stride;
    });
    return { width, dofs: neighbours, starts: indices.map((index) => index * width), step: 0 };
  });
  // A node's weights are a column of either matrix.
  const tapsOf = (slot: Slot, factor: "testedDerivative" | "collocatedDerivative"): Taps =>
    slot === VALUE ? values : { ...lines(slot - 1), weights: axes[slot - 1][factor].matrix.values };
  return {
    pointsPerCell: 1,
    measure: nodes.weights,
    tests,
    specialize: (expression) => nodes.withNormal(specialize(expression, {}, [], axes.length)),
    coordinate: (axis) => nodes.coordinate(axis),
    test: (slot) => tapsOf(slot, "collocatedDerivative"),
    trial: (slot) => tapsOf(slot, "testedDerivative"),
  };
}
