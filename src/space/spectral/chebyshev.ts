import type { Bindings } from "../../expression/compile.js";
import type { Expression } from "../../expression/tree.js";
import { grid } from "../../geometry/grid.js";
import { locate } from "../../geometry/locate.js";
import type { Facets, Mesh } from "../../geometry/mesh.js";
import { product } from "../../linalg/dense/products.js";
import { type DenseMatrix, denseMatrix, type KroneckerMatrix, type SparseMatrix } from "../../linalg/matrix.js";
import { alongAxis, outerProduct, outerSum } from "../../linalg/tensor/axes.js";
import { kroneckerMatrix, multiplyKronecker, type Summand } from "../../linalg/tensor/kronecker.js";
import { checkSlot } from "../coefficients.js";
import { countUp, pick, selection } from "../indices.js";
import {
  type BilinearIntegral,
  type FieldSymbol,
  type LinearIntegral,
  paired,
  type Slot,
  type Space,
  type SpaceMethod,
  type SparseRow,
  type Support,
  VALUE,
} from "../space.js";
import type { Stations } from "../stations.js";
import { type ChebyshevAxis, chebyshevAxis } from "./chebyshev-axis.js";
import { interpolationMatrix } from "./nodes.js";
import { PointGrid, refuseRegions } from "./point-grid.js";
import { sideWarnings, wholeSides } from "./sides.js";
import { nodeStations } from "./stations.js";

const MOST_NODES = 2 ** 22;

/** The whole domain, or one of its sides. */
interface Part {
  readonly dofs: Int32Array;
  readonly nodes: PointGrid;
  /** The Gauss points, and along each axis the matrix that interpolates to them. */
  gauss(): { readonly points: PointGrid; readonly interpolation: readonly DenseMatrix[] };
}

function partOf(axes: readonly ChebyshevAxis[], number?: number): Part {
  const count = axes[0].nodes.points.length;
  const index = number === undefined ? 0 : (number & 1) * (count - 1);
  const side = number === undefined ? undefined : { number, at: axes[number >> 1].nodes.points[index] };
  const offsets = axes.map((_, axis) =>
    (side && side.number >> 1 === axis ? [index] : [...countUp(count)]).map((line) => line * count ** axis),
  );
  const gridOf = (rule: "nodes" | "gauss"): PointGrid =>
    new PointGrid(
      axes.map((axis) => axis[rule]),
      side,
    );
  let gauss: ReturnType<Part["gauss"]> | undefined;
  return {
    dofs: Int32Array.from(outerSum(offsets)),
    nodes: gridOf("nodes"),
    gauss() {
      const points = gauss?.points ?? gridOf("gauss");
      gauss ??= {
        points,
        interpolation: axes.map(({ nodes }, k) => interpolationMatrix(nodes.points, points.lines[k])),
      };
      return gauss;
    },
  };
}

/** One polynomial over a box, by its values at the Chebyshev nodes. Each equation is collocated, times its node's weight. */
class ChebyshevSpace implements Space {
  readonly size: number;
  readonly positions: DenseMatrix;
  readonly warnings: readonly string[];
  private readonly axes: readonly ChebyshevAxis[];
  private readonly weights: readonly Float64Array[];
  private readonly whole: Part;
  private readonly sides: readonly Part[];
  private readonly sidesOf: (facets: Facets) => number[];

  constructor(
    readonly mesh: Mesh,
    private readonly degree: number,
  ) {
    const { dimension, gridLines = [] } = mesh;
    this.axes = gridLines.map((lines, axis) => chebyshevAxis(axis, degree, lines[0], lines[lines.length - 1]));
    this.weights = this.axes.map(({ nodes }) => nodes.weights);
    this.whole = partOf(this.axes);
    this.sides = Array.from({ length: 2 * dimension }, (_, side) => partOf(this.axes, side));
    this.sidesOf = wholeSides(mesh);
    this.size = this.whole.dofs.length;
    this.positions = denseMatrix(dimension, this.size);
    for (let axis = 0; axis < dimension; axis++) {
      const coordinate = this.whole.nodes.coordinate(axis);
      for (let node = 0; node < this.size; node++) this.positions.values[node * dimension + axis] = coordinate[node];
    }
    const unused = `The cells have no effect on the method chebyshev, which takes one polynomial of degree ${degree}.`;
    this.warnings = [...(gridLines.some(({ length }) => length > 2) ? [unused] : []), ...sideWarnings(mesh)];
  }

  operator(integrals: readonly BilinearIntegral[], bindings: Bindings = {}): KroneckerMatrix {
    return this.assemble(integrals, bindings, "collocatedDerivative");
  }

  load(integrals: readonly LinearIntegral[], bindings?: Bindings): Float64Array {
    return this.rowSums(this.operator(integrals.map(paired), bindings));
  }

  product(integrals: readonly BilinearIntegral[], bindings: Bindings = {}): KroneckerMatrix {
    return this.assemble(integrals, bindings, "testedDerivative");
  }

  functional(integrals: readonly LinearIntegral[], bindings?: Bindings): Float64Array {
    return this.rowSums(this.product(integrals.map(paired), bindings));
  }

  stations(support: Support, tests: readonly Slot[], regions: readonly string[]): Stations[] {
    if (regions.length > 0) refuseRegions();
    return this.partsOf(support).map((part) => nodeStations(this.axes, part, tests));
  }

  dofsOn(support: Support): Int32Array {
    const parts = this.partsOf(support);
    return parts.length === 1 ? parts[0].dofs : Int32Array.from(new Set(parts.flatMap(({ dofs }) => [...dofs]))).sort();
  }

  interpolate(expression: Expression, bindings?: Bindings, facets?: Facets): Float64Array {
    return this.nodes({ facets }).tabulate(expression, bindings);
  }

  pointRow(point: readonly number[], slot: Slot): SparseRow {
    checkSlot(slot, this.mesh.dimension);
    // This refuses a point that lies outside.
    locate(this.mesh, point);
    const rows = this.axes.map(({ nodes, derivative }, axis) => {
      const row = interpolationMatrix(nodes.points, [point[axis]]);
      return (axis === slot - 1 ? product(row, derivative.matrix) : row).values;
    });
    return { dofs: this.whole.dofs, weights: outerProduct(rows) };
  }

  integrate(
    integrands: readonly Expression[],
    fields: readonly FieldSymbol[],
    bindings: Bindings = {},
    support: Support = {},
  ): Float64Array {
    const sums = new Float64Array(integrands.length);
    for (const part of this.partsOf(support)) {
      const { points, interpolation } = part.gauss();
      const atPoints = (nodal: Float64Array): Float64Array =>
        interpolation.reduceRight((values, matrix, axis) => alongAxis(matrix, this.stride(axis), values), nodal);
      for (const [i, values] of points.sample(integrands, bindings, this.fieldValues(fields, atPoints)).entries()) {
        let sum = 0;
        for (let k = 0; k < values.length; k++) sum += points.weights[k] * values[k];
        sums[i] += sum;
      }
    }
    return sums;
  }

  nodes(support: Support = {}): ReturnType<Space["nodes"]> {
    const chosen = this.dofsOn(support);
    return {
      rows: selection(chosen, this.size),
      tabulate: (expression, bindings = {}, fields = []) =>
        pick(this.atNodes(support, expression, bindings, fields), chosen),
    };
  }

  picture(): { mesh: Mesh; rows: SparseMatrix } {
    const { degree } = this;
    const extent = this.axes.map(({ nodes: { points } }) => [points[0], points[degree]] as const);
    const mesh = {
      ...grid({ extent, cells: degree }),
      points: this.positions.values,
      gridLines: this.whole.nodes.lines,
    };
    return { mesh, rows: selection(this.whole.dofs, this.size) };
  }

  draw(expression: Expression, bindings: Bindings, fields: readonly FieldSymbol[]): Float64Array {
    return this.atNodes({}, expression, bindings, fields);
  }

  private stride(axis: number): number {
    return (this.degree + 1) ** axis;
  }

  private partsOf({ facets, cells }: Support): Part[] {
    if (cells) refuseRegions();
    return facets ? this.sidesOf(facets).map((side) => this.sides[side]) : [this.whole];
  }

  private assemble(
    integrals: readonly BilinearIntegral[],
    bindings: Bindings,
    inside: "collocatedDerivative" | "testedDerivative",
  ): KroneckerMatrix {
    const summands = integrals.flatMap((integral) =>
      this.partsOf(integral).flatMap(({ dofs, nodes }) =>
        integral.entries.map(({ test, trial, coefficient }): Summand => {
          checkSlot(Math.max(test, trial), this.mesh.dimension);
          const [values] = nodes.sample([coefficient], bindings);
          const diagonal = new Float64Array(this.size);
          for (let k = 0; k < dofs.length; k++) diagonal[dofs[k]] = nodes.weights[k] * values[k];
          const left = test === VALUE ? undefined : this.axes[test - 1][integral.facets ? "testedDerivative" : inside];
          const right = trial === VALUE ? undefined : this.axes[trial - 1].derivative;
          return { row: 0, column: 0, left, right, diagonal };
        }),
      ),
    );
    const { dofs } = this.whole;
    return kroneckerMatrix({ weights: this.weights, fieldCount: 1, rowPlaces: dofs, columnPlaces: dofs }, summands);
  }

  private rowSums(matrix: KroneckerMatrix): Float64Array {
    const sums = new Float64Array(this.size);
    multiplyKronecker(matrix, new Float64Array(this.size).fill(1), sums);
    return sums;
  }

  /** A function from the symbol of a field to its values, which `take` gets from those at all the nodes. */
  private fieldValues(
    fields: readonly FieldSymbol[],
    take: (nodal: Float64Array) => Float64Array,
  ): (symbol: string) => Float64Array | undefined {
    return (name) => {
      const field = fields.find(({ symbol }) => symbol === name);
      if (!field) return undefined;
      const { slot, dofs } = field;
      checkSlot(slot, this.mesh.dimension);
      return take(
        slot === VALUE ? dofs : alongAxis(this.axes[slot - 1].derivative.matrix, this.stride(slot - 1), dofs),
      );
    };
  }

  /** An expression at the nodes of a support, and zero at the others. */
  private atNodes(
    support: Support,
    expression: Expression,
    bindings: Bindings,
    fields: readonly FieldSymbol[],
  ): Float64Array {
    const all = new Float64Array(this.size);
    for (const { dofs, nodes } of this.partsOf(support)) {
      const valuesOf = this.fieldValues(fields, (nodal) => pick(nodal, dofs));
      const [values] = nodes.sample([expression], bindings, valuesOf);
      for (let k = 0; k < dofs.length; k++) all[dofs[k]] = values[k];
    }
    return all;
  }
}

export const chebyshev: SpaceMethod = {
  name: "chebyshev",
  options: {
    degree: { kind: "integer", min: 2, max: 512, default: 16, description: "The degree of the polynomials" },
  },
  defaultCells: 1,
  objection({ gridLines, dimension }, { degree }) {
    if (!gridLines) return "Chebyshev collocation needs a generated interval, rectangle or box with no cell left out";
    const nodes = (Number(degree) + 1) ** dimension;
    return nodes > MOST_NODES
      ? `degree ${degree} in ${dimension}D has ${nodes} nodes, more than ${MOST_NODES}`
      : undefined;
  },
  build: (mesh, { degree }) => new ChebyshevSpace(mesh, Number(degree)),
};
