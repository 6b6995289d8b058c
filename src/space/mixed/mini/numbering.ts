import { type DenseMatrix, denseMatrix, type SparseMatrix } from "../../../linalg/matrix.js";
import { fromTriplets } from "../../../linalg/sparse/matrix.js";
import type { StateLayout } from "../../discretize/layout.js";
import { countUp } from "../../indices.js";
import type { CellUnknowns } from "../condensation.js";
import { submatrix } from "../products.js";
import type { BubbleSpace } from "./bubble-space.js";
import type { Material } from "./pressure-form.js";

/** A state holds the free displacements of the vertices, the bubbles, the pressures and the prescribed displacements. */
export interface Numbering {
  readonly size: number;
  /** The entries before the pressures. */
  readonly displacementCount: number;
  readonly bubbles: CellUnknowns;
  readonly positions: DenseMatrix;
  /** From a state to the values of all fields at the nodes of the space. */
  readonly map: SparseMatrix;
}

export function verticesOf(space: BubbleSpace, { cells }: Material): Int32Array {
  return space.dofsOn({ cells }).subarray(0, -cells.length);
}

/** `layout` is that of the displacement alone. */
export function numberUnknowns(space: BubbleSpace, layout: StateLayout, pressures: readonly Material[]): Numbering {
  const { dimension, cellCount } = space.mesh;
  const vertexCount = space.size - cellCount;
  const firstBubble = layout.freeCount - dimension * cellCount;
  const vertices = pressures.map((material) => verticesOf(space, material));
  const size = vertices.reduce((sum, { length }) => sum + length, layout.freeCount);
  const positions = denseMatrix(dimension, size);
  const [rowOf, columnOf, weights]: number[][] = [[], [], []];
  const put = (field: number, dof: number, index: number, weight: number): void => {
    rowOf.push(field * space.size + dof);
    columnOf.push(index);
    weights.push(weight);
  };
  const place = (index: number, dof: number): void =>
    positions.values.set(space.positions.values.subarray(dof * dimension, (dof + 1) * dimension), index * dimension);

  for (let axis = 0, next = 0; axis < dimension; axis++) {
    for (const [dof, given] of layout.indicesOf(axis).entries()) {
      if (given >= layout.freeCount) {
        put(axis, dof, size + given - layout.freeCount, 1);
        continue;
      }
      const index = dof < vertexCount ? next++ : firstBubble + (dof - vertexCount) * dimension + axis;
      put(axis, dof, index, 1);
      place(index, dof);
    }
  }
  let first = layout.freeCount;
  for (const [k, own] of vertices.entries()) {
    const { rowStart, columnIndex, values } = submatrix(space.fromVertices, countUp(space.size), own);
    for (const dof of space.dofsOn({ cells: pressures[k].cells })) {
      for (let j = rowStart[dof]; j < rowStart[dof + 1]; j++)
        put(dimension + k, dof, first + columnIndex[j], values[j]);
    }
    for (const vertex of own) place(first++, vertex);
  }
  const rows = (dimension + pressures.length) * space.size;
  return {
    size,
    displacementCount: layout.freeCount,
    bubbles: { indices: countUp(layout.freeCount).subarray(firstBubble), width: dimension },
    positions,
    map: fromTriplets(rows, size + layout.prescribedCount, rowOf, columnOf, weights),
  };
}
