import { adjoint, columnRange } from "../../linalg/dense/matrix.js";
import { product } from "../../linalg/dense/products.js";
import { type DenseMatrix, denseMatrix, type SparseMatrix } from "../../linalg/matrix.js";
import { type Galerkin, ROUNDING } from "../online/data.js";
import { cut } from "../online/trajectory.js";
import { inner, OrthonormalSet, Scratch, sideBySide, times } from "../orthonormal-set.js";
import { absolute, type FullOrder, stateBasis } from "./full-order.js";
import { type Projection, stacked } from "./projection.js";
import type { Norms } from "./stability.js";

/** A direction that is a smaller part of a vector than this is not told from rounding. */
const INDEPENDENT = 1e-13;
/** How many Riesz lifts are orthogonalised at once. */
const BLOCK = 48;

function sizesOf({ rows, columns, values }: DenseMatrix, sizes = denseMatrix(rows, columns)): DenseMatrix {
  for (let k = 0; k < values.length; k++) sizes.values[k] = Math.abs(values[k]);
  return sizes;
}

/** Modes that are orthonormal in L², with the projected model and its residual, which are updated as modes come. */
export class Subspace {
  readonly basis: OrthonormalSet;
  /** An X-orthonormal basis for the Riesz lifts of all residuals. */
  readonly lifts: OrthonormalSet;
  projection: Projection;
  private readonly sizes: readonly SparseMatrix[];
  /** Each term's coupling times the boundary shapes, and the same of the L² product. */
  private readonly couplings: readonly DenseMatrix[];
  private readonly boundaryImages: DenseMatrix;
  private readonly images = new Scratch();
  private readonly spare = new Scratch();

  /** Starts from the shapes of the initial data. */
  constructor(
    readonly full: FullOrder,
    readonly norms: Norms,
  ) {
    const { model, orders, terms, loads, boundary, initial } = full;
    this.basis = new OrthonormalSet(model.size, full.product);
    this.lifts = new OrthonormalSet(model.size, norms.energy.matrix);
    this.sizes = terms.map(({ matrix }) => absolute(matrix));
    this.couplings = terms.map(({ coupling }) => times(coupling, boundary));
    const shapes = stateBasis(full, denseMatrix(model.size, 0));
    const images = times(full.stateProduct, shapes);
    this.boundaryImages = cut(images, model.size);

    const couplingSizes = terms.map(({ coupling }) => times(absolute(coupling), sizesOf(boundary)));
    const floors = [...couplingSizes, sizesOf(loads)].map((sizes) => this.floorsOf(sizes));
    const { blocks, noise } = this.lift(sideBySide([...this.couplings, loads]), floors);
    const width = boundary.columns;
    const empty = (matrix: DenseMatrix): DenseMatrix => denseMatrix(0, matrix.columns);
    this.projection = {
      galerkin: {
        height: 0,
        width,
        orders,
        terms: this.couplings.map(empty),
        loads: empty(loads),
        initial: empty(initial),
      },
      residual: { height: this.lifts.count, width, orders, terms: blocks.slice(0, -1), loads: blocks[terms.length] },
      noise,
      initialErrors: denseMatrix(3, initial.columns),
      boundaryCross: empty(boundary),
      boundaryGram: inner(shapes, images),
    };
    this.basis.appendRelative(initial, INDEPENDENT);
    this.update();
    this.measureInitialErrors();
  }

  private measureInitialErrors(): void {
    const { initial, model } = this.full;
    const { galerkin, initialErrors } = this.projection;
    const errors = { ...initial, values: initial.values.slice() };
    product(this.basis.members(), galerkin.initial, { into: errors, scale: -1, keep: 1 });
    const sizes = sizesOf(initial);
    for (const [norm, { matrix }] of [this.norms.l2, this.norms.mass, this.norms.energy].entries()) {
      const squares = new OrthonormalSet(model.size, matrix).squares(errors);
      const floors = new OrthonormalSet(model.size, absolute(matrix)).squares(sizes);
      for (let k = 0; k < initial.columns; k++) {
        initialErrors.values[3 * k + norm] = Math.sqrt(Math.abs(squares[k])) + ROUNDING * Math.sqrt(floors[k]);
      }
    }
  }

  /** The dual norm that rounding can give each product, from the same products with all signs dropped. */
  private floorsOf({ rows, columns, values }: DenseMatrix): number[] {
    const { diagonal, diagonalBound } = this.norms.energy;
    return Array.from({ length: columns }, (_, j) => {
      let square = 0;
      for (let i = 0, k = j * rows; i < rows; i++, k++) square += (values[k] * values[k]) / diagonal[i];
      return ROUNDING * Math.sqrt(diagonalBound * square);
    });
  }

  /**
   * Overwrites functionals with their Riesz lifts. Returns the lifts' coordinates and how wrong each can be in the dual
   * norm, in the groups that their floors come in.
   */
  private lift(all: DenseMatrix, groups: number[][]): { blocks: DenseMatrix[]; noise: DenseMatrix[] } {
    const { solver } = this.norms.energy;
    const floors = groups.flat();
    if (all.values.length > 0) solver.solve(all.values);
    const parts: DenseMatrix[] = [];
    for (let start = 0; start < all.columns; start += BLOCK) {
      const end = Math.min(start + BLOCK, all.columns);
      const { coefficients, remainders } = this.lifts.append(columnRange(all, start, end), floors.slice(start, end));
      parts.push(coefficients);
      for (const [k, remainder] of remainders.entries()) floors[start + k] += remainder;
    }
    const divide = (whole: DenseMatrix): DenseMatrix[] => {
      let end = 0;
      return groups.map(({ length: columns }) => {
        end += columns;
        return columnRange(whole, end - columns, end);
      });
    };
    return {
      blocks: divide(sideBySide(parts, this.lifts.count)),
      noise: divide(denseMatrix(1, floors.length, Float64Array.from(floors))),
    };
  }

  /** The model projected on all members of the basis, given each term's images of those that it does not yet have. */
  private grownGalerkin(images: (q: number) => DenseMatrix): Galerkin {
    const { full, basis } = this;
    const old = this.projection.galerkin;
    const [all, added] = [basis.members(), basis.members(old.height)];
    const terms = old.terms.map((term, q) => {
      const { transpose } = full.terms[q];
      const columns = inner(all, images(q));
      const rows = adjoint(
        cut(
          transpose ? inner(all, times(transpose, added, this.spare.matrix(added.rows, added.columns))) : columns,
          old.height,
        ),
      );
      const coupling = stacked(columnRange(term, old.height), inner(added, this.couplings[q]));
      return sideBySide([stacked(columnRange(term, 0, old.height), rows), columns, coupling]);
    });
    return {
      height: all.columns,
      width: old.width + added.columns,
      orders: old.orders,
      terms,
      loads: stacked(old.loads, inner(added, full.loads)),
      initial: stacked(old.initial, inner(added, times(full.product, full.initial))),
    };
  }

  /** Lets `choose` run the model with candidates added to the modes, and combine those into the modes to add. */
  extendByTrial(addCandidates: () => void, choose: (galerkin: Galerkin) => DenseMatrix): number {
    const { basis } = this;
    const count = basis.count;
    addCandidates();
    const candidates = basis.members(count);
    if (candidates.columns === 0) return 0;
    const modes = product(
      candidates,
      choose(
        this.grownGalerkin((q) =>
          times(this.full.terms[q].matrix, candidates, this.images.matrix(candidates.rows, candidates.columns)),
        ),
      ),
    );
    basis.count = count;
    basis.absorb(modes);
    return this.update();
  }

  /** Brings the projection up to the members of the basis, and returns how many were new to it. */
  update(): number {
    const { projection } = this;
    const count = projection.galerkin.height;
    const added = this.basis.members(count);
    if (added.columns === 0) return 0;
    const { rows, columns } = added;
    const all = this.images.matrix(rows, columns * this.sizes.length);
    const addedSizes = sizesOf(added, this.spare.matrix(rows, columns));
    const slot = (q: number): DenseMatrix => columnRange(all, q * columns, (q + 1) * columns);
    const floors = this.sizes.map((matrix, q) => this.floorsOf(times(matrix, addedSizes, slot(q))));
    const galerkin = this.grownGalerkin((q) => times(this.full.terms[q].matrix, added, slot(q)));
    const { blocks, noise } = this.lift(all, floors);
    const inserted = (olds: readonly DenseMatrix[], news: readonly DenseMatrix[]): DenseMatrix[] =>
      olds.map((old, q) =>
        news[q] ? sideBySide([columnRange(old, 0, count), news[q], columnRange(old, count)]) : old,
      );
    const terms = inserted(projection.residual.terms, blocks);
    this.projection = {
      ...projection,
      galerkin,
      residual: { ...projection.residual, height: this.lifts.count, width: galerkin.width, terms },
      noise: inserted(projection.noise, noise),
      boundaryCross: stacked(projection.boundaryCross, inner(added, this.boundaryImages)),
    };
    return added.columns;
  }
}
