import { type ShapeFunctions, shapeFunctions } from "../geometry/cell-map.js";
import type { CellBlock, CellShape, Mesh } from "../geometry/mesh.js";
import { pointsPerCell, referenceCells } from "../geometry/reference-cell.js";
import type { ReferencePoint } from "./quadrature.js";

/** What lets assembly take short cuts on the cells of a block. */
export interface CellKinds {
  /** For each cell, itself or an earlier cell of which it is a translate. */
  readonly originals: Int32Array;
  /** 1 for each cell that is an affine image of the reference cell. */
  readonly affine: Uint8Array;
}

/** Relative to an edge. It lets the rounding of a grid's coordinates pass. */
const TOLERANCE = 1e-12;

/** A grid repeats after one box, which is 1 cell, 2 triangles or 6 tetrahedra. */
export const PERIODS: Readonly<Record<CellShape, number>> = {
  interval: 1,
  triangle: 2,
  quadrilateral: 1,
  tetrahedron: 6,
  hexahedron: 1,
};

/** The shape functions of an affine cell, which involve only one vertex and its neighbours. */
export function affineFunctions(shape: CellShape, vertex: number, at: ReferencePoint): ShapeFunctions {
  const origin = referenceCells[shape].vertices[vertex];
  const { values, gradients } = shapeFunctions(shape, 1, origin);
  const extend = (value: number, i: number): number =>
    origin.reduce((sum, start, axis) => sum + gradients[i * origin.length + axis] * (at[axis] - start), value);
  return { values: values.map(extend), gradients };
}

function isTranslate({ dimension, points }: Mesh, nodes: Int32Array, width: number, a: number, b: number): boolean {
  for (let axis = 0; axis < dimension; axis++) {
    const originA = points[nodes[a * width] * dimension + axis];
    const originB = points[nodes[b * width] * dimension + axis];
    for (let i = 1; i < width; i++) {
      const edgeA = points[nodes[a * width + i] * dimension + axis] - originA;
      const edgeB = points[nodes[b * width + i] * dimension + axis] - originB;
      if (Math.abs(edgeA - edgeB) > TOLERANCE * Math.abs(edgeA)) return false;
    }
  }
  return true;
}

/** Whether each of a cell's points lies where `weights`, a row of the vertices' for each, would put it. */
function isAffine({ dimension, points }: Mesh, nodes: Int32Array, cell: number, weights: Float64Array[]): boolean {
  const first = cell * weights.length;
  const vertices = weights[0].length;
  for (let axis = 0; axis < dimension; axis++) {
    const origin = points[nodes[first] * dimension + axis];
    for (let i = dimension; i < weights.length; i++) {
      let gap = origin - points[nodes[first + i] * dimension + axis];
      let extent = 0;
      for (let vertex = 1; vertex < vertices; vertex++) {
        const edge = points[nodes[first + vertex] * dimension + axis] - origin;
        gap += weights[i][vertex] * edge;
        extent += Math.abs(edge);
      }
      if (Math.abs(gap) > TOLERANCE * extent) return false;
    }
  }
  return true;
}

export function classifyCells(mesh: Mesh, block: CellBlock): CellKinds {
  const { shape, count, nodes } = block;
  const width = pointsPerCell(block);
  const weights = referenceCells[shape].points.slice(0, width).map((at) => affineFunctions(shape, 0, at).values);
  const alwaysAffine = width === mesh.dimension + 1;
  const period = PERIODS[shape];
  const kinds = { originals: new Int32Array(count), affine: new Uint8Array(count) };
  const { originals, affine } = kinds;
  for (let cell = 0; cell < count; cell++) {
    const candidate = cell < period ? -1 : originals[cell - period];
    const repeats = candidate >= 0 && isTranslate(mesh, nodes, width, candidate, cell);
    originals[cell] = repeats ? candidate : cell;
    affine[cell] = repeats ? affine[candidate] : alwaysAffine || isAffine(mesh, nodes, cell, weights) ? 1 : 0;
  }
  return kinds;
}
