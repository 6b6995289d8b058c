import { cellAddress } from "../../geometry/cell-map.js";
import { createLocator, type Location, locate } from "../../geometry/locate.js";
import type { Mesh } from "../../geometry/mesh.js";
import { CellBatch, mapTables } from "../cell-batch.js";
import type { CellDofs } from "../pattern.js";
import { type Slot, type SparseRow, VALUE } from "../space.js";
import type { Element } from "./element.js";

/** A point is located only to within the rounding of its coordinates, which is large next to a small cell. */
const NEGLIGIBLE = 1e-12;

/** After this many points, an index of the cells costs less than a pass over them for each. */
const FEW_POINTS = 32;
const searches = new WeakMap<Mesh, { count: number; indexed?: ReturnType<typeof createLocator> }>();

function find(mesh: Mesh, point: readonly number[]): Location {
  const search = searches.get(mesh) ?? { count: 0 };
  searches.set(mesh, search);
  if (++search.count > FEW_POINTS) search.indexed ??= createLocator(mesh);
  return search.indexed?.(point) ?? locate(mesh, point);
}

export function pointRow(
  mesh: Mesh,
  elements: readonly Element[],
  blocks: readonly CellDofs[],
  point: readonly number[],
  slot: Slot,
): SparseRow {
  const { cell, reference } = find(mesh, point);
  const { block, blockIndex, index } = cellAddress(mesh, cell);
  const [values, ...slopes] = elements[blockIndex].basis(reference);
  const derivative = (): Float64Array => {
    const group = { blockIndex, cells: Int32Array.of(index), affine: false };
    const batch = new CellBatch(mesh, group, mapTables(block, group, [reference]));
    batch.moveTo(group.cells);
    const { inverse } = batch.metric();
    const factors = slopes.map((_, r) => inverse[r * mesh.dimension + slot - 1][0]);
    return values.map((_, i) => factors.reduce((sum, factor, r) => sum + factor * slopes[r][i], 0));
  };
  const weights = slot === VALUE ? values : derivative();
  const largest = Math.max(...weights.map(Math.abs));
  const { width, dofs } = blocks[blockIndex];
  const own = dofs.subarray(index * width, (index + 1) * width);
  const kept = [...own.keys()]
    .filter((i) => Math.abs(weights[i]) > NEGLIGIBLE * largest)
    .sort((i, j) => own[i] - own[j]);
  return { dofs: Int32Array.from(kept, (i) => own[i]), weights: Float64Array.from(kept, (i) => weights[i]) };
}
