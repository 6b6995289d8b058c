import type { Bindings } from "../expression/compile.js";
import type { Expression } from "../expression/tree.js";
import { intervalAt } from "../geometry/grid-lines.js";
import type { Facets, Mesh } from "../geometry/mesh.js";
import { column, type DenseMatrix, denseMatrix, type Matrix } from "../linalg/matrix.js";
import { toSparse } from "../linalg/sparse/build.js";
import { Identification } from "./identification.js";
import { countUp, pick } from "./indices.js";
import type { BilinearIntegral, FieldSymbol, LinearIntegral, Slot, Space, SparseRow, Support } from "./space.js";
import { renumbered } from "./stations.js";

/** Nodes are told apart to this fraction of a cell. Halves and thirds fall on whole ticks, clear of rounding. */
const TICKS = 6 * 2 ** 12;

function tickOf(lines: Float64Array, x: number): number {
  const cell = intervalAt(lines, x);
  return Math.round(TICKS * (cell + (x - lines[cell]) / (lines[cell + 1] - lines[cell])));
}

/** For each node, its image on the low side of every periodic axis: itself, unless it lies on a high side. */
function imagesOf({ mesh: { gridLines = [], periodicAxes = [] }, positions, size }: Space): Int32Array {
  const ends = periodicAxes.map((axis) => {
    const [lines, last] = [gridLines[axis], gridLines[axis].length - 1];
    const [low, high] = [lines[1] - lines[0], lines[last] - lines[last - 1]].map((width) => width / (2 * TICKS));
    return { axis, low: lines[0] + low, high: lines[last] - high };
  });
  const originals = new Map<string, number>();
  const copies = new Map<number, string>();
  for (let dof = 0; dof < size; dof++) {
    let isOnSide = false;
    for (const { axis, low, high } of ends) {
      const x = positions.values[dof * positions.rows + axis];
      isOnSide ||= x < low || x > high;
    }
    if (!isOnSide) continue;
    const point = column(positions, dof);
    const wrapped = ends.filter(({ axis, high }) => point[axis] > high).map(({ axis }) => axis);
    const key = gridLines.map((lines, axis) => (wrapped.includes(axis) ? 0 : tickOf(lines, point[axis]))).join();
    if (wrapped.length > 0) copies.set(dof, key);
    else originals.set(key, dof);
  }
  const images = countUp(size);
  for (const [dof, key] of copies) {
    const image = originals.get(key);
    if (image === undefined) throw new Error("the nodes of opposite sides do not match");
    images[dof] = image;
  }
  return images;
}

/** The functions of a nodal space that take the same values on opposite sides. */
class PeriodicSpace implements Space {
  readonly mesh: Mesh;
  readonly size: number;
  readonly positions: DenseMatrix;
  readonly warnings: readonly string[];
  readonly takesPointLoads?: boolean;
  readonly draw?: Space["draw"];
  readonly stations?: Space["stations"];
  private readonly joined: Identification;

  constructor(private readonly open: Space) {
    this.mesh = open.mesh;
    this.warnings = open.warnings;
    this.takesPointLoads = open.takesPointLoads;
    const draw = open.draw?.bind(open);
    this.draw = draw && ((expression, bindings, fields) => draw(expression, bindings, this.opened(fields)));
    this.joined = new Identification(imagesOf(open));
    const { originals, numbers } = this.joined;
    const stations = open.stations?.bind(open);
    this.stations = stations && ((...given) => stations(...given).map((each) => renumbered(each, numbers)));
    const { rows, values } = open.positions;
    this.size = originals.length;
    this.positions = denseMatrix(rows, this.size);
    for (let k = 0; k < rows * this.size; k++)
      this.positions.values[k] = values[originals[Math.floor(k / rows)] * rows + (k % rows)];
  }

  operator(integrals: readonly BilinearIntegral[], bindings?: Bindings): Matrix {
    return this.joined.matrix(toSparse(this.open.operator(integrals, bindings)));
  }

  load(integrals: readonly LinearIntegral[], bindings?: Bindings): Float64Array {
    return this.joined.vector(this.open.load(integrals, bindings));
  }

  product(integrals: readonly BilinearIntegral[], bindings?: Bindings): Matrix {
    return this.joined.matrix(toSparse(this.open.product(integrals, bindings)));
  }

  functional(integrals: readonly LinearIntegral[], bindings?: Bindings): Float64Array {
    return this.joined.vector(this.open.functional(integrals, bindings));
  }

  dofsOn(support: Support): Int32Array {
    if (!support.facets && !support.cells) return countUp(this.size);
    return Int32Array.from(new Set(this.open.dofsOn(support).map((dof) => this.joined.numbers[dof]))).sort();
  }

  /** Of a function that is not periodic, this takes the values on the low sides. */
  interpolate(expression: Expression, bindings?: Bindings, facets?: Facets): Float64Array {
    const { numbers, originals } = this.joined;
    const values = this.open.interpolate(expression, bindings, facets);
    if (!facets) return pick(values, originals);
    const byNumber = new Map<number, number>();
    for (const [k, dof] of this.open.dofsOn({ facets }).entries())
      if (!byNumber.has(numbers[dof]) || originals[numbers[dof]] === dof) byNumber.set(numbers[dof], values[k]);
    return Float64Array.from(
      [...byNumber].sort(([a], [b]) => a - b),
      ([, value]) => value,
    );
  }

  pointRow(point: readonly number[], slot: Slot): SparseRow {
    const { dofs, weights } = this.open.pointRow(point, slot);
    const row = { rows: 1, columns: this.open.size, rowStart: Int32Array.of(0, dofs.length), columnIndex: dofs };
    const { columnIndex, values } = this.joined.columns({ kind: "sparse", ...row, values: weights });
    return { dofs: columnIndex, weights: values };
  }

  integrate(
    integrands: readonly Expression[],
    fields: readonly FieldSymbol[],
    bindings?: Bindings,
    support?: Support,
  ): Float64Array {
    return this.open.integrate(integrands, this.opened(fields), bindings, support);
  }

  nodes(support?: Support): ReturnType<Space["nodes"]> {
    const nodes = this.open.nodes(support);
    return {
      rows: this.joined.columns(toSparse(nodes.rows)),
      tabulate: (expression, bindings, fields = [], merge = undefined) =>
        nodes.tabulate(expression, bindings, this.opened(fields), merge),
    };
  }

  picture(): ReturnType<Space["picture"]> {
    const { mesh, rows } = this.open.picture();
    return { mesh, rows: this.joined.columns(toSparse(rows)) };
  }

  private opened(fields: readonly FieldSymbol[]): FieldSymbol[] {
    return fields.map((field) => ({ ...field, dofs: pick(field.dofs, this.joined.numbers) }));
  }
}

/** A nodal space, with opposite sides joined along the periodic axes of its mesh if that has any. */
export function withPeriodicSides(space: Space): Space {
  return space.mesh.periodicAxes?.length ? new PeriodicSpace(space) : space;
}
