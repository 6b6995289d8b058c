import { type Bindings, tabulate } from "../../expression/compile.js";
import { AXES, type Expression, isZero } from "../../expression/tree.js";
import type { CellShape, Mesh } from "../../geometry/mesh.js";
import { column, type DenseMatrix, type SparseMatrix } from "../../linalg/matrix.js";
import { nativeAlgebra } from "../../linalg/native-algebra.js";
import { InputError } from "../../support/errors.js";
import { CellBatch } from "../cell-batch.js";
import { type CellGroup, cellGrouping, type Grouping } from "../cell-groups.js";
import { checkFinite, checkSlot, regionsIn, sampler, specialize, symbolsIn } from "../coefficients.js";
import { countUp, pick, selection } from "../indices.js";
import { NodalValues } from "../nodal-values.js";
import {
  addMatrices,
  addVectors,
  buildPattern,
  checkPatternSize,
  type LocalArrays,
  type Pattern,
  zeroMatrix,
} from "../pattern.js";
import { withPeriodicSides } from "../periodic.js";
import {
  type BilinearIntegral,
  type FieldSymbol,
  type LinearIntegral,
  type Merge,
  paired,
  type Slot,
  type Space,
  type SpaceMethod,
  type SparseRow,
  type Support,
  VALUE,
} from "../space.js";
import type { Stations } from "../stations.js";
import { type DofMap, dofsIn, numberDofs } from "./dofs.js";
import { type Element, lagrangeElement } from "./element.js";
import { fieldSource, weightedSum } from "./fields.js";
import { type Form, formsOf } from "./integrands.js";
import { forLocalArrays } from "./local-arrays.js";
import { picture } from "./picture.js";
import { pointRow } from "./point-row.js";
import { cellStations } from "./stations.js";
import { localNodes, type Purpose, Tabulation } from "./tabulation.js";

/** For each degree that a shape allows: the entries that each cell of a large mesh adds to a matrix. */
const ENTRIES_PER_CELL: Readonly<Record<CellShape, readonly number[]>> = {
  interval: [3, 8, 15],
  triangle: [3.5, 23, 76.5],
  quadrilateral: [9, 64, 225],
  tetrahedron: [2.5, 38],
  hexahedron: [27, 512],
};

function missingElement({ blocks }: Mesh, degree: number): string | undefined {
  const block = blocks.find(({ shape }) => ENTRIES_PER_CELL[shape][degree - 1] === undefined);
  return block && `there is no Lagrange element of degree ${degree} on a ${block.shape}`;
}

function chooseElements(mesh: Mesh, degree: number): Element[] {
  const missing = missingElement(mesh, degree);
  if (missing) {
    throw new InputError(missing, {
      hint: `Use degree ${mesh.dimension === 3 ? "1 or 2" : "1, 2 or 3"}, and more cells for more accuracy.`,
    });
  }
  let [nonzeros, cellEntries] = [0, 0];
  const elements = mesh.blocks.map(({ shape, count }) => {
    const element = lagrangeElement(shape, degree);
    nonzeros += count * ENTRIES_PER_CELL[shape][degree - 1];
    cellEntries += count * element.nodes.length ** 2;
    return element;
  });
  checkPatternSize(nonzeros, cellEntries);
  return elements;
}

/** Continuous Lagrange elements. A degree of freedom is the value at a node. */
export class LagrangeSpace implements Space {
  readonly size: number;
  readonly positions: DenseMatrix;
  readonly warnings: readonly string[] = [];
  readonly takesPointLoads = true;
  private readonly elements: readonly Element[];
  private readonly map: DofMap;
  private readonly groups: Grouping;
  private readonly tabulations = new Map<string, Tabulation>();
  private pattern?: Pattern;
  private pictureRows?: SparseMatrix;

  constructor(
    readonly mesh: Mesh,
    degree: number,
  ) {
    this.elements = chooseElements(mesh, degree);
    this.map = numberDofs(mesh, this.elements);
    this.positions = this.map.positions;
    this.size = this.positions.columns;
    this.groups = cellGrouping(mesh);
  }

  matrix(forms: readonly Form[]): SparseMatrix {
    this.pattern ??= buildPattern(this.size, this.map.blocks);
    const { offsets } = this.pattern;
    const matrix = zeroMatrix(this.pattern);
    this.assemble(forms, true, (b, arrays) => addMatrices(matrix, this.map.blocks[b], offsets[b], arrays));
    return matrix;
  }

  vector(forms: readonly Form[]): Float64Array {
    const vector = new Float64Array(this.size);
    this.assemble(forms, false, (b, arrays) => addVectors(vector, this.map.blocks[b], arrays));
    return vector;
  }

  operator(integrals: readonly BilinearIntegral[], bindings: Bindings = {}): SparseMatrix {
    return this.matrix(this.equationForms(integrals, bindings));
  }

  load(integrals: readonly LinearIntegral[], bindings: Bindings = {}): Float64Array {
    return this.vector(this.equationForms(integrals.map(paired), bindings));
  }

  product(integrals: readonly BilinearIntegral[], bindings: Bindings = {}): SparseMatrix {
    return this.matrix(formsOf(integrals, bindings, this.mesh.dimension));
  }

  functional(integrals: readonly LinearIntegral[], bindings: Bindings = {}): Float64Array {
    return this.vector(formsOf(integrals.map(paired), bindings, this.mesh.dimension));
  }

  stations(support: Support, tests: readonly Slot[], regions: readonly string[]): Stations[] {
    const purposes = new Set(tests.map((test) => this.purposeOf(test)));
    return [...purposes].flatMap((purpose) => {
      const own = tests.filter((test) => this.purposeOf(test) === purpose);
      return this.groups(support, regions).map((group) =>
        cellStations(this.mesh, group, this.tabulation(group, purpose), this.map.blocks[group.blockIndex], own),
      );
    });
  }

  dofsOn(support: Support): Int32Array {
    if (!support.facets && !support.cells) return countUp(this.size);
    return dofsIn(this.map, this.elements, this.groups(support));
  }

  interpolate(expression: Expression, bindings: Bindings = {}, facets?: Support["facets"]): Float64Array {
    return this.atNodes({ facets }, this.dofsOn({ facets }), expression, bindings, []);
  }

  pointRow(point: readonly number[], slot: Slot): SparseRow {
    checkSlot(slot, this.mesh.dimension);
    return pointRow(this.mesh, this.elements, this.map.blocks, point, slot);
  }

  integrate(
    integrands: readonly Expression[],
    fields: readonly FieldSymbol[],
    bindings: Bindings = {},
    support: Support = {},
  ): Float64Array {
    const sums = new Float64Array(integrands.length);
    this.sample(support, "integrals", integrands, fields, bindings, (batch, { weights }, samples) => {
      const measure = batch.spread(batch.metric().measure);
      for (let k = 0; k < sums.length; k++) sums[k] += weightedSum(samples[k], measure, weights, batch.cells.length);
    });
    return sums;
  }

  nodes(support: Support = {}): ReturnType<Space["nodes"]> {
    const dofs = this.dofsOn(support);
    return {
      rows: selection(dofs, this.size),
      tabulate: (expression, bindings = {}, fields = [], merge = undefined) =>
        this.atNodes(support, dofs, expression, bindings, fields, merge),
    };
  }

  picture(): { mesh: Mesh; rows: SparseMatrix } {
    return picture(this.mesh, this.elements, this.map);
  }

  draw(expression: Expression, bindings: Bindings, fields: readonly FieldSymbol[]): Float64Array {
    this.pictureRows ??= this.picture().rows;
    const values = new Float64Array(this.pictureRows.rows);
    nativeAlgebra.multiply(this.pictureRows, this.nodes().tabulate(expression, bindings, fields, "mean"), values);
    return values;
  }

  /** The integrals against the functions that the equations are tested with. */
  protected equationForms(integrals: readonly BilinearIntegral[], bindings: Bindings): Form[] {
    return formsOf(integrals, bindings, this.mesh.dimension);
  }

  /** The points at which the equations take a test slot. */
  protected purposeOf(_test: Slot): Purpose {
    return "forms";
  }

  private tabulation(group: CellGroup, purpose: Purpose): Tabulation {
    const { blockIndex, affine, facet } = group;
    const key = `${typeof purpose === "object" ? purpose.name : purpose} ${blockIndex} ${affine} ${facet}`;
    const tabulation =
      this.tabulations.get(key) ??
      new Tabulation(this.elements[blockIndex], this.mesh.blocks[blockIndex], group, purpose);
    this.tabulations.set(key, tabulation);
    return tabulation;
  }

  private assemble(forms: readonly Form[], bilinear: boolean, add: (block: number, arrays: LocalArrays) => void): void {
    for (const form of forms) {
      for (const group of this.groups(form.support, form.regions)) {
        const integrand = form.integrandOn(group);
        if (integrand.pairs.length === 0) continue;
        const tabulation = this.tabulation(group, form.testing ?? "forms");
        forLocalArrays(this.mesh, group, tabulation, integrand, bilinear, (arrays) => add(group.blockIndex, arrays));
      }
    }
  }

  /** Evaluates expressions in the fields on a support, a batch at a time: everywhere, or where they do not all vanish. */
  private sample(
    support: Support,
    purpose: Purpose,
    expressions: readonly Expression[],
    fields: readonly FieldSymbol[],
    bindings: Bindings,
    visit: (batch: CellBatch, tabulation: Tabulation, samples: readonly Float64Array[]) => void,
    everywhere = false,
  ): void {
    for (const group of this.groups(support, regionsIn(expressions))) {
      const local = expressions.map((each) => specialize(each, bindings, group.regions, this.mesh.dimension));
      if (!everywhere && local.every(isZero)) continue;
      const tabulation = this.tabulation(group, purpose);
      const batch = new CellBatch(this.mesh, group, tabulation.map);
      const symbols = symbolsIn(local);
      const sources = fields
        .filter(({ symbol }) => symbols.has(symbol))
        .map(
          (field) => [field.symbol, fieldSource(batch, tabulation, this.map.blocks[group.blockIndex], field)] as const,
        );
      const evaluate = sampler(local, batch, new Map(sources));
      batch.sweep(() => visit(batch, tabulation, evaluate()));
    }
  }

  /** An expression at `dofs`, the nodes of a support. Cells are visited only for what differs from cell to cell. */
  private atNodes(
    support: Support,
    dofs: Int32Array,
    expression: Expression,
    bindings: Bindings,
    fields: readonly FieldSymbol[],
    merge?: Merge,
  ): Float64Array {
    const { dimension } = this.mesh;
    const inputs: Record<string, number | Float64Array> = { ...bindings };
    const uses = (name: string): boolean => expression.symbols.has(name);
    for (const [axis, name] of AXES.entries()) {
      if (uses(name)) inputs[name] = axis < dimension ? pick(this.positions.values, dofs, dimension, axis) : 0;
    }
    for (const field of fields)
      if (field.slot === VALUE && uses(field.symbol)) inputs[field.symbol] = pick(field.dofs, dofs);
    if ([...expression.symbols].every((name) => Object.hasOwn(inputs, name))) {
      const values = tabulate(expression, inputs, dofs.length);
      checkFinite(values, values.length, (k) => [...column(this.positions, dofs[k])]);
      return values;
    }
    const all = new NodalValues(this.size, merge);
    this.sample(
      support,
      "nodes",
      [expression],
      fields,
      bindings,
      ({ group, cells }, { element }, [values]) => {
        const { width, dofs: ofCells } = this.map.blocks[group.blockIndex];
        localNodes(element, group).forEach((node, q) => {
          for (let c = 0; c < cells.length; c++)
            all.add(ofCells[cells[c] * width + node], values[q * cells.length + c]);
        });
      },
      merge !== undefined,
    );
    return pick(all.values, dofs);
  }
}

export const lagrange: SpaceMethod = {
  name: "fe",
  options: {
    degree: {
      kind: "integer",
      min: 1,
      max: 3,
      default: 1,
      description: "The polynomial degree of the elements: up to 3, or up to 2 on tetrahedra and hexahedra",
    },
  },
  objection: (mesh, { degree = 1 }) => missingElement(mesh, Number(degree)),
  features: ["periodic"],
  build: (mesh, { degree = 1 }) => withPeriodicSides(new LagrangeSpace(mesh, Number(degree))),
};
