import type { SparseMatrix } from "../../linalg/matrix.js";
import { nativeAlgebra } from "../../linalg/native-algebra.js";
import { combineSparse, symmetricPart } from "../../linalg/sparse/combine.js";
import { type DefinitenessTest, definitenessTest } from "../../linalg/sparse/definiteness.js";
import { diagonal } from "../../linalg/sparse/matrix.js";
import { lowerBound, weightsOfOrder } from "../online/coercivity.js";
import { type Ranges, ROUNDING, type Stability } from "../online/data.js";
import { absolute, type FullOrder, type FullTerm } from "./full-order.js";
import { diagonalMatrix, InnerProduct, ratioOf } from "./inner-product.js";

/** A term's symmetric part, and what its weight does over the samples. */
export interface Piece {
  readonly matrix: SparseMatrix;
  /** Its weight in the inner product. */
  readonly reference: number;
  /** Whether its weight comes near zero beside the reference, so that the other pieces must stand in for it. */
  readonly fades: boolean;
  /** Whether it is semidefinite, up to the rounding of its entries. */
  readonly isPositive: boolean;
  readonly isNegative: boolean;
}

/** A weight that reaches zero is taken as if it stopped at this fraction of its largest value. */
const FADED = 0.01;
/** Beyond this relative rounding error in X, the margins of the bound no longer cover its constants. */
export const MOST_NOISE = 1e-3;

const sum = (values: Float64Array): number => values.reduce((total, value) => total + value, 0);
const negated = (matrix: SparseMatrix): SparseMatrix => combineSparse([{ weight: -1, matrix }]);

export function pieceOf(term: FullTerm, weights: readonly number[], l2: SparseMatrix, test: DefinitenessTest): Piece {
  const matrix = term.transpose ? symmetricPart(term.matrix) : term.matrix;
  const entries = diagonal(matrix);
  const noise = new Float64Array(matrix.rows);
  nativeAlgebra.multiply(absolute(term.matrix), new Float64Array(matrix.rows).fill(ROUNDING), noise);
  const isSemidefinite = (sign: number): boolean => {
    if (!entries.every((entry, i) => sign * entry + noise[i] >= 0)) return false;
    const isDominant =
      !term.transpose && entries.every((entry, i) => 2 * sign * entry + noise[i] >= noise[i] / ROUNDING);
    if (isDominant || sign * ratioOf(matrix, l2) > 0) return true;
    const padding = diagonalMatrix(noise.map((entry) => entry || 1));
    return test.isPositiveDefinite(
      combineSparse([
        { weight: sign, matrix },
        { weight: 1, matrix: padding },
      ]),
    );
  };
  const [isPositive, isNegative] = [isSemidefinite(1), isSemidefinite(-1)];

  // Any reference weights give a valid bound. It is sharpest with the terms that are positive, at their middle weights.
  const trace = sum(entries);
  const sign = Math.abs(trace) > 0.8 * sum(entries.map(Math.abs)) && !(isPositive && isNegative) ? Math.sign(trace) : 0;
  const least = weights.reduce((a, weight) => Math.min(a, sign * weight), Number.POSITIVE_INFINITY);
  const most = weights.reduce((a, weight) => Math.max(a, sign * weight), 0);
  const reference = least < -most ? 0 : sign * Math.sqrt(most * (least > 0 ? least : FADED * most));
  return { matrix, reference, fades: reference !== 0 && least <= 0, isPositive, isNegative };
}

function productOf(pieces: readonly Piece[], last: SparseMatrix, weight: number): SparseMatrix {
  return combineSparse([
    ...pieces.map(({ matrix, reference }) => ({ matrix, weight: reference })),
    { matrix: last, weight },
  ]);
}

/** The pieces and one more matrix, which is positive definite, against their weighted sum. */
export function rangesOf(pieces: readonly Piece[], last: InnerProduct, weight: number, product: InnerProduct): Ranges {
  const reference = Float64Array.from([...pieces.map((piece) => piece.reference), weight]);
  const [lower, upper] = [reference.map(() => 0), reference.map(() => 0)];
  const above = (piece: Piece, sign: number, options = {}): number => {
    if (sign > 0 ? piece.isNegative : piece.isPositive) return 0;
    return product.upperBound(sign > 0 ? piece.matrix : negated(piece.matrix), options);
  };
  const store = (i: number, sign: number, bound: number): void => {
    if (sign > 0) upper[i] = bound;
    else lower[i] = -bound;
  };
  const signs = pieces.map((piece) => Math.sign(piece.reference) || 1);
  for (const [i, piece] of pieces.entries()) store(i, -signs[i], above(piece, -signs[i]));
  if (weight > 0 && pieces.some((piece) => piece.fades)) lower[pieces.length] = 1 / last.upperBound(product.matrix);

  // The shares of the product add up to 1, so that each is at most 1 less the least of the others.
  const leastShares = reference.map((share, i) => share * (share > 0 ? lower[i] : upper[i]));
  const implied = (i: number): number => (1 - sum(leastShares) + leastShares[i]) / Math.abs(reference[i]);
  for (const [i, piece] of pieces.entries()) {
    const known = piece.reference === 0 ? Number.POSITIVE_INFINITY : implied(i);
    store(i, signs[i], above(piece, signs[i], { known, slack: piece.fades || piece.reference === 0 ? 0 : 0.05 }));
  }
  upper[pieces.length] = product.upperBound(last.matrix, weight > 0 ? { known: implied(pieces.length) } : {});
  return { reference, lower, upper };
}

/** How much of the coercivity on fine scales the terms outside the inner product leave, at worst. */
function coercivityLeft(given: Ranges, samples: readonly number[][]): number {
  const last = given.reference.length - 1;
  const ranges = { ...given, lower: given.lower.with(last, 0) };
  let worst = 1;
  for (const sample of samples) {
    // On fine scales the mass is nothing, and on coarse ones a large shift makes up for the rest.
    const weights = sample.with(last, 1e6 * ranges.reference[last]);
    const tame = weights.map((weight, i) => (weight * ranges.reference[i] > 0 ? weight : 0));
    const best = lowerBound(ranges, tame);
    if (best > 0) worst = Math.min(worst, lowerBound(ranges, weights) / best);
  }
  return worst;
}

/** The inner products of a model and the constants of its bound. It holds factorisations until it is disposed of. */
export class Norms {
  readonly l2: InnerProduct;
  readonly mass: InnerProduct;
  readonly energy: InnerProduct;
  readonly stability: Stability;
  private readonly test: DefinitenessTest;
  private readonly products = new Set<InnerProduct>();

  /** `samples` holds the terms' weights at many parameters and times. */
  constructor(
    private readonly full: FullOrder,
    samples: readonly Float64Array[],
  ) {
    const { orders, terms, schedule } = full;
    this.test = definitenessTest({ positions: full.model.positions });
    try {
      const traces = terms.map(({ matrix }, q) =>
        orders[q] === (schedule.isSteady ? 0 : 1) ? sum(diagonal(matrix)) : 0,
      );
      const votes = samples.map((weights) => Math.sign(sum(weights.map((weight, q) => weight * traces[q]))));
      const orientation = sum(Float64Array.from(votes)) < 0 ? -1 : 1;
      const [stiffness, mass] = [0, 1].map((order) => {
        const weights = samples.map((sample) => weightsOfOrder(orders, sample, order, orientation));
        const chosen = terms.filter((_, q) => orders[q] === order);
        const weightsOf = (i: number): number[] => weights.map((sample) => sample[i]);
        return { weights, pieces: chosen.map((term, i) => pieceOf(term, weightsOf(i), full.product, this.test)) };
      });
      this.l2 = this.innerProduct(full.product);
      const massPart = this.definite(mass.pieces, this.l2, 0);
      this.mass = massPart.product;
      const energyPart = this.energyFor(stiffness.pieces, stiffness.weights);
      this.energy = energyPart.product;
      const hasSymmetricMass = terms.every((term, q) => orders[q] === 0 || !term.transpose);
      const isProved = hasSymmetricMass && ROUNDING * this.energy.diagonalBound < MOST_NOISE;
      this.stability = { orientation, mass: massPart.ranges, stiffness: energyPart.ranges, isProved };
    } catch (error) {
      this.dispose();
      throw error;
    }
  }

  private innerProduct(matrix: SparseMatrix): InnerProduct {
    const product = new InnerProduct(matrix, this.test, this.full.model.positions);
    this.products.add(product);
    return product;
  }

  /** The pieces plus a multiple of `last`, at least `least`, that makes them safely positive definite. */
  private definite(pieces: readonly Piece[], last: InnerProduct, least: number) {
    const arePositive = pieces.every(
      ({ reference, isPositive, isNegative }) => reference === 0 || (reference > 0 ? isPositive : isNegative),
    );
    let [weight, matrix] = [least, productOf(pieces, last.matrix, least)];
    const isSafe = (least > 0 && arePositive) || ratioOf(matrix, last.matrix) > 0;
    const scale = Math.abs(sum(diagonal(matrix)) / sum(last.diagonal)) || 1;
    while (!isSafe && !this.test.isPositiveDefinite(productOf(pieces, last.matrix, weight / 2))) {
      weight = Math.max(4 * weight, 1e-4 * scale);
      matrix = productOf(pieces, last.matrix, weight);
    }
    const product = this.innerProduct(matrix);
    return { product, ranges: rangesOf(pieces, last, weight, product) };
  }

  /** Adds more mass for as long as that helps against terms of the wrong sign. */
  private energyFor(pieces: readonly Piece[], samples: readonly number[][]) {
    const { isSteady, times } = this.full.schedule;
    const end = times[times.length - 1];
    let best = this.definite(pieces, this.mass, isSteady ? 0 : 1 / end);
    for (let left = coercivityLeft(best.ranges, samples); !isSteady && left < 0.4; ) {
      const weight = 4 / best.ranges.upper[pieces.length];
      if (weight > (4 * times.length) / end) break;
      const next = this.definite(pieces, this.mass, weight);
      const nextLeft = coercivityLeft(next.ranges, samples);
      const helps = 1 - nextLeft < 0.8 * (1 - left);
      (helps ? best : next).product.dispose();
      if (!helps) break;
      [best, left] = [next, nextLeft];
    }
    return best;
  }

  dispose(): void {
    for (const product of this.products) product.dispose();
    this.test.dispose();
  }
}
