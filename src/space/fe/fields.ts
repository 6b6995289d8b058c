import { addProduct, applyTable } from "../batch-kernels.js";
import type { CellBatch } from "../cell-batch.js";
import { checkSlot, type Source } from "../coefficients.js";
import type { CellDofs } from "../pattern.js";
import { type FieldSymbol, VALUE } from "../space.js";
import type { Tabulation } from "./tabulation.js";

function gather(values: Float64Array, { width, dofs }: CellDofs, cells: Int32Array, local: Float64Array): void {
  for (let c = 0; c < cells.length; c++) {
    for (let i = 0; i < width; i++) local[i * cells.length + c] = values[dofs[cells[c] * width + i]];
  }
}

/** Gives the value or a derivative of a function of the space at the present points of a batch. */
export function fieldSource(batch: CellBatch, { slots }: Tabulation, block: CellDofs, field: FieldSymbol): Source {
  const { dimension } = batch.mesh;
  checkSlot(field.slot, dimension);
  const local = new Float64Array(block.width * batch.capacity);
  const [result, slope, ones] = [batch.allocate(), batch.allocate(), batch.allocate().fill(1)];
  return () => {
    const { cells, size } = batch;
    gather(field.dofs, block, cells, local);
    if (field.slot === VALUE) {
      applyTable(slots[VALUE], local, cells.length, result);
      return result;
    }
    result.fill(0);
    for (let r = 0; r < dimension; r++) {
      applyTable(slots[1 + r], local, cells.length, slope);
      addProduct(result, 0, slope, batch.spread(batch.metric().inverse[r * dimension + field.slot - 1]), ones, size);
    }
    return result;
  };
}

/** The integral over a batch of `cells` cells. */
export function weightedSum(
  values: Float64Array,
  measure: Float64Array,
  weights: readonly number[],
  cells: number,
): number {
  let total = 0;
  for (let q = 0; q < weights.length; q++) {
    let sum = 0;
    for (let k = q * cells; k < (q + 1) * cells; k++) sum += values[k] * measure[k];
    total += weights[q] * sum;
  }
  return total;
}
