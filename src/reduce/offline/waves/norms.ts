import type { SparseMatrix } from "../../../linalg/matrix.js";
import { combineSparse } from "../../../linalg/sparse/combine.js";
import { definitenessTest } from "../../../linalg/sparse/definiteness.js";
import { diagonal } from "../../../linalg/sparse/matrix.js";
import { measurementOrder } from "../../../model/outputs.js";
import { SingularMatrixError } from "../../../support/errors.js";
import { type Ranges, ROUNDING } from "../../online/data.js";
import type { WaveConstants } from "../../online/waves/data.js";
import { absolute, isInterpolated } from "../full-order.js";
import { diagonalMatrix, InnerProduct, ratioOf } from "../inner-product.js";
import { MOST_NOISE, type Piece, pieceOf, rangesOf } from "../stability.js";
import { type FullWaves, orientationOf, withinFields } from "./full-order.js";

const traceOf = (matrix: SparseMatrix): number => diagonal(matrix).reduce((sum, entry) => sum + Math.abs(entry), 0);
const sumOf = (pieces: readonly Piece[]): SparseMatrix =>
  combineSparse(pieces.map(({ matrix, reference }) => ({ matrix, weight: reference })));
const isEmptyRow = ({ rowStart, values }: SparseMatrix, i: number): boolean =>
  values.subarray(rowStart[i], rowStart[i + 1]).every((entry) => entry === 0);

function diagonalBounds(energy: InnerProduct, mass: InnerProduct): WaveConstants["diagonal"] {
  const ratio = energy.diagonal.reduce((most, entry, i) => Math.max(most, entry / mass.diagonal[i]), 0);
  return { energy: energy.diagonalBound, mass: ratio * mass.diagonalBound };
}

/** The inner products of a model of second order and its constants. It holds factorisations until it is disposed of. */
export class WaveNorms {
  readonly energy: InnerProduct;
  /** N, with ones on the diagonal where there is no mass, if that is definite and the bound needs it. */
  readonly mass?: InnerProduct;
  readonly massless: readonly number[];
  readonly constants: WaveConstants;
  private readonly test;
  private readonly products: InnerProduct[] = [];

  /** `samples` holds the terms' weights at many parameters. */
  constructor(
    private readonly full: FullWaves,
    samples: readonly Float64Array[],
  ) {
    const { model, orders, terms, rule, fields, hasConstraint } = full;
    this.test = definitenessTest({ positions: model.positions });
    try {
      const rate = 1 / rule.times[rule.times.length - 1];
      const orientation = orientationOf(full, samples[samples.length - 1]);
      const pieces = terms.map((term, q) => {
        const weights = samples.map((sample) => orientation * sample[q] * rate ** orders[q]);
        return pieceOf({ ...term, matrix: withinFields(term.matrix, full) }, weights, full.product, this.test);
      });
      const vanishes = (order: number, i: number): boolean =>
        terms.every(({ matrix }, q) => orders[q] !== order || isEmptyRow(matrix, i));
      this.massless = [...fields.keys()].filter((i) => vanishes(2, i));
      const sum = sumOf(pieces);
      let energy = this.definite(sum);
      const isDefinite = energy !== undefined;
      for (let weight = (1e-8 * traceOf(sum)) / traceOf(full.product) || 1; !energy; weight *= 16) {
        energy = this.definite(
          combineSparse([
            { weight: 1, matrix: sum },
            { weight, matrix: full.product },
          ]),
        );
      }
      this.energy = energy;

      const hasDampingRanges = this.massless.every((i) => vanishes(1, i));
      const inertial = pieces.map((piece, q) => ({
        ...piece,
        matrix:
          orders[q] === 2 || (orders[q] === 1 && hasDampingRanges)
            ? piece.matrix
            : combineSparse([{ weight: 0, matrix: piece.matrix }]),
        reference: orders[q] === 2 ? piece.reference / rate ** 2 : 0,
      }));
      if (rule.name !== "three-level" || this.massless.length === 0) {
        const ones = new Float64Array(model.size);
        const inertia = sumOf(inertial);
        for (const i of this.massless) ones[i] = traceOf(inertia) / model.size;
        const parts = [inertia, diagonalMatrix(ones)].map((matrix) => ({ weight: 1, matrix }));
        this.mass = this.definite(this.massless.length > 0 ? combineSparse(parts) : inertia);
      }
      const { mass } = this;
      const settles = !mass || this.massless.length > 0;
      const isSymmetric = (order: number): boolean => terms.every((term, q) => orders[q] !== order || !term.transpose);
      const isConstraint = (i: number): boolean =>
        fields[i] === 0 || (hasConstraint && vanishes(2, i) && vanishes(1, i));
      const readsAcceleration = model.outputs.measurements.some((one) => measurementOrder(one) === 2);
      const nothing = new Float64Array(terms.length);
      this.constants = {
        rate,
        orientation,
        energy: this.ranges(pieces, energy),
        mass: mass ? this.ranges(inertial, mass) : { reference: nothing, lower: nothing, upper: nothing },
        stiffest:
          mass && !settles && (rule.gamma > 0.5 || rule.mayFleet || readsAcceleration)
            ? mass.upperBound(energy.matrix, { slack: 0.2 })
            : 0,
        diagonal: mass && !settles ? diagonalBounds(energy, mass) : undefined,
        settles,
        hasMassRanges: mass !== undefined,
        hasDampingRanges: mass !== undefined && hasDampingRanges,
        hasSymmetricDamping: isSymmetric(1),
        hasConstraint,
        isProved:
          isDefinite &&
          !isInterpolated(full) &&
          isSymmetric(0) &&
          isSymmetric(2) &&
          fields.every((_, i) => isConstraint(i)) &&
          ROUNDING * energy.diagonalBound < MOST_NOISE,
      };
    } catch (error) {
      this.dispose();
      throw error;
    }
  }

  /** A matrix that is proportional to the product has its ratio for both ends. */
  private ranges(pieces: readonly Piece[], product: InnerProduct): Ranges {
    const all = rangesOf(pieces, product, 0, product);
    const [reference, lower, upper] = [all.reference, all.lower, all.upper].map((list) => list.slice(0, -1));
    for (const [q, { matrix }] of pieces.entries()) {
      const ratio = ratioOf(matrix, product.matrix);
      if (!Number.isNaN(ratio)) lower[q] = upper[q] = ratio;
    }
    return { reference, lower, upper };
  }

  private definite(matrix: SparseMatrix): InnerProduct | undefined {
    const product = new InnerProduct(matrix, this.test, this.full.model.positions);
    this.products.push(product);
    try {
      return product.solver && product;
    } catch (error) {
      if (error instanceof SingularMatrixError) return undefined;
      throw error;
    }
  }

  /** The product with all signs dropped, which sizes rounding errors. */
  get sizes(): SparseMatrix {
    return absolute(this.energy.matrix);
  }

  dispose(): void {
    for (const product of this.products) product.dispose();
    this.test.dispose();
  }
}
