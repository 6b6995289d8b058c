import { InputError, type Place, withPlace } from "../../support/errors.js";
import { formatPoint } from "../extent.js";
import { SIDE_NAMES } from "../grid.js";
import { checkPatch, type OrientedPatch, type RawPatch } from "./check.js";
import {
  collapsedAxes,
  cornersOf,
  describeSide,
  type Interface,
  MATCH,
  matchSides,
  mismatch,
  type PatchSide,
} from "./interfaces.js";
import { inverseOf } from "./invert.js";
import { SampledMap } from "./map.js";
import { diameterOf, distance, sideOf } from "./patch.js";
import { type Stations, stationAt } from "./tensor.js";

/** Patches that meet along whole sides. */
export interface Multipatch {
  readonly patches: readonly OrientedPatch[];
  readonly interfaces: readonly Interface[];
  /** Sides that have shrunk to a point or a line, with the directions of the side along which they have. */
  readonly collapsed: readonly (PatchSide & { readonly axes: readonly number[] })[];
}

export interface NurbsGeometry extends Multipatch {
  /** The patches of each region. */
  readonly regions: ReadonlyMap<string, readonly number[]>;
  readonly sides: ReadonlyMap<string, readonly PatchSide[]>;
  readonly warnings: readonly string[];
}

export interface RawGeometry {
  /** A name stands beside the patch's number in the names of regions and sides. */
  readonly patches: readonly (RawPatch & { readonly name?: string })[];
  /** The sides to join. Without it, all that coincide are. */
  readonly joints?: readonly { readonly first: PatchSide; readonly second: PatchSide; readonly place: Place }[];
  readonly regions?: NurbsGeometry["regions"];
  readonly sides?: NurbsGeometry["sides"];
}

const isAmong = (sides: readonly PatchSide[], { patch, side }: PatchSide): boolean =>
  sides.some((other) => other.patch === patch && other.side === side);

const joinedSides = (interfaces: readonly Interface[]): PatchSide[] =>
  interfaces.flatMap(({ first, second }) => [first, second]);

export function allSides({ patches }: Pick<Multipatch, "patches">): PatchSide[] {
  return patches.flatMap(({ bases }, patch) =>
    Array.from({ length: 2 * bases.length }, (_, side) => ({ patch, side })),
  );
}

/** The sides that make up the boundary. */
export function outerSides(geometry: Multipatch): PatchSide[] {
  const inner = [...joinedSides(geometry.interfaces), ...geometry.collapsed];
  return allSides(geometry).filter((side) => !isAmong(inner, side));
}

/** The map at a point of a side, which is the same fraction of the way along each of its directions. */
function sampleSide(patches: readonly OrientedPatch[], { patch, side }: PatchSide, fraction: number): SampledMap {
  const stations = patches[patch].bases.map((_, axis): Stations => stationAt(axis === side >> 1 ? side & 1 : fraction));
  return new SampledMap(patches[patch], stations);
}

function checkOpposite(patches: readonly OrientedPatch[], { first, second }: Interface): void {
  const [own, other] = [first, second].map((end) => sampleSide(patches, end, 0.5));
  const [a, b] = [own.metric.inverse[first.side >> 1], other.metric.inverse[second.side >> 1]];
  const agreement = a.reduce((sum, entry, k) => sum + entry[0] * b[k][0], 0);
  if (agreement * ((first.side ^ second.side) & 1 ? -1 : 1) > 0) {
    throw mismatch(patches, [first, second], `the patches lie on top of each other at ${formatPoint(own.point(0))}`);
  }
}

function declaredInterfaces(
  patches: readonly OrientedPatch[],
  joints: NonNullable<RawGeometry["joints"]>,
): Interface[] {
  const used: PatchSide[] = [];
  return joints.map(({ first, second, place }) => {
    for (const side of [first, second]) {
      if (isAmong(used, side)) throw new InputError(`${describeSide(patches, side)} is joined twice`, { place });
      used.push(side);
    }
    const match = matchSides(patches, first, second);
    if (typeof match === "string") throw mismatch(patches, [first, second], match).amend({ place });
    return match;
  });
}

/** Sides with the same corners may still be two arcs of a circle, so their middles must agree as well. */
function coincidentSides(geometry: Multipatch, raw: RawGeometry): Interface[] {
  const { patches } = geometry;
  const outer = outerSides(geometry).map((end) => ({
    end,
    marks: [sampleSide(patches, end, 0.5).point(0), ...cornersOf(sideOf(patches[end.patch], end.side))],
    tolerance: MATCH * diameterOf(patches[end.patch]),
  }));
  return outer.flatMap(({ end, marks, tolerance }, i) =>
    outer.slice(0, i).flatMap((other) => {
      if (distance(marks[0], other.marks[0]) > tolerance) return [];
      if (!marks.every((mark) => other.marks.some((point) => distance(mark, point) <= tolerance))) return [];
      const match = matchSides(patches, other.end, end);
      if (typeof match !== "string") return [match];
      throw mismatch(patches, [other.end, end], match).amend({ place: raw.patches[end.patch].placeOf() });
    }),
  );
}

/** Refuses a patch that touches or enters another without sharing a whole side with it. */
function checkApart(geometry: Multipatch, raw: RawGeometry): void {
  const { patches } = geometry;
  const inverses = patches.map((patch) => inverseOf(patch, MATCH, 2));
  for (const end of patches.length > 1 ? outerSides(geometry) : []) {
    // No simple fractions, at which patches may well meet in a single point.
    for (const fraction of [0.137, 0.519, 0.883]) {
      const point = sampleSide(patches, end, fraction).point(0);
      const other = inverses.findIndex((inverse, patch) => patch !== end.patch && inverse(point));
      if (other < 0) continue;
      const contact = `${describeSide(patches, end)} meets ${patches[other].label} at ${formatPoint(point)}`;
      throw new InputError(`${contact}, but matches none of its sides`, {
        place: raw.patches[end.patch].placeOf(),
        hint: "Patches must meet along whole sides, with the same knots, control points and weights there.",
      });
    }
  }
}

function namesOf(geometry: Multipatch, raw: RawGeometry): Pick<NurbsGeometry, "regions" | "sides"> {
  const regions = new Map(raw.regions);
  const sides = new Map(raw.sides);
  const isNumbered = sides.size > 0;
  const labels = raw.patches.map(({ name }, patch) => [`patch${patch + 1}`, ...(name ? [name] : [])]);
  labels.forEach((names, patch) => {
    for (const name of names) regions.set(name, [...new Set([...(regions.get(name) ?? []), patch])]);
  });
  const alone = raw.patches.length === 1;
  for (const end of alone ? outerSides(geometry) : allSides(geometry)) {
    const word = SIDE_NAMES[end.side];
    const names = alone
      ? [word, ...(isNumbered ? [] : [`${end.side + 1}`])]
      : labels[end.patch].map((label) => `${label}_${word}`);
    for (const name of names.filter((each) => !raw.sides?.has(each)))
      sides.set(name, [...(sides.get(name) ?? []), end]);
  }
  return { regions, sides };
}

/** Checks the patches, joins them and names their parts. */
export function buildGeometry(raw: RawGeometry): NurbsGeometry {
  const patches = raw.patches.map(checkPatch);
  const collapsed = allSides({ patches })
    .map((end) => ({ ...end, axes: collapsedAxes(patches[end.patch], end.side) }))
    .filter(({ axes }) => axes.length > 0);
  const declared = declaredInterfaces(patches, raw.joints ?? []);
  const found = coincidentSides({ patches, collapsed, interfaces: declared }, raw);
  const touching = { patches, collapsed, interfaces: [...declared, ...found] };
  for (const joint of touching.interfaces) {
    withPlace(raw.patches[joint.second.patch].placeOf(), () => checkOpposite(patches, joint));
  }
  checkApart(touching, raw);
  const geometry = raw.joints ? { ...touching, interfaces: declared } : touching;
  const warnings = (raw.joints ? found : []).map(
    ({ first, second }) =>
      `No interface joins ${describeSide(patches, first)} and ${describeSide(patches, second)}, which coincide, so the domain is slit there.`,
  );
  return { ...geometry, ...namesOf(geometry, raw), warnings };
}
