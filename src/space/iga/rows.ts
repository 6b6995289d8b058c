import { describeExtent, extentOf, formatPoint } from "../../geometry/extent.js";
import type { Mesh } from "../../geometry/mesh.js";
import { EXACT, inverseOf, type Preimage } from "../../geometry/nurbs/invert.js";
import { stationAt } from "../../geometry/nurbs/tensor.js";
import type { SparseMatrix } from "../../linalg/matrix.js";
import { fromTriplets } from "../../linalg/sparse/matrix.js";
import { InputError } from "../../support/errors.js";
import { type Slot, type SparseRow, VALUE } from "../space.js";
import { Block } from "./block.js";
import type { SplineFunctions } from "./functions.js";

/** A point this far outside a patch, in its diameters, is taken to be a point of the boundary with rounded digits. */
const REACH = 1e-4;

/** The rows that give a slot at the points of some blocks. `rowOf` is negative for a point to leave out. */
export function rowsAt(
  blocks: readonly Block[],
  slot: Slot,
  [rows, columns]: readonly [number, number],
  rowOf: (block: number, point: number) => number,
): SparseMatrix {
  const visit = (take: (k: number, row: number, dof: number, weight: number) => void): number => {
    let count = 0;
    blocks.forEach((block, b) => {
      block.visitRows(slot, (point, dof, weight) => {
        const row = rowOf(b, point);
        if (row >= 0) take(count++, row, dof, weight);
      });
    });
    return count;
  };
  const count = visit(() => {});
  const [rowIndex, columnIndex, values] = [new Int32Array(count), new Int32Array(count), new Float64Array(count)];
  visit((k, row, dof, weight) => {
    rowIndex[k] = row;
    columnIndex[k] = dof;
    values[k] = weight;
  });
  return fromTriplets(rows, columns, rowIndex, columnIndex, values);
}

/** Gives the row of a slot at a point in space, which is found by inverting the exact map. */
export function pointRows(mesh: Mesh, functions: SplineFunctions): (point: readonly number[], slot: Slot) => SparseRow {
  const inverses = functions.patches.map(({ map }) => inverseOf(map, REACH));
  return (point, slot) => {
    if (point.length !== mesh.dimension || !point.every(Number.isFinite)) {
      throw new InputError(`(${point.join(", ")}) is not a point of a ${mesh.dimension}D domain`);
    }
    let best: (Preimage & { patch: number }) | undefined;
    for (let patch = 0; patch < inverses.length && !(best && best.miss <= EXACT); patch++) {
      const found = inverses[patch](point);
      if (found && !(best && best.miss <= found.miss)) best = { ...found, patch };
    }
    if (!best) {
      throw new InputError(
        `the point (${point.join(", ")}) is outside the domain, which spans ${describeExtent(extentOf(mesh))}`,
        { hint: "Check its coordinates, and that it lies in no hole." },
      );
    }
    const block = new Block(functions.patches[best.patch], best.parameters.map(stationAt));
    if (slot !== VALUE && block.map.metric.inverse.flat().some(([entry]) => !Number.isFinite(entry))) {
      throw new InputError(`there is no derivative at ${formatPoint(point)}, where the patch's map is singular`, {
        hint: "Move the point a little into the domain.",
      });
    }
    const { columnIndex, values } = rowsAt([block], slot, [1, functions.positions.columns], () => 0);
    return { dofs: columnIndex, weights: values };
  };
}
