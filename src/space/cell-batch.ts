import { shapeFunctions } from "../geometry/cell-map.js";
import { formatPoint } from "../geometry/extent.js";
import type { CellBlock, Mesh } from "../geometry/mesh.js";
import { pointsPerCell, referenceCells } from "../geometry/reference-cell.js";
import type { SparseMatrix } from "../linalg/matrix.js";
import { InputError } from "../support/errors.js";
import { applyTable, invert, NOISE, table } from "./batch-kernels.js";
import type { LikeCells } from "./cell-groups.js";
import { affineFunctions } from "./cell-kinds.js";
import { facetNormal, type ReferencePoint } from "./quadrature.js";

/** The cell map at some reference points, as tables on one point of the cell and the others' offsets from it. */
export interface MapTables {
  readonly pointCount: number;
  /** The cell's points that take part. The first is the origin. */
  readonly nodes: Int32Array;
  readonly values: SparseMatrix;
  /** For each reference axis. An affine map has a single row. */
  readonly slopes: readonly SparseMatrix[];
}

export function mapTables(
  block: CellBlock,
  { affine, facet }: LikeCells,
  points: readonly ReferencePoint[],
): MapTables {
  const { shape, order } = block;
  const { dimension, facets } = referenceCells[shape];
  // Offsets from a vertex of the facet keep a coordinate exact where the whole facet shares it.
  const origin = facet === undefined ? 0 : facets[facet][0];
  const functions = points.map((at) =>
    affine ? affineFunctions(shape, origin, at) : shapeFunctions(shape, order, at),
  );
  const [{ values, gradients }] = functions;
  const matters = (i: number): boolean =>
    !affine || gradients.subarray(i * dimension, (i + 1) * dimension).some(Boolean);
  const nodes = Int32Array.of(origin, ...[...values.keys()].filter((i) => i !== origin && matters(i)));
  const clean = (value: number): number => (Math.abs(value) < NOISE ? 0 : value);
  return {
    pointCount: points.length,
    nodes,
    values: table(points.length, nodes.length, (q, k) => (k === 0 ? 1 : clean(functions[q].values[nodes[k]]))),
    slopes: Array.from({ length: dimension }, (_, axis) =>
      table(affine ? 1 : points.length, nodes.length, (q, k) =>
        k === 0 ? 0 : clean(functions[q].gradients[nodes[k] * dimension + axis]),
      ),
    ),
  };
}

/** The derivatives of the cell map. On affine cells only the first point's row is filled, until it is `spread`. */
export interface Metric {
  /** Volume or facet area, over that of the reference. */
  readonly measure: Float64Array;
  /** ∂ξ_r/∂x_a is at `r * dimension + a`. */
  readonly inverse: readonly Float64Array[];
  /** The outward unit normal, on facets. */
  readonly normal: readonly Float64Array[];
}

/** About this many points keep a batch's arrays in cache. */
const BATCH_POINTS = 2000;

/** The geometry of some cells of a group, at the same reference points in each. Arrays have a row for each point. */
export class CellBatch {
  /** The most cells that it takes at once. */
  readonly capacity: number;
  readonly pointCount: number;
  cells: Int32Array = new Int32Array(0);
  private readonly offsets: Float64Array[];
  private readonly places: Float64Array[] = [];
  private readonly derivatives: Metric;
  private readonly placed = [false, false, false];
  private measured = false;

  constructor(
    readonly mesh: Mesh,
    readonly group: LikeCells,
    private readonly tables: MapTables,
  ) {
    const { dimension } = mesh;
    this.pointCount = tables.pointCount;
    // An odd multiple of 8, so that rows do not compete for the same cache sets.
    this.capacity = Math.min(group.cells.length, 8 * (Math.min(BATCH_POINTS / 8 / this.pointCount, 126) | 1));
    const arrays = (length: number): Float64Array[] => Array.from({ length }, () => this.allocate());
    this.offsets = Array.from({ length: dimension }, () => new Float64Array(tables.nodes.length * this.capacity));
    const normal = arrays(group.facet === undefined ? 0 : dimension);
    this.derivatives = { measure: this.allocate(), inverse: arrays(dimension ** 2), normal };
  }

  /** The number of points in all the present cells. */
  get size(): number {
    return this.pointCount * this.cells.length;
  }

  /** An array with room for a number at every point. */
  allocate(): Float64Array {
    return new Float64Array(this.pointCount * this.capacity);
  }

  /** Visits all cells of the group, a batch at a time. */
  sweep(visit: () => void): void {
    for (let start = 0; start < this.group.cells.length; start += this.capacity) {
      this.moveTo(this.group.cells.subarray(start, start + this.capacity));
      visit();
    }
  }

  moveTo(cells: Int32Array): void {
    this.cells = cells;
    this.placed.fill(false);
    this.measured = false;
    const block = this.mesh.blocks[this.group.blockIndex];
    for (let axis = 0; axis < this.mesh.dimension; axis++) {
      gatherOffsets(this.mesh, axis, block.nodes, pointsPerCell(block), this.tables.nodes, cells, this.offsets[axis]);
    }
  }

  coordinate(axis: number): Float64Array {
    this.places[axis] ??= this.allocate();
    if (!this.placed[axis]) applyTable(this.tables.values, this.offsets[axis], this.cells.length, this.places[axis]);
    this.placed[axis] = true;
    return this.places[axis];
  }

  /** The coordinates of the point at an index into the arrays. */
  point(index: number): number[] {
    return this.offsets.map((_, axis) => this.coordinate(axis)[index]);
  }

  metric(): Metric {
    if (this.measured) return this.derivatives;
    const { dimension, blocks } = this.mesh;
    const { affine, facet, blockIndex } = this.group;
    const { measure, inverse } = this.derivatives;
    const count = affine ? this.cells.length : this.size;
    for (let k = 0; k < inverse.length; k++) {
      const offsets = this.offsets[Math.floor(k / dimension)];
      applyTable(this.tables.slopes[k % dimension], offsets, this.cells.length, inverse[k]);
    }
    invert(inverse, measure, count);
    const folded = firstNotPositive(measure, count);
    if (folded >= 0) {
      throw new InputError(`a cell of the mesh is flat or folded over at ${formatPoint(this.point(folded))}`, {
        hint: "Make the mesh again, with smaller cells where the boundary bends sharply.",
      });
    }
    if (facet !== undefined) restrictToFacet(this.derivatives, facetNormal(blocks[blockIndex].shape, facet), count);
    this.measured = true;
    return this.derivatives;
  }

  /** Fills in an array of the metric at every point. */
  spread(values: Float64Array): Float64Array {
    if (!this.group.affine) return values;
    for (let filled = this.cells.length; filled < this.size; filled *= 2) {
      values.copyWithin(filled, 0, Math.min(filled, this.size - filled));
    }
    return values;
  }
}

function gatherOffsets(
  { dimension, points }: Mesh,
  axis: number,
  nodes: Int32Array,
  width: number,
  wanted: Int32Array,
  cells: Int32Array,
  offsets: Float64Array,
): void {
  for (let c = 0; c < cells.length; c++) {
    const first = cells[c] * width;
    const origin = points[nodes[first + wanted[0]] * dimension + axis];
    offsets[c] = origin;
    for (let k = 1; k < wanted.length; k++) {
      offsets[k * cells.length + c] = points[nodes[first + wanted[k]] * dimension + axis] - origin;
    }
  }
}

function firstNotPositive(values: Float64Array, count: number): number {
  for (let k = 0; k < count; k++) if (!(values[k] > 0)) return k;
  return -1;
}

/** Nanson's formula: n ds = det(J) J⁻ᵀ N dS. */
function restrictToFacet({ measure, inverse, normal }: Metric, reference: readonly number[], count: number): void {
  const dimension = normal.length;
  for (let k = 0; k < count; k++) {
    let square = 0;
    for (let axis = 0; axis < dimension; axis++) {
      let component = 0;
      for (let r = 0; r < dimension; r++) component += inverse[r * dimension + axis][k] * reference[r];
      normal[axis][k] = component;
      square += component * component;
    }
    const length = Math.sqrt(square);
    for (let axis = 0; axis < dimension; axis++) normal[axis][k] /= length;
    measure[k] *= length;
  }
}
