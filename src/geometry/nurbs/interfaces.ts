import { InputError } from "../../support/errors.js";
import { formatPoint } from "../extent.js";
import { SIDE_NAMES } from "../grid.js";
import { refinedBasis } from "./basis.js";
import type { OrientedPatch } from "./check.js";
import { controlPoint, diameterOf, distance, netSizes, type Patch, refinePatch, sideOf } from "./patch.js";
import { flatIndex, multiIndex, product } from "./tensor.js";

/** Both count from 0. Side 2a is at the low end of direction a, and side 2a + 1 at the high end. */
export interface PatchSide {
  readonly patch: number;
  readonly side: number;
}

/** For each direction of one side: the direction of another that it runs along, and whether against it. */
export type Alignment = readonly { readonly axis: number; readonly reversed: boolean }[];

/** Two sides that are one and the same curve or surface. */
export interface Interface {
  readonly first: PatchSide;
  readonly second: PatchSide;
  readonly alignment: Alignment;
}

/** Files hold about seven digits. */
export const MATCH = 1e-6;

const along = (axis: number): Alignment => [false, true].map((reversed) => ({ axis, reversed }));
const crossed = (a: number, b: number): Alignment[] => along(a).flatMap((p) => along(b).map((q) => [p, q]));

/** By the number of directions that a side has. */
const ALIGNMENTS: readonly (readonly Alignment[])[] = [
  [[]],
  along(0).map((direction) => [direction]),
  [...crossed(0, 1), ...crossed(1, 0)],
];

/** For an entry of a tensor of these sizes on the first side, the entry on the second that lies at the same place. */
export function counterpart(index: number, sizes: readonly number[], alignment: Alignment): number {
  const [indices, otherSizes]: number[][] = [[], []];
  multiIndex(index, sizes).forEach((i, a) => {
    const { axis, reversed } = alignment[a];
    indices[axis] = reversed ? sizes[a] - 1 - i : i;
    otherSizes[axis] = sizes[a];
  });
  return flatIndex(indices, otherSizes);
}

export function describeSide(patches: readonly OrientedPatch[], { patch, side }: PatchSide): string {
  return `side ${side + 1} (${SIDE_NAMES[side]}) of ${patches[patch].label}`;
}

/** With the first direction fastest. */
export function cornersOf(patch: Patch): number[][] {
  const sizes = netSizes(patch);
  return Array.from({ length: 2 ** sizes.length }, (_, corner) => {
    const indices = sizes.map((size, axis) => ((corner >> axis) & 1) * (size - 1));
    return controlPoint(patch, flatIndex(indices, sizes));
  });
}

/** The direction along which a side has shrunk to nothing, for each that there is. */
export function collapsedAxes(patch: Patch, side: number): number[] {
  const face = sideOf(patch, side);
  const sizes = netSizes(face);
  const tolerance = 1e-10 * diameterOf(patch);
  return [...sizes.keys()].filter((axis) =>
    face.weights.every((_, i) => {
      const start = flatIndex(multiIndex(i, sizes).with(axis, 0), sizes);
      return distance(controlPoint(face, i), controlPoint(face, start)) <= tolerance;
    }),
  );
}

/** How two sides of one degree differ, if they do. Their weights may differ by a common factor. */
function difference(a: Patch, b: Patch, alignment: Alignment, tolerance: number): string | undefined {
  for (const [direction, { axis, reversed }] of alignment.entries()) {
    const [own, given] = [a.bases[direction].knots, b.bases[axis].knots];
    const other = reversed ? given.map((knot) => 1 - knot).reverse() : given;
    const fault = own.findIndex((knot, i) => !(Math.abs(knot - other[i]) <= MATCH));
    if (fault >= 0)
      return `their knots differ at ${+Math.min(own[fault], other[fault]).toPrecision(6)} of the way along`;
  }
  const sizes = netSizes(a);
  const ratio = (i: number): number => a.weights[i] / b.weights[counterpart(i, sizes, alignment)];
  for (let i = 0; i < product(sizes); i++) {
    const [p, q] = [controlPoint(a, i), controlPoint(b, counterpart(i, sizes, alignment))];
    if (distance(p, q) > tolerance)
      return `one has a control point at ${formatPoint(p)}, the other at ${formatPoint(q)}`;
    if (Math.abs(ratio(i) / ratio(0) - 1) > MATCH) return `their weights differ at ${formatPoint(p)}`;
  }
  return undefined;
}

/** The interface between two sides, or else how they differ. */
export function matchSides(patches: readonly Patch[], first: PatchSide, second: PatchSide): Interface | string {
  const faces = [first, second].map(({ patch, side }) => sideOf(patches[patch], side));
  const tolerance = MATCH * Math.min(...faces.map(diameterOf).map((size) => size || diameterOf(patches[first.patch])));
  const [own, other] = faces.map(cornersOf);
  const twos = faces[0].bases.map(() => 2);
  const candidates = ALIGNMENTS[twos.length].filter((alignment) =>
    own.every((corner, i) => distance(corner, other[counterpart(i, twos, alignment)]) <= tolerance),
  );
  if (candidates.length === 0) {
    const [these, those] = [own, other].map((corners) => corners.map(formatPoint).join(", "));
    return `one has its corners at ${these}, the other at ${those}`;
  }
  const degree = Math.max(...faces.flatMap(({ bases }) => bases.map((basis) => basis.degree)));
  const [a, b] = faces.map((face) =>
    refinePatch(
      face,
      face.bases.map((basis) => refinedBasis(basis, degree)),
    ),
  );
  const faults = candidates.map((alignment) => difference(a, b, alignment, tolerance));
  const match = faults.indexOf(undefined);
  return match >= 0 ? { first, second, alignment: candidates[match] } : String(faults[0]);
}

export function mismatch(patches: readonly OrientedPatch[], sides: readonly PatchSide[], fault: string): InputError {
  return new InputError(`${sides.map((side) => describeSide(patches, side)).join(" and ")} do not match: ${fault}`, {
    hint: "Patches must meet along whole sides, with the same knots, control points and weights there.",
  });
}
