// Each term of a weak form is taken halfway between the nodes that its derivatives difference, and at the nodes along
// the other axes. Summed by parts, these are the usual centred differences times each node's volume, with half cells
// at the boundary; and a symmetric form has a symmetric matrix.
import { derivative } from "../../expression/derivative.js";
import { AXES, add, constant, type Expression, isZero, replace, scale, subtract } from "../../expression/tree.js";
import { type Slot, VALUE } from "../space.js";
import { type Lattice, parabolaWeights } from "./lattice.js";
import type { End, Patch } from "./patches.js";
import { Sites } from "./sites.js";

/** A weight on the node that lies some steps along each axis from a site's own. */
export interface Tap {
  readonly steps: readonly number[];
  readonly weight: number;
}

/** The sum over sites of strength × (test taps of v) × (trial taps of u). */
export interface Term {
  readonly nodes: Int32Array;
  readonly strengths: Float64Array;
  readonly test: readonly Tap[];
  readonly trial: readonly Tap[];
}

const indexAt = ({ lines }: Lattice, { axis, high }: End): number => (high ? lines[axis].length - 1 : 0);

/** A slot at the sites. A difference along a staggered axis is not yet divided by the spacing. */
function tapsOf(lattice: Lattice, { staggered }: Sites, slot: Slot, end?: End): Tap[] {
  const corners = lattice.corners(staggered);
  const axis = slot - 1;
  if (axis !== end?.axis) {
    return corners.map((steps) => ({ steps, weight: (slot === VALUE ? 1 : 4 * steps[axis] - 2) / corners.length }));
  }
  const own = indexAt(lattice, end);
  return parabolaWeights(lattice.lines[axis], own).flatMap(([index, weight]) =>
    corners.map((steps) => ({ steps: steps.with(axis, index - own), weight: weight / corners.length })),
  );
}

/** The integral over a patch of a coefficient, specialised to it, times two slots. */
export function centredTerm(lattice: Lattice, patch: Patch, test: Slot, trial: Slot, coefficient: Expression): Term {
  const sites = patch.sites([test - 1, trial - 1]);
  const { nodes, weights, staggered } = sites;
  const [strengths] = sites.sample([coefficient]);
  for (let k = 0; k < nodes.length; k++) strengths[k] *= weights[k];
  for (const axis of [test - 1, trial - 1].filter((axis) => staggered.includes(axis))) {
    for (let k = 0; k < nodes.length; k++) strengths[k] /= lattice.spacing(nodes[k], axis);
  }
  return {
    nodes,
    strengths,
    test: tapsOf(lattice, sites, test, patch.end),
    trial: tapsOf(lattice, sites, trial, patch.end),
  };
}

/**
 * What turns the half cells of a diffusion along an axis into the one-sided rows of Deng, Liu and Yang (2021). In the
 * row of a boundary node, the coefficient at the face becomes its linear extrapolation from that node. Where it
 * vanishes on the boundary, that leaves uₜ = aₓuₓ with a one-sided difference.
 */
export function oneSidedTerms(lattice: Lattice, patch: Patch, axis: number, coefficient: Expression): Term[] {
  const name = AXES[axis];
  if (!coefficient.symbols.has(name) || lattice.periodicAxes.includes(axis)) return [];
  const edges = patch.sites([axis]);
  const lines = lattice.lines[axis];
  return [false, true].flatMap((high) => {
    const own = indexAt(lattice, { axis, high });
    const inward = high ? -1 : 1;
    const toFace = (lines[own + inward] - lines[own]) / 2;
    const atFace = replace(coefficient, (part) =>
      part.kind === "symbol" && part.name === name ? add(part, constant(toFace)) : undefined,
    );
    const change = subtract(add(coefficient, scale(toFace, derivative(coefficient, name))), atFace);
    if (isZero(change)) return [];
    const isAtEnd = (_: number, k: number): boolean =>
      lattice.indexOf(edges.nodes[k], axis) === Math.min(own, own + inward);
    const nodes = edges.nodes.filter(isAtEnd).map((node) => node + (high ? lattice.strides[axis] : 0));
    const sites = new Sites(lattice, [], nodes, edges.weights.filter(isAtEnd));
    const [changes] = sites.sample([change]);
    const [here] = lattice.corners([]);
    const test = [{ steps: here, weight: 1 }];
    return {
      nodes,
      strengths: changes.map((value, k) => (value * sites.weights[k]) / (2 * toFace) ** 2),
      test,
      trial: [...test, { steps: here.with(axis, inward), weight: -1 }],
    };
  });
}
