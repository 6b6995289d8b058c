// A nonlinear source is taken at the nodes, with centred differences for its derivatives. A nonlinear flux is taken
// halfway between two nodes, and what leaves the one enters the other.
import { type Slot, VALUE } from "../space.js";
import { remembered, type Stations, type Taps } from "../stations.js";
import { type Lattice, slopeWeights } from "./lattice.js";
import type { Patch } from "./patches.js";
import type { Sites } from "./sites.js";

function tapsOf(lattice: Lattice, { nodes, staggered }: Sites, slot: Slot): Taps {
  const axis = slot - 1;
  const corners = lattice.corners(staggered);
  const offsets = corners.map((steps) => lattice.offset(steps));
  const isAcross = slot !== VALUE && !staggered.includes(axis);
  const slopes = isAcross ? Array.from(lattice.lines[axis], (_, index) => slopeWeights(lattice, axis, index)) : [];
  const width = offsets.length * (slopes[0]?.length ?? 1);
  // Sites on one line of the grid have the same weights, which then stay in cache.
  const weights = new Float64Array((slot === VALUE ? 1 : lattice.lines[axis].length) * width);
  const [dofs, starts] = [new Int32Array(nodes.length * width), new Int32Array(nodes.length)];
  for (let site = 0, k = 0; site < nodes.length; site++) {
    const own = slot === VALUE ? 0 : lattice.indexOf(nodes[site], axis);
    starts[site] = own * width;
    for (let c = 0, w = starts[site]; c < offsets.length; c++) {
      const node = nodes[site] + offsets[c];
      if (!isAcross) {
        dofs[k++] = node;
        const share = slot === VALUE ? 1 : (4 * corners[c][axis] - 2) / lattice.spacing(nodes[site], axis);
        weights[w++] = share / offsets.length;
        continue;
      }
      for (const [index, weight] of slopes[own]) {
        dofs[k++] = node + (index - own) * lattice.strides[axis];
        weights[w++] = weight / offsets.length;
      }
    }
  }
  return { width, dofs, weights, starts, step: 0 };
}

/** The sites of a patch at which a test slot is taken. */
export function gridStations(lattice: Lattice, patch: Patch, test: Slot): Stations {
  const sites = patch.sites([test - 1]);
  const taps = remembered((slot: Slot) => tapsOf(lattice, sites, slot));
  return {
    pointsPerCell: 1,
    measure: sites.weights,
    tests: [test],
    specialize: (expression) => patch.specialize(expression, {}),
    coordinate: (axis) => sites.coordinate(axis),
    test: taps,
    trial: taps,
  };
}
