import type { Bindings } from "../../../expression/compile.js";
import { type Expression, isZero } from "../../../expression/tree.js";
import { cellCentres } from "../../../geometry/centres.js";
import type { CellShape, Facets, Mesh } from "../../../geometry/mesh.js";
import { referenceCells } from "../../../geometry/reference-cell.js";
import { type DenseMatrix, denseMatrix, type SparseMatrix } from "../../../linalg/matrix.js";
import { toSparse } from "../../../linalg/sparse/build.js";
import { fromTriplets } from "../../../linalg/sparse/matrix.js";
import { CellBatch } from "../../cell-batch.js";
import { type CellGroup, cellGrouping, type Grouping } from "../../cell-groups.js";
import { checkSlot, regionsIn, sampler, specialize, symbolsIn } from "../../coefficients.js";
import { numberDofs } from "../../fe/dofs.js";
import { type Element, lagrangeElement } from "../../fe/element.js";
import { fieldSource, weightedSum } from "../../fe/fields.js";
import { formsOf } from "../../fe/integrands.js";
import { LagrangeSpace } from "../../fe/lagrange.js";
import { forLocalArrays } from "../../fe/local-arrays.js";
import { pointRow } from "../../fe/point-row.js";
import { Tabulation } from "../../fe/tabulation.js";
import { countUp } from "../../indices.js";
import {
  addMatrices,
  addVectors,
  buildPattern,
  type CellDofs,
  type LocalArrays,
  type Pattern,
  zeroMatrix,
} from "../../pattern.js";
import { onFacet, quadrature } from "../../quadrature.js";
import {
  type BilinearIntegral,
  type FieldSymbol,
  type LinearIntegral,
  paired,
  type Slot,
  type Space,
  type SparseRow,
  type Support,
} from "../../space.js";
import { times } from "../products.js";

/** Linear functions and the product of the barycentric coordinates, with nodes at the vertices and the centre. */
function bubbleElement(shape: CellShape): Element {
  const linear = lagrangeElement(shape, 1);
  const count = linear.nodes.length;
  const product = (factors: Float64Array): number => factors.reduce((a, b) => a * b, count ** count);
  const basis: Element["basis"] = (at) => {
    const hats = linear.basis(at);
    return hats.map((row, slot) => {
      const bubble =
        slot === 0 ? product(row) : row.reduce((sum, slope, i) => sum + product(hats[0].with(i, slope)), 0);
      return Float64Array.of(...row.map((hat) => hat - bubble / count), bubble);
    });
  };
  return { ...linear, degree: count, nodes: [...linear.nodes, referenceCells[shape].centre], basis };
}

/** Of the rule for loads and norms. */
const DATA_DEGREE = 6;
/** The error of a flux through the boundary is multiplied by λ, and facets are few. */
const FACET_DEGREE = 11;

/** Continuous linear functions with a bubble in each cell. The vertices are numbered first, then the cells. */
export class BubbleSpace implements Space {
  readonly size: number;
  readonly positions: DenseMatrix;
  readonly warnings: readonly string[] = [];
  readonly takesPointLoads = true;
  /** Without the bubbles, which vanish at the vertices and so do their gradients. */
  private readonly linear: LagrangeSpace;
  /** From values at the vertices to the linear function that has them. */
  readonly fromVertices: SparseMatrix;
  private readonly element: Element;
  private readonly blocks: readonly CellDofs[];
  private readonly groups: Grouping;
  private readonly tabulations = new Map<string, Tabulation>();
  private pattern?: Pattern;

  constructor(readonly mesh: Mesh) {
    const { shape } = mesh.blocks[0];
    this.linear = new LagrangeSpace(mesh, 1);
    this.element = bubbleElement(shape);
    this.groups = cellGrouping(mesh);
    const vertexCount = this.linear.size;
    this.size = vertexCount + mesh.cellCount;
    this.positions = denseMatrix(mesh.dimension, this.size);
    this.positions.values.set(this.linear.positions.values);
    this.positions.values.set(cellCentres(mesh), vertexCount * mesh.dimension);

    const [rowOf, columnOf] = [[...countUp(vertexCount)], [...countUp(vertexCount)]];
    const elements = mesh.blocks.map(() => lagrangeElement(shape, 1));
    let bubble = vertexCount;
    this.blocks = numberDofs(mesh, elements).blocks.map(({ width, dofs: vertices }, b) => {
      const dofs = new Int32Array(mesh.blocks[b].count * (width + 1));
      for (let from = 0, to = 0; to < dofs.length; dofs[to++] = bubble++) {
        for (let i = 0; i < width; i++) {
          rowOf.push(bubble);
          columnOf.push(vertices[from]);
          dofs[to++] = vertices[from++];
        }
      }
      return { width: width + 1, dofs };
    });
    const weights = rowOf.map((row) => (row < vertexCount ? 1 : 1 / (mesh.dimension + 1)));
    this.fromVertices = fromTriplets(this.size, vertexCount, rowOf, columnOf, weights);
  }

  operator(integrals: readonly BilinearIntegral[], bindings: Bindings = {}): SparseMatrix {
    this.pattern ??= buildPattern(this.size, this.blocks);
    const { offsets } = this.pattern;
    const matrix = zeroMatrix(this.pattern);
    this.assemble(integrals, bindings, true, (b, arrays) => addMatrices(matrix, this.blocks[b], offsets[b], arrays));
    return matrix;
  }

  load(integrals: readonly LinearIntegral[], bindings: Bindings = {}): Float64Array {
    const vector = new Float64Array(this.size);
    this.assemble(integrals.map(paired), bindings, false, (b, arrays) => addVectors(vector, this.blocks[b], arrays));
    return vector;
  }

  readonly product = this.operator;
  readonly functional = this.load;

  dofsOn(support: Support): Int32Array {
    const vertices = this.linear.dofsOn(support);
    if (support.facets) return vertices;
    const cells = support.cells ?? countUp(this.mesh.cellCount);
    return Int32Array.from([...vertices, ...cells.map((cell) => this.linear.size + cell)]);
  }

  interpolate(expression: Expression, bindings?: Bindings, facets?: Facets): Float64Array {
    const values = this.linear.interpolate(expression, bindings, facets);
    return facets ? values : times(this.fromVertices, values);
  }

  pointRow(point: readonly number[], slot: Slot): SparseRow {
    checkSlot(slot, this.mesh.dimension);
    const elements = this.blocks.map(() => this.element);
    return pointRow(this.mesh, elements, this.blocks, point, slot);
  }

  integrate(
    integrands: readonly Expression[],
    fields: readonly FieldSymbol[],
    bindings: Bindings = {},
    support: Support = {},
  ): Float64Array {
    const sums = new Float64Array(integrands.length);
    for (const group of this.groups(support, regionsIn(integrands))) {
      const local = integrands.map((each) => specialize(each, bindings, group.regions, this.mesh.dimension));
      if (local.every(isZero)) continue;
      const tabulation = this.tabulation(group, DATA_DEGREE);
      const batch = new CellBatch(this.mesh, group, tabulation.map);
      const symbols = symbolsIn(local);
      const sources = fields
        .filter(({ symbol }) => symbols.has(symbol))
        .map((field) => [field.symbol, fieldSource(batch, tabulation, this.blocks[group.blockIndex], field)] as const);
      const evaluate = sampler(local, batch, new Map(sources));
      batch.sweep(() => {
        const measure = batch.spread(batch.metric().measure);
        for (const [k, values] of evaluate().entries())
          sums[k] += weightedSum(values, measure, tabulation.weights, batch.cells.length);
      });
    }
    return sums;
  }

  nodes(support?: Support): ReturnType<Space["nodes"]> {
    const nodes = this.linear.nodes(support);
    return { ...nodes, rows: { ...toSparse(nodes.rows), columns: this.size } };
  }

  picture(): { mesh: Mesh; rows: SparseMatrix } {
    const { mesh, rows } = this.linear.picture();
    return { mesh, rows: { ...rows, columns: this.size } };
  }

  draw(expression: Expression, bindings: Bindings, fields: readonly FieldSymbol[]): Float64Array {
    return this.linear.draw(expression, bindings, fields);
  }

  private tabulation(group: CellGroup, degree: number): Tabulation {
    const { blockIndex, affine, facet } = group;
    const { shape } = this.element;
    const name = `${degree} ${blockIndex} ${affine} ${facet}`;
    const rule = () =>
      facet === undefined
        ? quadrature(shape, degree)
        : onFacet(quadrature(referenceCells[shape].facetShape, FACET_DEGREE), shape, facet);
    const tabulation =
      this.tabulations.get(name) ?? new Tabulation(this.element, this.mesh.blocks[blockIndex], group, { name, rule });
    this.tabulations.set(name, tabulation);
    return tabulation;
  }

  private assemble(
    integrals: readonly BilinearIntegral[],
    bindings: Bindings,
    bilinear: boolean,
    add: (block: number, arrays: LocalArrays) => void,
  ): void {
    for (const form of formsOf(integrals, bindings, this.mesh.dimension)) {
      for (const group of this.groups(form.support, form.regions)) {
        const integrand = form.integrandOn(group);
        if (integrand.pairs.length === 0) continue;
        const tabulation = this.tabulation(group, bilinear ? 2 * this.element.degree : DATA_DEGREE);
        forLocalArrays(this.mesh, group, tabulation, integrand, bilinear, (arrays) => add(group.blockIndex, arrays));
      }
    }
  }
}
