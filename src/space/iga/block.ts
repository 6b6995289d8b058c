import { SampledMap } from "../../geometry/nurbs/map.js";
import { applyEach, gather, type Stations, TensorBasis } from "../../geometry/nurbs/tensor.js";
import { denseMatrix, type SparseMatrix } from "../../linalg/matrix.js";
import { toSparse } from "../../linalg/sparse/build.js";
import type { Slot } from "../space.js";
import type { PatchFunctions } from "./functions.js";
import { addTimes, type SlotTerm, slotTerms, times } from "./slots.js";

/** A patch's functions at a grid of points. What it works out of the geometry it keeps, for the next form. */
export class Block {
  readonly basis: TensorBasis;
  readonly map: SampledMap;
  readonly size: number;
  /** The degree of freedom and the weight of each function of `basis`. */
  readonly dofs: Int32Array;
  readonly weights: Float64Array;
  private readonly slots: SlotTerm[][] = [];
  private normals?: { components: Float64Array[]; stretch: Float64Array };

  /** `side` is that of the patch, if the points lie on it. */
  constructor(
    patch: PatchFunctions,
    readonly stations: readonly Stations[],
    readonly side?: number,
  ) {
    this.basis = new TensorBasis(patch.bases, stations);
    this.map = new SampledMap(patch.map, stations);
    this.size = this.map.weight.length;
    this.dofs = this.basis.functions.map((i) => patch.dofs[i]);
    this.weights = gather(patch.weights, this.basis.functions);
  }

  terms(slot: Slot): readonly SlotTerm[] {
    this.slots[slot] ??= slotTerms(this.map, slot);
    return this.slots[slot];
  }

  /** On a side: the outward unit normal, and the length of the gradient of the parameter that is constant there. */
  get normal(): Block["normals"] {
    const { side } = this;
    if (side === undefined || this.normals) return this.normals;
    const gradient = this.map.metric.inverse[side >> 1];
    const stretch = gradient[0].map((_, q) => Math.hypot(...gradient.map((component) => component[q])));
    const components = gradient.map((component) => component.map((x, q) => (side & 1 ? x : -x) / stretch[q]));
    this.normals = { components, stretch };
    return this.normals;
  }

  /** Quadrature weights in space, from those along each direction of the parameters. */
  measure(rules: readonly Float64Array[]): Float64Array {
    const columns = rules.map((weights) => toSparse(denseMatrix(weights.length, 1, weights)));
    const volume = times(applyEach(columns, Float64Array.of(1)), this.map.metric.determinant).map(Math.abs);
    return this.normal ? times(volume, this.normal.stretch) : volume;
  }

  /** Gives the slots of one function of the space at the points. */
  field(dofs: Float64Array): (slot: Slot) => Float64Array {
    const coefficients = times(gather(dofs, this.dofs), this.weights);
    const derivatives = new Map<string, Float64Array>();
    return (slot) => {
      const values = new Float64Array(this.size);
      for (const { orders, factor } of this.terms(slot)) {
        const derivative = derivatives.get(orders.join()) ?? this.basis.evaluate(coefficients, orders);
        derivatives.set(orders.join(), derivative);
        addTimes(values, factor, derivative);
      }
      return values;
    };
  }

  /** Visits the entries of the rows that give a slot at each point. A degree of freedom may recur within a row. */
  visitRows(slot: Slot, visit: (point: number, dof: number, weight: number) => void): void {
    for (const { orders, factor } of this.terms(slot)) {
      const tables = orders.map((order, axis): SparseMatrix => this.basis.table(axis, order));
      const descend = (axis: number, point: number, index: number, value: number): void => {
        const { rows, columns, rowStart, columnIndex, values } = tables[axis];
        for (let row = 0; row < rows; row++) {
          for (let k = rowStart[row]; k < rowStart[row + 1]; k++) {
            if (values[k] === 0) continue;
            const q = point * rows + row;
            const i = index * columns + columnIndex[k];
            if (axis > 0) descend(axis - 1, q, i, value * values[k]);
            else visit(q, this.dofs[i], value * values[k] * factor[q] * this.weights[i]);
          }
        }
      };
      descend(tables.length - 1, 0, 0, 1);
    }
  }
}
