import type { Mesh } from "../../geometry/mesh.js";
import { CellBatch } from "../cell-batch.js";
import type { CellGroup } from "../cell-groups.js";
import { specialize } from "../coefficients.js";
import type { CellDofs } from "../pattern.js";
import { type Slot, VALUE } from "../space.js";
import { remembered, type Stations, type Taps } from "../stations.js";
import type { BasisValues } from "./element.js";
import type { Tabulation } from "./tabulation.js";

/** One cell of each kind that a group has, and for each of its cells the number of its kind. */
function kindsOf({ cells, originals }: CellGroup): { distinct: Int32Array; kinds: Int32Array } {
  const numbers = new Int32Array(originals.length).fill(-1);
  const distinct: number[] = [];
  const kinds = cells.map((cell) => {
    if (numbers[originals[cell]] < 0) numbers[originals[cell]] = distinct.push(cell) - 1;
    return numbers[originals[cell]];
  });
  return { distinct: Int32Array.from(distinct), kinds };
}

function hasConstantSlopes(functions: readonly BasisValues[]): boolean {
  const [first] = functions;
  return functions.every((slots) =>
    slots.every((values, slot) => slot === VALUE || values.every((value, i) => value === first[slot][i])),
  );
}

/** The quadrature points of a group of cells. */
export function cellStations(
  mesh: Mesh,
  group: CellGroup,
  tabulation: Tabulation,
  { width, dofs: ofBlock }: CellDofs,
  tests: readonly Slot[],
): Stations {
  const { dimension } = mesh;
  const { cells } = group;
  const points = tabulation.weights.length;
  const dofs = new Int32Array(cells.length * width);
  for (let c = 0, k = 0; c < cells.length; c++)
    for (let i = 0; i < width; i++) dofs[k++] = ofBlock[cells[c] * width + i];
  const { distinct, kinds } = kindsOf(group);

  /** What a batch gives at the first `count` points of some cells, cell by cell. */
  const collect = (chosen: Int32Array, read: (batch: CellBatch) => Float64Array, count = points): Float64Array => {
    const batch = new CellBatch(mesh, { ...group, cells: chosen }, tabulation.map);
    const all = new Float64Array(chosen.length * count);
    let filled = 0;
    batch.sweep(() => {
      const [values, { length }] = [read(batch), batch.cells];
      for (let c = 0; c < length; c++) for (let q = 0; q < count; q++) all[filled++] = values[q * length + c];
    });
    return all;
  };

  const tapsOf = (functions: readonly BasisValues[], slot: Slot): Taps => {
    if (slot === VALUE) {
      const weights = Float64Array.from(functions.flatMap((slots) => [...slots[VALUE]]));
      return { width, dofs, weights, starts: new Int32Array(cells.length), step: width };
    }
    const count = group.affine && hasConstantSlopes(functions) ? 1 : points;
    const weights = new Float64Array(distinct.length * count * width);
    for (let r = 0; r < dimension; r++) {
      const factors = collect(
        distinct,
        (batch) => batch.spread(batch.metric().inverse[r * dimension + slot - 1]),
        count,
      );
      for (let k = 0; k < factors.length; k++) {
        const slopes = functions[k % count][1 + r];
        for (let i = 0; i < width; i++) weights[k * width + i] += factors[k] * slopes[i];
      }
    }
    return { width, dofs, weights, starts: kinds.map((kind) => kind * count * width), step: count > 1 ? width : 0 };
  };

  const measure = collect(cells, (batch) => batch.spread(batch.metric().measure));
  for (let k = 0; k < measure.length; k++) measure[k] *= tabulation.weights[k % points];
  const trial = remembered((slot: Slot) => tapsOf(tabulation.basis, slot));
  const normal = (axis: number): Float64Array => collect(cells, (batch) => batch.spread(batch.metric().normal[axis]));
  return {
    pointsPerCell: points,
    measure,
    tests,
    specialize: (expression) => specialize(expression, {}, group.regions, dimension),
    coordinate: (axis) => collect(cells, (batch) => batch.coordinate(axis)),
    normal: group.facet === undefined ? undefined : normal,
    test: tabulation.galerkin ? trial : remembered((slot: Slot) => tapsOf(tabulation.tests, slot)),
    trial,
  };
}
