import { BILAPLACIAN } from "../../equation/atoms.js";
import type { Bindings } from "../../expression/compile.js";
import type { Expression } from "../../expression/tree.js";
import { adjoint } from "../../linalg/dense/matrix.js";
import { product } from "../../linalg/dense/products.js";
import type { DenseMatrix } from "../../linalg/matrix.js";
import { countUp } from "../indices.js";
import { type BilinearIntegral, type Slot, VALUE } from "../space.js";
import { type Axis, derivativeAt, scaleColumns } from "./axis.js";
import type { Boxes } from "./boxes.js";
import { addBilinear, addLinear } from "./integrals.js";
import { Sites, type Tables } from "./sites.js";

/**
 * The equation in its strong form at the inner nodes, each row times its weight. A flux, which the weak form tests
 * with a gradient, is taken at all nodes and its polynomial differentiated.
 */
export class Collocation {
  /** The points of the degrees of freedom, of which those off the edges are chosen. */
  readonly inner: Sites;
  private readonly all: Sites;

  constructor(
    boxes: Boxes,
    private readonly axes: readonly Axis[],
  ) {
    const [x, y] = axes;
    const { length } = x.points;
    const hasEquation = (k: number): boolean => x.weights[k % length] * y.weights[Math.floor(k / length)] !== 0;
    this.inner = new Sites(boxes, axes, [x.points, y.points], countUp(length * y.points.length).filter(hasEquation));
    this.all = new Sites(boxes, axes, [x.nodes, y.nodes], countUp(x.nodes.length * y.nodes.length));
  }

  addOperator(target: Float64Array, entry: BilinearIntegral["entries"][number], bindings: Bindings): void {
    const { sites, strengths, tables } = this.tested(entry.test, entry.coefficient, bindings);
    const trials = entry.trial === BILAPLACIAN ? this.bilaplacian() : [sites.tables(entry.trial)];
    for (const trial of trials) addBilinear(target, strengths, tables, trial);
  }

  addLoad(target: Float64Array, slot: Slot, coefficient: Expression, bindings: Bindings): void {
    const { strengths, tables } = this.tested(slot, coefficient, bindings);
    addLinear(target, strengths, tables);
  }

  private tested(
    slot: Slot,
    coefficient: Expression,
    bindings: Bindings,
  ): { sites: Sites; strengths: DenseMatrix; tables: Tables } {
    const sites = slot === VALUE ? this.inner : this.all;
    const tables = this.axes.map(({ points, weights }, axis) => {
      const order = Number(axis === slot - 1);
      return scaleColumns(adjoint(derivativeAt(sites.lines[axis], points, order)), (k) => (-1) ** order * weights[k]);
    });
    return { sites, strengths: sites.spread(sites.sample([coefficient], bindings)[0]), tables };
  }

  /** ∂xxxx + 2 ∂xx ∂yy + ∂yyyy at the inner nodes. */
  private bilaplacian(): Tables[] {
    const [x, y] = this.axes;
    const [sameX, sameY] = this.inner.tables(VALUE);
    const [secondX, secondY] = this.axes.map(({ nodes, points, extension }) =>
      product(derivativeAt(nodes, points, 2), extension),
    );
    return [
      [x.fourth, sameY],
      [scaleColumns(secondX, () => 2), secondY],
      [sameX, y.fourth],
    ];
  }
}
