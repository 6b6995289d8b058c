import type { CellBlock, CellShape, Mesh } from "./mesh.js";
import { pointsPerCell, type ReferenceCell, referenceCells } from "./reference-cell.js";

/** The shape functions of a cell's points, at one reference point. */
export interface ShapeFunctions {
  readonly values: Float64Array;
  /** The derivative of function `i` along reference axis `a` is at `i * dimension + a`. */
  readonly gradients: Float64Array;
}

/** The functions that map the reference cell onto a cell: x(ξ) = Σ values[i] · point[i]. */
export function shapeFunctions(shape: CellShape, order: 1 | 2, at: ArrayLike<number>): ShapeFunctions {
  const cell = referenceCells[shape];
  const count = pointsPerCell({ shape, order });
  const result = { values: new Float64Array(count), gradients: new Float64Array(count * cell.dimension) };
  (cell.simplex ? simplexFunctions : productFunctions)(cell, order, at, result);
  return result;
}

function simplexFunctions(cell: ReferenceCell, order: 1 | 2, at: ArrayLike<number>, out: ShapeFunctions): void {
  const { dimension, pointVertices } = cell;
  const barycentric = [1];
  for (let axis = 0; axis < dimension; axis++) {
    barycentric[0] -= at[axis];
    barycentric.push(at[axis]);
  }
  const slope = (vertex: number, axis: number): number => (vertex === 0 ? -1 : vertex === axis + 1 ? 1 : 0);
  for (let i = 0; i < out.values.length; i++) {
    const [p, q = p] = pointVertices[i];
    const a = barycentric[p];
    const b = barycentric[q];
    out.values[i] = order === 1 ? a : p === q ? a * (2 * a - 1) : 4 * a * b;
    const byA = order === 1 ? 1 : p === q ? 4 * a - 1 : 4 * b;
    const byB = p === q ? 0 : 4 * a;
    for (let axis = 0; axis < dimension; axis++) {
      out.gradients[i * dimension + axis] = byA * slope(p, axis) + byB * slope(q, axis);
    }
  }
}

function productFunctions(cell: ReferenceCell, order: 1 | 2, at: ArrayLike<number>, out: ShapeFunctions): void {
  const { dimension, points } = cell;
  out.values.fill(1);
  out.gradients.fill(1);
  for (let axis = 0; axis < dimension; axis++) {
    const s = at[axis];
    // The Lagrange polynomials of the nodes 0, 1/2 and 1.
    const values = order === 1 ? [1 - s, 0, s] : [(1 - s) * (1 - 2 * s), 4 * s * (1 - s), s * (2 * s - 1)];
    const slopes = order === 1 ? [-1, 0, 1] : [4 * s - 3, 4 - 8 * s, 4 * s - 1];
    for (let i = 0; i < out.values.length; i++) {
      const node = 2 * points[i][axis];
      out.values[i] *= values[node];
      for (let a = 0; a < dimension; a++) out.gradients[i * dimension + a] *= a === axis ? slopes[node] : values[node];
    }
  }
}

/** Where a cell is stored: it is cell `index` of `block`, which is `mesh.blocks[blockIndex]`. */
export interface CellAddress {
  readonly block: CellBlock;
  readonly blockIndex: number;
  readonly index: number;
}

export function cellAddress({ blocks }: Pick<Mesh, "blocks">, cell: number): CellAddress {
  let index = cell;
  for (let blockIndex = 0; blockIndex < blocks.length && index >= 0; blockIndex++) {
    const block = blocks[blockIndex];
    if (index < block.count) return { block, blockIndex, index };
    index -= block.count;
  }
  throw new RangeError(`the mesh has no cell ${cell}`);
}

/** Writes the sum of a cell's points, each times its weight, as point `target` of `out`. */
export function combinePoints(
  { dimension, points }: Pick<Mesh, "dimension" | "points">,
  { nodes }: CellBlock,
  index: number,
  weights: Float64Array,
  out: Float64Array,
  target: number,
): void {
  const first = index * weights.length;
  for (let axis = 0; axis < dimension; axis++) {
    // Offsets from a point that takes part keep a coordinate exact where all such points share it.
    let origin = Number.NaN;
    let sum = 0;
    for (let i = 0; i < weights.length; i++) {
      if (weights[i] === 0) continue;
      const coordinate = points[nodes[first + i] * dimension + axis];
      if (Number.isNaN(origin)) origin = coordinate;
      sum += weights[i] * (coordinate - origin);
    }
    out[target * dimension + axis] = origin + sum;
  }
}

/** The image of a reference point in a cell. */
export function mapPoint(mesh: Mesh, cell: number, at: ArrayLike<number>): Float64Array {
  const { block, index } = cellAddress(mesh, cell);
  const image = new Float64Array(mesh.dimension);
  combinePoints(mesh, block, index, shapeFunctions(block.shape, block.order, at).values, image, 0);
  return image;
}

/** The derivatives of a cell's map at a reference point: ∂x_i/∂ξ_j is at `i * dimension + j`. */
export function mapJacobian(mesh: Mesh, cell: number, at: ArrayLike<number>): Float64Array {
  const { dimension, points } = mesh;
  const { block, index } = cellAddress(mesh, cell);
  const { values, gradients } = shapeFunctions(block.shape, block.order, at);
  const jacobian = new Float64Array(dimension * dimension);
  const first = index * values.length;
  for (let k = 1; k < values.length; k++) {
    for (let i = 0; i < dimension; i++) {
      const offset = points[block.nodes[first + k] * dimension + i] - points[block.nodes[first] * dimension + i];
      for (let j = 0; j < dimension; j++) jacobian[i * dimension + j] += offset * gradients[k * dimension + j];
    }
  }
  return jacobian;
}

/** The determinant of a matrix of size 1, 2 or 3. */
export function determinant(m: ArrayLike<number>, size: number): number {
  if (size === 1) return m[0];
  if (size === 2) return m[0] * m[3] - m[1] * m[2];
  return m[0] * (m[4] * m[8] - m[5] * m[7]) - m[1] * (m[3] * m[8] - m[5] * m[6]) + m[2] * (m[3] * m[7] - m[4] * m[6]);
}
