import { adjoint, columnRange, copyMatrix } from "../../linalg/dense/matrix.js";
import { product } from "../../linalg/dense/products.js";
import { type DenseMatrix, denseMatrix } from "../../linalg/matrix.js";
import { type Galerkin, ROUNDING } from "../online/data.js";
import { cut } from "../online/trajectory.js";
import { inner, OrthonormalSet, Scratch, sideBySide, times } from "../orthonormal-set.js";
import { absolute, type FullOrder, stateBasis } from "./full-order.js";
import { type Projection, stacked } from "./projection.js";
import { ResidualParts } from "./residual.js";
import { sketchOf } from "./sketch.js";
import type { Norms } from "./stability.js";

/**
 * Modes that are orthonormal in L², with the projected model and a sketch of its residual, which are updated as modes
 * come. The sketch only steers the search: its norms are estimates.
 */
export class Subspace {
  readonly parts: ResidualParts;
  projection: Projection;
  private readonly sketch: (vectors: DenseMatrix) => DenseMatrix;
  /** The L² product times the boundary shapes, and times the shapes of the initial data. */
  private readonly boundaryImages: DenseMatrix;
  private readonly initialImages: DenseMatrix;
  private readonly images = new Scratch();
  private readonly spare = new Scratch();

  /** The basis must span the shapes of the initial data already. */
  constructor(
    readonly full: FullOrder,
    readonly norms: Norms,
    readonly basis: OrthonormalSet,
  ) {
    const { model, orders, loads, boundary, initial } = full;
    this.parts = new ResidualParts(full, norms.energy);
    this.sketch = sketchOf(model.size);
    const shapes = stateBasis(full, denseMatrix(model.size, 0));
    const images = times(full.stateProduct, shapes);
    this.boundaryImages = cut(images, model.size);
    this.initialImages = times(full.product, initial);

    const { couplings, fixedFloors } = this.parts;
    const terms = couplings.map((coupling) => this.sketched(copyMatrix(coupling)));
    const sketchedLoads = this.sketched(copyMatrix(loads));
    const width = boundary.columns;
    const empty = (matrix: DenseMatrix): DenseMatrix => denseMatrix(0, matrix.columns);
    this.projection = {
      galerkin: {
        height: 0,
        width,
        orders,
        terms: couplings.map(empty),
        loads: empty(loads),
        initial: empty(initial),
      },
      residual: { height: sketchedLoads.rows, width, orders, terms, loads: sketchedLoads },
      noise: fixedFloors,
      initialErrors: denseMatrix(3, initial.columns),
      boundaryCross: empty(boundary),
      boundaryGram: inner(shapes, images),
    };
    this.update();
    this.measureInitialErrors();
  }

  private measureInitialErrors(): void {
    const { initial, model } = this.full;
    const { galerkin, initialErrors } = this.projection;
    const errors = { ...initial, values: initial.values.slice() };
    product(this.basis.members(), galerkin.initial, { into: errors, scale: -1, keep: 1 });
    for (const { column, shape } of this.full.doubts?.initial ?? []) errors.values.set(shape, column * errors.rows);
    const sizes = { ...initial, values: initial.values.map(Math.abs) };
    for (const [norm, { matrix }] of [this.norms.l2, this.norms.mass, this.norms.energy].entries()) {
      const squares = new OrthonormalSet(model.size, matrix).squares(errors);
      const floors = new OrthonormalSet(model.size, absolute(matrix)).squares(sizes);
      for (let k = 0; k < initial.columns; k++) {
        initialErrors.values[3 * k + norm] = Math.sqrt(Math.abs(squares[k])) + ROUNDING * Math.sqrt(floors[k]);
      }
    }
  }

  /** Short vectors whose lengths are about the dual norms of the functionals, which are overwritten. */
  private sketched(functionals: DenseMatrix): DenseMatrix {
    this.norms.energy.solver.halfSolve(functionals.values);
    return this.sketch(functionals);
  }

  /** The model projected on all members of the basis, and the terms times those that it did not have, side by side. */
  private grown(): { galerkin: Galerkin; images: DenseMatrix } {
    const { full, basis, parts } = this;
    const old = this.projection.galerkin;
    const [all, added] = [basis.members(), basis.members(old.height)];
    const images = this.images.matrix(added.rows, added.columns * old.terms.length);
    const terms = old.terms.map((term, q) => {
      const { transpose } = full.terms[q];
      const slot = columnRange(images, q * added.columns, (q + 1) * added.columns);
      const columns = inner(all, times(parts.matrices[q], added, slot));
      const mirrored = transpose && inner(all, times(transpose, added, this.spare.matrix(added.rows, added.columns)));
      const rows = adjoint(cut(mirrored ?? columns, old.height));
      const coupling = stacked(columnRange(term, old.height), inner(added, parts.couplings[q]));
      return sideBySide([stacked(columnRange(term, 0, old.height), rows), columns, coupling]);
    });
    const galerkin = {
      height: all.columns,
      width: old.width + added.columns,
      orders: old.orders,
      terms,
      loads: stacked(old.loads, inner(added, full.loads)),
      initial: stacked(old.initial, inner(added, this.initialImages)),
    };
    return { galerkin, images };
  }

  /**
   * Lets `choose` run the model with candidates added to the modes, and combine those into the modes to add. The
   * candidates are overwritten.
   */
  extendByTrial(candidates: DenseMatrix, choose: (galerkin: Galerkin) => DenseMatrix): number {
    const { basis } = this;
    const count = basis.count;
    basis.absorbRoughly(candidates);
    if (basis.count === count) return 0;
    const choice = choose(this.grown().galerkin);
    const modes = product(basis.members(count), choice, { into: this.spare.matrix(basis.size, choice.columns) });
    basis.count = count;
    basis.adopt(modes);
    return this.update();
  }

  /** Brings the projection up to the members of the basis, and returns how many were new to it. */
  update(): number {
    const { projection } = this;
    const count = projection.galerkin.height;
    const added = this.basis.members(count);
    if (added.columns === 0) return 0;
    const { galerkin, images } = this.grown();
    const sketches = this.sketched(images);
    const blocks = galerkin.terms.map((_, q) => columnRange(sketches, q * added.columns, (q + 1) * added.columns));
    const inserted = (olds: readonly DenseMatrix[], news: readonly DenseMatrix[]): DenseMatrix[] =>
      olds.map((old, q) =>
        news[q] ? sideBySide([columnRange(old, 0, count), news[q], columnRange(old, count)]) : old,
      );
    const terms = inserted(projection.residual.terms, blocks);
    this.projection = {
      ...projection,
      galerkin,
      residual: { ...projection.residual, width: galerkin.width, terms },
      noise: inserted(projection.noise, this.parts.floors(added)),
      boundaryCross: stacked(projection.boundaryCross, inner(added, this.boundaryImages)),
    };
    return added.columns;
  }
}
