// On a uniform grid a nonlocal operator is Σₖ cₖ (uᵢ₊ₖ − 2uᵢ + uᵢ₋ₖ), over k ≥ 1. Where the order is a
// parameter, it is split into semidefinite pieces with positive weights, which gives a reduced basis its coercivity.
import { evaluate } from "../../expression/compile.js";
import { add, constant, type Expression, multiply, ONE, power, scale, subtract } from "../../expression/tree.js";
import { lu } from "../../linalg/dense/factorizations.js";
import { adjoint } from "../../linalg/dense/matrix.js";
import { column, fromColumns } from "../../linalg/matrix.js";

/** weight × the differences along an axis with the cₖ of `bands`, which start at k = 1. */
export interface Piece {
  readonly weight: Expression;
  readonly axis: number;
  readonly bands: Float64Array;
}

/** An order that may depend on the parameters, with the least and the most that it can be. */
export interface Order {
  readonly expression: Expression;
  readonly range: readonly [number, number];
}

/** Bands whose dependence on the order is too costly to keep exactly. */
interface FarBands {
  at(order: number): Float64Array;
  /** A factor that they share. What is left is smooth, and its logarithm has a slope of at most `growth`. */
  envelope(order: Expression): Expression;
  readonly growth: number;
}

/** The cₖ along one axis, as a sum of fixed bands with weights in closed form and perhaps a rest. */
export interface Bands {
  readonly count: number;
  near(order: Expression): Omit<Piece, "axis">[];
  readonly far?: FarBands;
}

const binomial = (n: number, k: number): number => (k === 0 ? 1 : (binomial(n - 1, k - 1) * n) / k);

/** The degree at which Chebyshev interpolation of exp(a·x) on [−1, 1] is exact to rounding, beside its least value. */
function degreeFor(a: number): number {
  let [degree, error] = [1, (Math.exp(2 * a) * a * a) / 4];
  for (; error > Number.EPSILON / 8; degree++) error *= a / (2 * (degree + 2));
  return degree;
}

/**
 * The far bands, interpolated at Chebyshev points of the order and written in Bernstein's basis, whose weights and
 * coefficients are not negative. A share of the coefficients' sum then moves into every weight, so that none vanishes.
 */
function interpolated(bands: FarBands, { expression, range: [low, high] }: Order): Omit<Piece, "axis">[] {
  const degree = degreeFor((bands.growth * (high - low)) / 2);
  const count = degree + 1;
  const nodes = Array.from({ length: count }, (_, j) => (1 - Math.cos((Math.PI * (j + 0.5)) / count)) / 2);
  const basisAt = (m: number, x: Expression): Expression =>
    scale(binomial(degree, m), multiply(power(x, constant(m)), power(subtract(ONE, x), constant(degree - m))));
  const samples = nodes.map((node) => {
    const order = low + node * (high - low);
    const envelope = evaluate(bands.envelope(constant(order)));
    return bands.at(order).map((band) => band / envelope);
  });
  const controls = adjoint(fromColumns(samples[0].length, samples));
  const basis = nodes.map((_, m) => nodes.map((node) => evaluate(basisAt(m, constant(node)))));
  lu(fromColumns(count, basis)).solve(controls.values);

  const sums = new Float64Array(controls.columns).map((_, k) =>
    column(controls, k).reduce((sum, entry) => sum + entry, 0),
  );
  const least = sums.reduce(
    (share, sum, k) => (k > 0 && sum > 0 ? Math.min(share, Math.min(...column(controls, k)) / sum) : share),
    1 / count,
  );
  const share = Math.max(0, least) / 2;
  const floor = constant(share / (1 - count * share));
  const position = scale(1 / (high - low), subtract(expression, constant(low)));
  return nodes.map((_, m) => ({
    weight: multiply(bands.envelope(expression), add(basisAt(m, position), floor)),
    bands: sums.map((sum, k) => controls.values[m + k * count] - share * sum),
  }));
}

function summed({ count, near, far }: Bands, order: number): Float64Array {
  const sum = far?.at(order) ?? new Float64Array(count);
  for (const { weight, bands } of near(constant(order))) {
    const factor = evaluate(weight);
    for (const [k, band] of bands.entries()) sum[k] += factor * band;
  }
  return sum;
}

/** Bands that are zero but for some, of which the first is cₖ. */
export function bandsFrom(count: number, k: number, ...values: number[]): Float64Array {
  const bands = new Float64Array(count);
  bands.set(values, k - 1);
  return bands;
}

/** One piece for an order that is a number, and else as many as it takes to keep the order in the weights. */
export function piecesOf(bands: Bands, { expression, range }: Order, axis: number): Piece[] {
  if (expression.kind === "constant") return [{ weight: ONE, axis, bands: summed(bands, expression.value) }];
  // A parameter that is held fixed still needs a range to interpolate over.
  const widened: Order = { expression, range: [Math.min(range[0], range[1] * (1 - 1e-3)), range[1]] };
  const far = bands.far ? interpolated(bands.far, widened) : [];
  return [...bands.near(expression), ...far].map((piece) => ({ ...piece, axis }));
}
