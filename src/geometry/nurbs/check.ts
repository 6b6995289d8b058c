import { InputError, type Place } from "../../support/errors.js";
import { formatPoint } from "../extent.js";
import { breaksOf, MAX_DEGREE, type SplineBasis } from "./basis.js";
import { SampledMap } from "./map.js";
import { diameterOf, netSizes, type Patch } from "./patch.js";
import { multiIndex, product, stationsOn } from "./tensor.js";

/** A patch as a user gave it. */
export interface RawPatch {
  /** What messages call it, such as "patch 2". */
  readonly label: string;
  readonly degrees: readonly number[];
  readonly knots: readonly (readonly number[])[];
  /** Each coordinate of the control points, times their weights. */
  readonly net: readonly (readonly number[])[];
  readonly weights: readonly number[];
  /** Where a part stands. The index is a direction for degrees and knots, and a control point for weights. */
  placeOf(part?: "degree" | "knots" | "points" | "weights", index?: number): Place;
}

/** A patch whose map is known not to fold. */
export interface OrientedPatch extends Patch {
  readonly label: string;
  /** The sign of the Jacobian determinant. */
  readonly orientation: 1 | -1;
}

/** Knots closer than this fraction of their range leave a span that cannot be divided further. */
const LEAST_SPAN = 1e-9;
/** Rounded control points can tip a determinant that should vanish on the boundary by this fraction of the largest. */
const ROUNDED = 1e-4;

function checkBasis(raw: RawPatch, axis: number): SplineBasis {
  const [degree, knots] = [raw.degrees[axis], raw.knots[axis]];
  const where = `of ${raw.label} along direction ${axis + 1}`;
  const fail = (fault: string, hint: string): never => {
    throw new InputError(`the knots ${where} ${fault}`, { place: raw.placeOf("knots", axis), hint });
  };
  const falling = knots.findIndex((knot, i) => knot < knots[i - 1]);
  if (falling >= 0) {
    fail(
      `fall from ${knots[falling - 1]} to ${knots[falling]} at knot ${falling + 1}`,
      "List them in ascending order.",
    );
  }
  const range = knots[knots.length - 1] - knots[0];
  if (!(range > 0 && Number.isFinite(range))) fail("span no finite interval", "Let them run from 0 to 1.");
  if (!Number.isInteger(degree) || degree < 1 || degree > MAX_DEGREE) {
    throw new InputError(`the degree ${where} is ${degree}`, {
      place: raw.placeOf("degree", axis),
      hint: `It must be from 1 to ${MAX_DEGREE}, and the first and last knot must stand once more often than it says.`,
    });
  }
  const basis = { degree, knots: Float64Array.from(knots, (knot) => (knot - knots[0]) / range) };
  for (let i = 0, next = 0; i < knots.length; i = next) {
    while (knots[next] === knots[i]) next++;
    const repeats = `have ${knots[i]} ${next - i === 1 ? "once" : `${next - i} times`}`;
    if (i === 0 || next === knots.length) {
      if (next - i !== degree + 1)
        fail(repeats, `At degree ${degree}, the first and last must stand ${degree + 1} times.`);
    } else if (next - i > degree) fail(repeats, `More than the degree, ${degree}, would tear the patch apart there.`);
    if (basis.knots[next] - basis.knots[i] < LEAST_SPAN) {
      fail(`${knots[i]} and ${knots[next]} are too close to be told apart`, "Make them equal, or move them apart.");
    }
  }
  return basis;
}

function checkNet(raw: RawPatch, bases: readonly SplineBasis[]): Patch {
  const { label, net, weights } = raw;
  const sizes = netSizes({ bases });
  for (const [part, { length }] of [
    ["points", net[0]],
    ["weights", weights],
  ] as const) {
    if (length === product(sizes)) continue;
    throw new InputError(`${label} has ${length} ${part}, but its knots and degrees need ${sizes.join(" × ")}`, {
      place: raw.placeOf(part),
      hint: "Along each direction there are as many as knots, less the degree, less 1.",
    });
  }
  weights.forEach((weight, i) => {
    const point = `control point ${i + 1} of ${label}`;
    if (!(weight >= 1e-12 && weight <= 1e12)) {
      throw new InputError(`the weight of ${point} is ${weight}`, {
        place: raw.placeOf("weights", i),
        hint: "Weights must be positive, from 1e-12 to 1e12.",
      });
    }
    if (net.some((row) => !(Math.abs(row[i] / weight) <= 1e30))) {
      throw new InputError(`${point} has a coordinate beyond 1e30`, { place: raw.placeOf("points", i) });
    }
  });
  return { bases, net: net.map((row) => Float64Array.from(row)), weights: Float64Array.from(weights) };
}

/** Samples each span up to its edges. The determinant may vanish there, as it does at the tip of a sector. */
function orientationOf(patch: Patch, raw: RawPatch): 1 | -1 {
  const counts = patch.bases.map(({ degree }) => 2 * degree + 3);
  const stations = patch.bases.map((basis, axis) =>
    stationsOn(
      breaksOf(basis),
      Array.from({ length: counts[axis] }, (_, k) => k / (counts[axis] - 1)),
    ),
  );
  const sizes = stations.map(({ at }) => at.length);
  const map = new SampledMap(patch, stations);
  const { determinant } = map.metric;
  const orientation = determinant.reduce((sum, value) => sum + Math.sign(value), 0) < 0 ? -1 : 1;
  const largest = determinant.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  const flat = Math.max(1e-14 * diameterOf(patch) ** sizes.length, 1e-150);
  const isInner = (q: number): boolean => multiIndex(q, sizes).every((i, axis) => (i + 1) % counts[axis] > 1);
  const folded = determinant.findIndex((value) => value * orientation < -ROUNDED * largest - flat);
  const fault = folded >= 0 ? folded : determinant.findIndex((value, q) => !(value * orientation > flat) && isInner(q));
  if (fault < 0) return orientation;
  const parameters = multiIndex(fault, sizes).map((i, axis) => {
    const knots = raw.knots[axis];
    return knots[0] + stations[axis].at[i] * (knots[knots.length - 1] - knots[0]);
  });
  const where = `at the point ${formatPoint(map.point(fault))}, parameters ${formatPoint(parameters)}`;
  throw new InputError(`${raw.label} ${folded >= 0 ? "folds over" : "is flat"} ${where}`, {
    place: raw.placeOf("points"),
    hint: "Check the control points near there, and that they are listed with the first direction running fastest.",
  });
}

/** The patch, with knots that run from 0 to 1. */
export function checkPatch(raw: RawPatch): OrientedPatch {
  const patch = checkNet(
    raw,
    raw.knots.map((_, axis) => checkBasis(raw, axis)),
  );
  return { ...patch, label: raw.label, orientation: orientationOf(patch, raw) };
}
